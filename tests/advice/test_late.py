"""Days that were still running, and sales that are still to come."""

from datetime import date

import numpy as np
import pytest

import adsel
from adsel.advice.conversion_lag import apparent_lag, completed
from adsel.advice.last_days import is_unfinished
from adsel.histories.market import Market
from tests.advice.asking import account, answer, saved, without


def market(seed=0, days=56):
    return Market(ads=4, days=days, spend=1000, sales=200, skew=0.3, seed=seed).history()


def times(history, factors, names=("payoffs", "exposures", "events")):
    return history.replace(**{name: history.tables[name] * factors for name in names})


def seen(history, lag):
    visible = 1 - np.exp(-(np.arange(len(history))[::-1, None] + 0.5) / lag)
    return times(history, visible, ("payoffs", "events"))


def test_a_few_hours_are_neither_a_bad_day_nor_the_end_of_an_ad():
    whole = market()
    partial = without(times(whole, np.append(np.ones(55), 0.2)[:, None]), -1, 1)
    partial.payoffs[-1, 0] = 0
    advice, before = adsel.next_ad(partial), adsel.next_ad(whole[:-1])
    assert (advice.idle, advice.date) == ([], "2012-02-26")
    assert advice.ads["amount"].tolist() == pytest.approx(before.ads["amount"].tolist(), rel=0.05)


def test_quiet_weekends_and_an_ad_that_ends_are_not_unfinished_days():
    history = market()
    weekly = times(history, np.where(np.is_busday(history.dates), 1, 0.2)[:, None])
    assert not any(is_unfinished(weekly[:end]) for end in range(14, 57))
    assert not is_unfinished(without(account([900, 100], [3, 3]), -1, 0))
    assert is_unfinished(times(weekly[:-3], np.append(np.ones(52), 0.3)[:, None]))
    assert is_unfinished(times(weekly[:-5], np.append(np.ones(50), 0.35)[:, None]))  # a Monday


def test_today_is_unfinished():
    history = market()
    assert is_unfinished(history.replace(dates=np.datetime64(date.today()) - np.arange(56)[::-1]))


@pytest.mark.parametrize("lag", [2, 5])
def test_late_sales_are_noticed_and_made_up_for(lag):
    for whole in map(market, range(5)):
        assert apparent_lag(whole) is None
        assert lag / 2 <= apparent_lag(seen(whole, lag)) <= 2 * lag
        options = [(whole, None), (seen(whole, lag), lag), (seen(whole, lag), None)]
        true, mended, short = (
            adsel.next_ad(h, lag=one).ads["expected"].sum() for h, one in options
        )
        assert (mended, short < 0.85 * true) == (pytest.approx(true, rel=0.15), True)


def test_a_campaign_that_sells_at_once_is_not_inflated():
    whole = account([100, 100], [3, 3])
    np.testing.assert_allclose(completed(whole, 4).payoffs, whole.payoffs, rtol=0.08)


def test_a_restatement_suggests_a_lag(tmp_path):
    (tmp_path / "all").mkdir()
    for end in (42, 56):
        saved(tmp_path, seen(market()[:end], 4)).rename(tmp_path / f"all/{end}.csv")
    [note] = [note for note in answer(tmp_path / "all")["notes"] if "--lag" in note]
    assert "A later download has more sales" in note
    assert float(note.split()[-1].rstrip(".")) == pytest.approx(4, rel=0.25)
    [note] = [one for one in answer(tmp_path / "all", "--lag", 4)["notes"] if "--lag" in one]
    assert "still to come" in note
