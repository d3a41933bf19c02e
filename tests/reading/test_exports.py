"""One synthetic table as ten platforms save it, and real tables where they are at hand."""

from pathlib import Path

import pandas as pd
import pytest

from adsel.basics.errors import InputError
from adsel.reading import read_payoffs, read_table

EXPORTS = Path(__file__).parent / "exports"
REAL = Path(__file__).parents[3] / "shared" / "data"
READABLE = sorted(p.name for p in EXPORTS.glob("*.[cx][sl]*") if not p.name.startswith("refuse"))


def plain_pivot(path):
    rows = pd.read_csv(path, dtype={"ad": str, "payoff": float}, parse_dates=["date"])
    rows["date"] = rows["date"].dt.as_unit("us")  # pandas 2 parses to nanoseconds
    return rows.pivot(index="date", columns="ad", values="payoff")


@pytest.mark.parametrize("name", READABLE)
def test_export_reads_as_expected(name):
    table = read_payoffs(EXPORTS / name).sort_index(axis="columns")
    pd.testing.assert_frame_equal(table, plain_pivot(EXPORTS / "expected.csv"), check_exact=True)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("refuse_ambiguous_dates.csv", "day and month cannot be told apart.*--date-order dmy"),
        ("refuse_no_day.csv", "no day column.*Export the report by day"),
        ("refuse_bad_number.csv", 'line 9, column "payoff": "12.3O" is not a number'),
    ],
)
def test_refusal_names_the_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        read_payoffs(EXPORTS / name)


def test_summary_says_what_was_taken_summed_and_skipped():
    amazon = read_table(EXPORTS / "amazon_repeated_rows.csv").summary()
    assert '12 days × 3 ads; date "Date", ad "Campaign Name", payoff "Spend"' in amazon
    assert "35 repeated rows summed" in amazon
    google = read_table(EXPORTS / "google_ads_utf16.csv").summary()
    assert "4 rows skipped (2 title, 2 total)" in google


def test_missing_zero_fills_the_absent_cell():
    table = read_payoffs(EXPORTS / "expected.csv", missing="zero")
    assert table.loc["2025-02-10", "garden chair, folding"] == 0


@pytest.mark.parametrize(
    ("option", "message"),
    [({"dateorder": "dmy"}, "Did you mean date_order"), ({"missing": "0"}, "'absent' or 'zero'")],
)
def test_bad_option(option, message):
    with pytest.raises(InputError, match=message):
        read_payoffs(EXPORTS / "expected.csv", **option)


@pytest.mark.skipif(not REAL.is_dir(), reason="the real tables are not part of the project")
@pytest.mark.parametrize("name", ["google_ads_cpc", "adwords_keyword_clicks", "online_retail"])
def test_real_table(name):
    reading = read_table(REAL / f"{name}.csv")
    pd.testing.assert_frame_equal(reading.table, plain_pivot(REAL / f"{name}.csv"))
    assert len(reading.categories) == (11 if name == "google_ads_cpc" else 0)
