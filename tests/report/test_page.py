import csv
import html
import json
import re
import shlex

import pytest

import adsel
from adsel.driver import rebuild
from adsel.histories.market import Market
from adsel.report.comparison import Comparison
from adsel.report.figures.lettering import Lettering
from adsel.report.page import FIGURES
from adsel.report.verdict import Verdict
from adsel.sweep.spec.preparing import prepare
from adsel.tracking.location import Location
from tests import sweeping
from tests.report.made_up import played

NAMES = ["<script>alert(1)</script>", "$5 ^_{ & $6", "=cmd()", "../../x", "广告 إعلان", "_hidden"]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_whole_report_keeps_names_as_text(shared_ray, out, tmp_path):
    table = Market(ads=7, days=30).table().set_axis([*NAMES, "<i>left"], axis=1)
    table["<i>left"] = 0.0
    table.to_csv(data := tmp_path / "it's.csv")
    policies = [
        {"name": "vi-cor", "horizon": [2, 3], "noise_var": [1, 9], "correlated": [True, False]},
        {"name": "ucb1-normal", "warm_start": False},
    ]
    datasets = [{"path": data, "name": "=<b>a&b/../$x$", "group_size": 6}]
    spec = sweeping.spec(name="../<up>", datasets=datasets, policies=policies)
    adsel.run_sweep(spec, out)

    [folder] = [path.parent for path in tmp_path.rglob("report.html") if path.parents[1] == out]
    on_exposures = "gain", "elasticity", "shares", "rates", "placements"
    figures = set(FIGURES) - {f"{name}.png" for name in on_exposures}
    assert {path.name for path in folder.iterdir()} == {"results.csv", "report.html", *figures}
    page = (folder / "report.html").read_text()
    assert all(html.escape(name) in page for name in [*NAMES, "<i>left"])
    assert not re.search("<script|<b>|<i>|<up>|https?:", page)
    assert page.count('src="data:image/png') == len(figures)
    assert "Forced days" in page
    cells = {
        cell
        for file in out.rglob("*.csv")
        for row in csv.reader(file.read_text().splitlines())
        for cell in row
    }
    assert {"'=cmd()", "'=<b>a&b/../$x$"} <= cells
    assert not any(cell.startswith("=") for cell in cells)

    data.rename(away := tmp_path / "away")
    published = rebuild(Location.of(out, None), "../<up>")
    assert (folder / "report.html").read_text() == page
    away.rename(data)
    advice = sweeping.adsel(*shlex.split(Verdict(published.comparison).command)[1:])
    assert advice.stdout.splitlines()[0].removeprefix("Show ") in NAMES
    assert "<i>left" not in advice.stdout


def test_the_command_gives_a_split_of_the_ads_that_were_swept(tmp_path):
    days = [f"{day:02}/01/2025" for day in range(1, 13)]
    rows = [f"{day},{ad},{paid}0,1000,7" for day in days for paid, ad in enumerate("abc", 1)]
    (data := tmp_path / "report.csv").write_text("\n".join(["day,ad,won,seen,lost", *rows]))
    options = {"payoff": "won", "per": "seen", "date_order": "dmy", "missing": "zero"}
    datasets = [{"path": data, "ads": ["a", "b"], **options}]
    sweep = prepare(sweeping.spec(datasets=datasets, policies=["even"]), print).sweep
    command = Verdict(Comparison(played(sweep.datasets, sweep.settings))).command
    advice = json.loads(sweeping.adsel(*shlex.split(command)[1:], "--json").stdout)
    assert (advice["policy"], advice["ad"]) == ("vi-cor-split", "b")
    assert {one["ad"] for one in advice["ads"]} == {"a", "b"}


def test_a_letter_that_no_font_has_is_spelled_out():
    lettering = Lettering(["é\U0010fff0"])
    assert lettering("é\U0010fff0") == "é\\U0010fff0"
    assert lettering("abcdefghijklmnop", 8) == "abc…mnop"
