"""`adsel next --html`."""

import errno
import json
import os
import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import adsel
from adsel.cli import app
from adsel.report import advice_page
from adsel.report.figures import advice as figures
from tests import sweeping

RATES = {"poor": 2.0, "good": 5.0, "fair": 4.0}


def report(exposure="Impressions", rates=RATES, placements=None, days=20):
    """Synthetic. Each ad has 1,000 a day, give or take a fifth."""
    random = np.random.default_rng(0)
    levels = {"Day": pd.date_range("2025-03-01", periods=days), "Line item": list(rates)}
    levels |= {"Ad unit": [f"unit {n}" for n in range(placements)]} if placements else {}
    rows = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    rows[exposure] = random.integers(800, 1200, len(rows))
    noise = random.lognormal(0, 0.05, len(rows))
    return rows.assign(Revenue=(rows["Line item"].map(rates) * rows[exposure] * noise).round(2))


@pytest.fixture
def file(tmp_path):
    report().to_csv(tmp_path / "report.csv", index=False)
    return tmp_path / "report.csv"


@pytest.fixture
def drawn(monkeypatch):
    """The page's figures, which are not turned into images, to save time."""
    kept = []
    monkeypatch.setattr(advice_page, "as_png", lambda figure: kept.append(figure) or b"")
    return kept


@pytest.fixture
def page(tmp_path, drawn):
    def write(history, **options):
        advice = adsel.next_ad(history, html=tmp_path / "page.html", **options)
        return advice, (tmp_path / "page.html").read_text("utf-8")

    return write


def rows(html):
    cells = (re.findall("<bdi>(.*?)</bdi>", row) for row in re.findall("<tr><td.*", html))
    return [[*map(unescape, row)] for row in cells]


def marks(panel):
    return {line.get_label(): line.get_xydata() for line in panel.lines}


def ask(*arguments):
    return CliRunner().invoke(app, ["next", *map(str, arguments)], catch_exceptions=False)


def test_the_command_writes_one_file_beside_json_without_ray_or_mlflow(tmp_path):
    report("Cost").to_csv(file := tmp_path / "report.csv", index=False)
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = sweeping.adsel("next", file, "--json", "--html", tmp_path / "new/a.html", env=env)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "matplotlib" in loaded
    assert not loaded & {"ray", "mlflow", "numba"}

    [written] = (tmp_path / "new").iterdir()
    html, answer = written.read_text("utf-8"), json.loads(done.stdout)
    assert re.findall(r'(?:src|href)="(.{27})', html) == ["data:image/png;base64,iVBOR"] * 2
    assert answer["notes"]
    for line in ["Maximising Revenue per unit spent", "Budget for 2025-03-21", *answer["notes"]]:
        assert line in unescape(html)


@pytest.mark.parametrize("exposure", ["Impressions", "Cost"])
def test_the_moves_are_the_terminals_with_the_largest_first(tmp_path, drawn, exposure):
    report(exposure).to_csv(file := tmp_path / "report.csv", index=False)
    printed = ask(file, "--verbose", "--html", tmp_path / "a.html").stdout
    assert printed == ask(file, "--verbose").stdout
    table = rows((tmp_path / "a.html").read_text("utf-8"))
    for ad, _, *cells in table:
        assert " ".join([ad, *cells]) in " ".join(printed.split())
    moves = {ad: float(move.replace(",", "")) for ad, move, *_ in table}
    assert list(moves) == sorted(RATES, key=lambda ad: -abs(moves[ad]))
    assert moves["good"] > 300 > -300 > moves["poor"]
    assert sum(moves.values()) == pytest.approx(0, abs=1.5)


def test_a_rate_is_drawn_as_it_was_believed_before_each_day(page, drawn):
    log = report()
    log = log[(log["Day"] != "2025-03-10") & (log.index != 0)]
    advice, _ = page(log)
    earlier = adsel.next_ad(log[log["Day"] < "2025-03-15"])
    for panel in drawn[0].axes:
        ad, lines = panel.get_title("left"), marks(panel)
        own, expected = log[log["Line item"] == ad], lines["expected"][:, 1]
        assert lines["logged"][:, 1] == pytest.approx(1000 * own["Revenue"] / own["Impressions"])
        assert np.isnan(expected).sum() == 1 + (ad == "poor")
        assert expected[14] == pytest.approx(1000 * earlier.ads["expected"][ad], rel=1e-3)
        assert expected[20] == pytest.approx(1000 * advice.ads["expected"][ad])
    assert len(drawn[0].axes) == 3


def test_the_points_on_the_curves_add_up_to_what_the_heading_expects(page, drawn):
    advice, _ = page(log := report("Cost"), budget=3500)
    panels = {panel.get_title("left"): marks(panel) for panel in drawn[1].axes}
    for ad, lines in panels.items():
        (now, _), (amount, payoff) = lines["now"][0], lines["advised"][0]
        assert [now, amount] == list(advice.ads.loc[ad, ["recent_amount", "amount"]])
        assert np.interp(amount, *lines["expected"].T) == pytest.approx(payoff, rel=1e-3)
        own = log.loc[log["Line item"] == ad, ["Cost", "Revenue"]]
        assert lines["last 28 days"] == pytest.approx(own.to_numpy())
    expected = sum(lines["advised"][0, 1] for lines in panels.values())
    assert expected == pytest.approx(advice.forecast.payoff)


def test_the_curve_of_a_campaign_that_cannot_spend_more_ends_at_its_spend(page, drawn):
    log = report("Cost").rename(columns={"Line item": "Campaign"})
    advice, html = page(log.assign(Budget=np.where(log["Campaign"] == "good", 3000, 1000)))
    ends = {panel.get_title("left"): marks(panel)["expected"][-1, 0] for panel in drawn[1].axes}
    assert ends["good"] == pytest.approx(advice.ads["recent_amount"]["good"])
    assert ends["fair"] > advice.ads["amount"]["fair"] > advice.ads["recent_amount"]["fair"]
    assert "A curve ends at the present spend" in html
    assert "A curve ends" not in page(log)[1]


def test_late_sales_are_in_the_line_but_not_in_the_logged_rates(page, drawn):
    log = report("Cost", {"only": 4.0})
    log.loc[16:, "Revenue"] *= [0.8, 0.6, 0.4, 0.2]
    assert "the line allows for those" not in page(log)[1]
    assert "the line allows for those" in page(log, lag=3)[1]
    plain, allowing = (marks(figure.axes[0]) for figure in drawn[::2])
    assert (plain["logged"] == allowing["logged"]).all()
    assert allowing["expected"][-2, 1] > 1.05 * plain["expected"][-2, 1]


def test_daily_totals_have_their_table_and_their_payoffs(page, drawn):
    table = report().pivot(index="Day", columns="Line item", values="Revenue")
    table.iloc[5, 0] = np.nan
    advice, html = page(table.reset_index(drop=True), new=["fresh"])
    assert f"Show {advice.ad}" in html
    assert rows(html)[0][0] == advice.ad
    panels = {panel.get_title("left"): marks(panel) for panel in drawn[0].axes}
    assert panels["fair"]["logged"][:, 1] == pytest.approx(table["fair"].dropna())
    assert panels["good"]["expected next"].tolist() == [[21, advice.ads["expected"]["good"]]]
    assert "logged" not in panels["fresh"]


def test_slots_go_by_rate_and_have_no_moves(page):
    _, html = page(report().rename(columns={"Line item": "Ad unit"}))
    assert [row[0] for row in rows(html)] == ["good", "fair", "poor"]
    assert "Move" not in html


def test_a_large_report_says_what_is_left_out(page, drawn, monkeypatch):
    for name, most in {"ROWS": 4, "PLACEMENTS": 3, "PANELS": 6}.items():
        monkeypatch.setattr(advice_page, f"_MOST_{name}", most)
    log = report(rates={f"ad {n}": n + 1 for n in range(6)}, placements=5, days=8)
    log.loc[log["Ad unit"] == "unit 3", ["Impressions", "Revenue"]] *= 10
    _, html = page(log)
    assert [len(figure.axes) for figure in drawn] == [3, 3]
    assert (rows(html)[0][0], len(rows(html))) == ("unit 3", 10 + 3 * 4)
    for words in ("first 2 have figures", "first 3 of 6 ads", "2 ads with smaller", "2 more place"):
        assert words in html


def test_names_stay_text(tmp_path, monkeypatch):
    names = ['<script>alert("x")</script>', r"$\frac{$ & {{ 7 * 7 }}", "\x1b[2J " + "wide " * 60]
    log = report("Cost", dict(zip(names, RATES.values(), strict=True)), placements=1)
    log = log.assign(**{"Ad unit": '"><script>'}).rename(columns={"Revenue": "<script> $_$"})
    keyed, key = [], figures._key
    monkeypatch.setattr(figures, "_key", lambda *given: keyed.append(given[0]) or key(*given))
    adsel.next_ad(log, html=tmp_path / "a.html", payoff="<script> $_$", per="Cost")
    html = (tmp_path / "a.html").read_text("utf-8")
    assert "<script" not in html
    assert "\x1b" not in html
    assert set(names[:2]) < {row[0] for row in rows(html)}
    titles = sorted((panel.get_title("left") for panel in keyed[0].axes), key=len)
    assert set(titles[:2]) == set(names[:2])
    assert re.fullmatch(r"\\x1b\[2J wide .{,20}….{,30}", titles[2])


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("report.csv", "is the report that is read"),
        ("link.html", "is the report that is read"),
        ("notes.txt", "exists and is no page"),
        (".", "is a folder"),
        ("notes.txt/a.html", "a file stands in place of its folder"),
        ("x" * 300, "File name too long"),
    ],
)
def test_a_target_that_cannot_be_a_page_is_refused(file, drawn, target, message):
    (file.parent / "link.html").symlink_to(file)
    (file.parent / "notes.txt").write_text("mine")
    before = {one: one.read_bytes() for one in file.parent.iterdir()}
    with pytest.raises(adsel.InputError, match=message):
        adsel.next_ad(file.parent, html=file.parent / target)
    assert {one: one.read_bytes() for one in file.parent.iterdir()} == before


def test_yesterdays_page_is_replaced_whole_or_not_at_all(file, drawn, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (target := file.with_name("a.html")).write_text("yesterday")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fill_the_disk)
        with pytest.raises(adsel.InputError, match=r"cannot be written to .*a\.html \(No space"):
            adsel.next_ad(file, html=target)
    assert (target.read_text(), set(file.parent.iterdir())) == ("yesterday", {file, target})
    adsel.next_ad(file, html=target)
    assert "Advice for 2025-03-21" in target.read_text("utf-8")
