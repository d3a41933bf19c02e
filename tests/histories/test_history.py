import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.histories.calendar import calendar_rows, next_date, period_from, period_of, recent_rows
from adsel.histories.events import payoff_per_event

DATES = pd.date_range("2025-03-01", periods=3)
PAIRS = pd.MultiIndex.from_tuples([("top", "a"), ("side", "a"), ("top", "b")])


def test_frames_give_the_dates_ads_and_placements():
    exposures = pd.DataFrame([[1, 2, 4], [1, np.nan, 4], [1, 2, 0]], DATES, PAIRS)
    history = adsel.History(exposures * 3, exposures)
    assert (history.ads, history.placements) == (["a", "a", "b"], ["top", "side", "top"])
    assert history.by_placement(history.payoffs).tolist() == [[15, 6], [15, 0], [3, 6]]
    assert history[1:].dates.tolist() == list(DATES[1:].date)
    np.testing.assert_array_equal(history[1:].rates, [[3, np.nan, 3], [3, 3, np.nan]])
    assert history[:1].payoffs.base is None  # a view would give a policy the later days
    assert exposures.isna().sum().sum() == 1


def test_a_payoff_with_no_exposure_is_not_lost_in_silence():
    with pytest.warns(RuntimeWarning, match="1 payoff left out"):
        assert adsel.History([[1, 2]], [[5, 0]]).payoffs.tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (([[1, 2]], [[5, -1]]), "exposures cannot be negative, but row 0, column 1 holds -1"),
        (([[1, 2]], [[5]]), r"payoffs has shape \(1, 2\), but exposures has \(1, 1\)"),
        (([[np.inf]], [[5]]), "payoffs holds an infinite value"),
        (([[1]], None), "exposures must be days × ads"),
        ([pd.DataFrame({"a": [1]}), pd.DataFrame({"b": [1]})], "the same index and columns"),
        ([pd.DataFrame({"a": [1, 2, 3]}, DATES[::-1])] * 2, "the dates must rise"),
    ],
)
def test_bad_tables_are_refused(tables, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.History(*tables)


@pytest.mark.parametrize(
    ("dates", "rows", "recent", "after"),
    [
        ("2025-03-01 2025-03-02 2025-03-08", [0, 1, 7], 2, "2025-03-09"),
        ("2025-03-03 2025-03-10 2025-03-24", [0, 1, 3], 1, "the week from 2025-03-31"),
        ("2025-01-01 2025-02-01 2025-03-01", [0, 1, 2], 2, "2025-04"),
        ("2025-02-01 2025-04-01 2025-05-01", [0, 2, 3], 2, "2025-06"),
        ("1925-03-03 2025-03-03 2025-03-04", [0, 370, 371], 2, "2025-03-05"),
    ],
)
def test_rows_follow_the_dates(dates, rows, recent, after):
    dates = np.array(dates.split(), "datetime64[D]")
    assert calendar_rows(dates).tolist() == rows
    assert (
        recent_rows(dates, np.ones(3, bool)).sum(),
        period_from(next_date(dates), period_of(dates)),
    ) == (
        recent,
        after,
    )


@pytest.mark.parametrize("drift", [0.0, 0.2])
def test_the_worth_of_an_event_shows_in_how_noise_falls_with_exposure(drift):
    rng = np.random.default_rng(0)
    exposures = rng.lognormal(8, 1.5, 20) * np.ones((60, 1))
    events = rng.poisson(0.01 * exposures * rng.lognormal(0, drift, exposures.shape))
    assert payoff_per_event(adsel.History(0.37 * events, exposures)) == pytest.approx(
        0.37, rel=0.25
    )


def test_a_first_week_that_is_cut_short_is_still_a_week():
    dates = np.array(["2026-01-04", "2026-01-08", "2026-01-15", "2026-01-22"], "datetime64[D]")
    assert period_from(next_date(dates), period_of(dates)) == "the week from 2026-01-29"


@pytest.mark.parametrize("index", [DATES.date, DATES.strftime("%F"), DATES.to_period()])
def test_dates_and_blanks_come_in_any_of_pandas_forms(index):
    frame = pd.DataFrame({"a": [1, None, 3]}, index, dtype="Int64")
    history = adsel.History(frame, frame)
    assert (history.dates.tolist(), history.payoffs.ravel().tolist()) == (
        list(DATES.date),
        [1, 0, 3],
    )


def fortnight(**options):
    spend = pd.DataFrame({"a": 100.0, "b": 50.0}, pd.date_range("2025-01-25", periods=14))
    return adsel.History(3.1 * spend, spend, **options)


def test_a_history_made_by_hand_can_hold_spend():
    assert fortnight(per="cost").measure.is_spend
    assert fortnight(per="Spend").measure.is_spend
    assert not fortnight().measure.is_spend


@pytest.mark.parametrize(
    ("days", "first", "count"),
    [
        (slice("2025-01-27", "2025-01-29"), "2025-01-27", 3),
        (slice(pd.Timestamp("2025-02-05 13:00"), None), "2025-02-05", 3),
        (slice(None, "2025-01"), "2025-01-25", 7),
        (slice(np.datetime64("2025-02-01"), -1), "2025-02-01", 6),
    ],
)
def test_days_are_taken_by_date_with_both_ends(days, first, count):
    taken = fortnight()[days]
    assert (str(taken.dates[0]), len(taken)) == (first, count)


def test_a_slice_that_is_no_date_is_refused():
    with pytest.raises(adsel.InputError, match="'March' is not a date"):
        fortnight()["March":]
