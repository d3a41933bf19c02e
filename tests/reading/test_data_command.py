import subprocess
import sys

import pytest
from typer.testing import CliRunner

from adsel.cli import app
from adsel.reading import read_table


def data(*arguments):
    result = CliRunner().invoke(app, ["data", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0
    return result


def test_account_of_a_file(exports):
    lines = [
        " ".join(line.split())
        for line in data(exports / "google_ads_utf16.csv", "--per", "day").stdout.split("\n")
    ]
    assert {
        "Format tab-separated text, utf-16",
        'Columns date "Day", ad "Keyword", payoff "Cost"',
        "Dates 2025-02-06 to 2025-02-17, 12 days",
        "Absent 1 of 36 cells",
        "2025-02-06 2025-02-17 1 59.4009 garden chair, folding",
        "line 1: title: Keyword report",
        "line 41: total: Total: Account | USD | 74,003 | 0.41 | 18,380.79",
    } <= set(lines)


def test_gaps_and_options(tmp_path):
    path = tmp_path / "gap.csv"
    path.write_text("date,a\n01/02/2025,1\n02/02/2025,1\n05/02/2025,1\n")
    assert "no rows between 2025-02-02 and 2025-02-05" in data(path, "--date-order", "dmy").stdout


def test_csv_is_the_tidy_table(exports):
    result = data(exports / "german_spreadsheet.csv", "--csv")
    expected = (exports / "expected.csv").read_text(encoding="utf-8")
    assert sorted(result.stdout.splitlines()) == sorted(expected.splitlines())
    assert "12 days × 3 ads" in result.stderr


def test_names_cannot_act_and_survive_the_round_trip(tmp_path, payoffs):
    path = tmp_path / "names.csv"
    path.write_text("date,=1+1,[red]\x1b[2J\n2025-02-06,-1,2\n")
    assert "[red]\\x1b[2J" in data(path).stdout
    tidy = data(path, "--csv").stdout
    assert "2025-02-06,'=1+1,-1.0" in tidy
    assert payoffs(tidy) == {"=1+1": [-1], "[red]\x1b[2J": [2]}


def test_imports_stay_light(exports):
    script = f"""
import sys, adsel.cli, adsel.reading.options
assert "pandas" not in sys.modules
adsel.reading.read_table({str(exports / "workbook.xlsx")!r})
print([name for name in ("ray", "mlflow", "numba", "scipy") if name in sys.modules])
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "[]\n", result.stderr


def test_exposure_and_rate_of_each_ad_and_placement(exports):
    report = exports.parent / "reports" / "unit_vs_line_item.csv"
    lines = [" ".join(line.split()) for line in data(report).stdout.split("\n")]
    assert {
        "2 ads; the rate is Revenue per 1,000 impressions",
        "2025-03-01 2025-03-05 10,000 50.0% 80 8 2 Network Y",
        "2025-03-01 2025-03-05 10,000 50.0% 30 3 2 Footer slot",
    } <= set(lines)
    assert "2025-03-01,Top slot,18.0" in data(report, "--csv").stdout
    assert "2025-03-01,Network Y,16.0" in data(report, "--csv", "--placement", "none").stdout


@pytest.mark.parametrize(
    ("name", "goal"),
    [
        ("google_ads_utf16.csv", "Impr. per "),
        ("expected.csv", "payoff per day"),
        ("wide_with_title.csv", "each column's payoff per day"),
    ],
)
def test_one_line_says_what_is_maximised(exports, name, goal):
    for text in (data(exports / name).stdout, read_table(exports / name).summary()):
        (line,) = [line for line in text.split("\n") if "Maximis" in line]
        assert goal in line and "--payoff and --per" in line
