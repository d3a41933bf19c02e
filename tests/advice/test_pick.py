import numpy as np
import pandas as pd
import pytest

import adsel

HISTORY = pd.DataFrame(
    {"a": [5, 6, 4, 5, 1, np.nan], "b": [4, 5, 5, 4, np.nan, 6]},
    index=pd.date_range("2025-01-01", periods=6),
)


def test_the_figures_are_the_beliefs():
    advice = adsel.next_ad(HISTORY, adsel.make_policy("vi-cor", horizon=2, noise_var=1))
    train = HISTORY[:4]
    belief = adsel.Belief(train.mean(), train.cov(), 1).update(0, 1).update(1, 6)
    assert (advice.ad, advice.train_days) == ("b", 4)
    assert advice.ads["expected"].tolist() == pytest.approx(belief.mean)
    assert advice.ads["uncertainty"].tolist() == pytest.approx(belief.sd)
    gain = adsel.action_values(belief, 2) - belief.mean - belief.mean.max()
    assert advice.ads["exploration"].tolist() == pytest.approx(gain)


def test_a_new_ad_is_the_most_worth_exploring():
    ads = adsel.next_ad(HISTORY, new=["c"]).ads
    assert ads["uncertainty"].idxmax() == ads["exploration"].idxmax() == "c"


def test_only_the_ads_on_offer_are_considered():
    advice = adsel.next_ad(HISTORY, offer=["a"])
    assert (advice.ad, list(advice.ads.index)) == ("a", ["a"])


def test_a_log_that_never_held_two_ads_on_a_day_is_all_training():
    log = pd.DataFrame({"date": HISTORY.index, "ad": list("ababab"), "payoff": [1, 9, 2, 8, 1, 9]})
    advice = adsel.next_ad(log)
    assert (advice.ad, advice.train_days) == ("b", 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"offer": ["aa"]}, "aa is not in the history. Did you mean a?"),
        ({"offer": []}, "no ad is on offer"),
        ({"train_days": 2}, "train_days must be from 4 to 6"),
        ({"days_left": 0}, "days_left must be"),
    ],
)
def test_bad_questions_are_refused(options, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.next_ad(HISTORY, "myopic", **options)
