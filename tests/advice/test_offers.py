import numpy as np
import pytest

import adsel
from adsel.histories.market import Market
from tests.advice.asking import account, without

STEADY = account([100, 100, 100], [3, 3, 3], days=28)  # it ends on a Tuesday


def test_an_ad_that_pauses_each_weekend_has_not_stopped():
    weekdays = without(STEADY, ~np.is_busday(STEADY.dates), 0)
    assert adsel.next_ad(weekdays[:-2]).idle == []
    assert adsel.next_ad(without(weekdays, -2, 0)[:-1]).idle == ["a"]


def test_days_on_which_nothing_ran_end_no_ad():
    assert adsel.next_ad(without(STEADY, slice(-5, None), slice(None))).idle == []


def test_an_ad_with_an_impression_or_two_may_miss_some_days():
    history = Market(ads=2, days=20, impressions=5000).history()
    history.exposures[:, 0], history.payoffs[:, 0], history.events[:, 0] = 2, 0, 0
    assert adsel.next_ad(without(history, slice(-3, None), 0)).idle == []
    assert adsel.next_ad(without(history, slice(-7, None), 0)).idle == ["ad-1"]


@pytest.mark.parametrize("growth", ["auto", 2])
def test_one_impression_hardly_changes_a_limit(growth):
    history, shares = Market(ads=3, days=40, impressions=10**5, spread=0).history(), []
    history.payoffs[:, 0] *= 9
    for impressions in (0, 1):
        paused = without(history, slice(10, None), 0)
        paused.exposures[-1, 0] = impressions
        shares.append(adsel.next_ad(paused, new=["ad-1"], max_growth=growth).ads["share"]["ad-1"])
    assert shares == pytest.approx([0.05 if growth == "auto" else 0.02] * 2)


def test_a_campaign_with_days_off_counts_the_days_on_which_it_runs():
    weekdays = without(STEADY, ~np.is_busday(STEADY.dates), 0)
    monday, saturday = adsel.next_ad(weekdays[:-2], hold=["a"]), adsel.next_ad(weekdays[:-4])
    assert (monday.ads["amount"]["a"], "last ran" in " ".join(monday.notes)) == (100, False)
    assert (list(saturday.ads.index), saturday.ads["amount"].sum()) == (["b", "c"], 200)
    assert "Left out for not running on this weekday: a." in saturday.notes
    back = without(STEADY, slice(-10, -2), 0)
    assert adsel.next_ad(back).ads["recent_amount"]["a"] == 100


def test_the_default_budget_is_what_the_account_spends():
    replaced = without(without(STEADY, -1, 0), slice(-1), 1)
    assert adsel.next_ad(replaced).ads["amount"].sum() == pytest.approx(200)
    moved = without(STEADY, slice(-2, None), 0)
    moved.exposures[-2:] *= 1.5
    assert adsel.next_ad(moved).ads["amount"].sum() == pytest.approx(300)


def test_one_campaign_that_stops_paying_is_pointed_out():
    broken = STEADY[:]
    broken.payoffs[-6:, 0] = broken.events[-6:, 0] = 0
    assert "a paid nothing in the last 6 days" in adsel.next_ad(broken).notes[0]
