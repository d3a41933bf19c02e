import numpy as np
import pytest

import adsel
from benchmarks.revenue.advice import review_errors
from tests.advice.asking import account, answer, ask, saved, without


def reviewed(tmp_path, spend, lift=1.0, *options):
    """Two campaigns that return 4 and 1 on 100 a day, and from January 21 get `spend`."""
    history = account([100, 100], [4, 1])
    history.exposures[20:] = spend
    for table in (history.payoffs, history.events):
        table[20:] *= lift * np.sqrt(np.divide(spend, 100))
    arguments = saved(tmp_path, history), "--since", "2025-01-21", "--elasticity", 0.5, *options
    return answer(*arguments, command="review"), ask(*arguments, command="review").stdout


def test_the_gain_is_against_the_earlier_split_on_the_same_days(tmp_path):
    found, printed = reviewed(tmp_path, [150, 50])
    assert found["low"] < 10 * (400 * 1.5**0.5 + 100 * 0.5**0.5 - 500) < found["high"]
    assert found["ads"][0] == pytest.approx(
        {"ad": "a", "before": 0.5, "advised": 0.75, "ran": 0.75}
    )
    assert found["notes"] == []
    assert "Gain: +12% (95% interval" in printed
    assert "assumes that twice the spend brings 1.4 times as much" in printed


def test_a_good_week_for_all_is_no_gain_and_delivery_is_checked(tmp_path):
    found, _ = reviewed(tmp_path, [100, 100], 2.0)
    assert found["gain"] == pytest.approx(0, abs=1e-6)
    assert "a ran at 50%, against 75% advised" in found["notes"][0]
    assert "Gain: +12%" in reviewed(tmp_path, [150, 50], 2.0)[1]


def test_pausing_a_dud_counts_and_days_off_do_not(tmp_path):
    history = without(account([100] * 3, [0.2, 4, 4]), slice(20, None), 0)
    history.exposures[20:] *= 1.5
    history.payoffs[20:] *= 1.5**0.7
    assert answer(saved(tmp_path, history), "--since", "2025-01-21", command="review")["low"] > 0
    history = account([100] * 3, [9, 2, 2], days=35)
    path = saved(tmp_path, without(history, ~np.is_busday(history.dates), 0))
    found = answer(path, "--since", "2025-01-22", command="review")
    assert (found["gain"], "hardly changed" in found["notes"][-1]) == (pytest.approx(0), True)


def test_an_ad_that_ended_is_no_loss(tmp_path):
    path = saved(tmp_path, without(account([100] * 3, [5, 2, 2]), slice(22, None), 0))
    assert answer(path, "--since", "2025-01-21", command="review")["gain"] == pytest.approx(0)


@pytest.mark.parametrize(
    ("since", "message"),
    [("2025-01-04", "needs 7 days before .* has 3 before it"), ("2025-01-29", "has 2 from it")],
)
def test_too_few_days_are_refused(tmp_path, since, message):
    with pytest.raises(adsel.InputError, match=message):
        ask(saved(tmp_path, account([5, 5], [2, 1])), "--since", since, command="review")


@pytest.mark.parametrize("keys", [{"impressions": 20_000}, {"spend": 1000}])
def test_the_interval_covers_the_truth(keys):
    error, margin = review_errors(keys, markets=40, every=14)
    # 95% of 40 is 38, with a standard deviation of 1.4; and the margin is not simply huge.
    assert (np.abs(error) <= margin).sum() >= 35
    assert (np.abs(error) <= margin / 4).sum() <= 28
