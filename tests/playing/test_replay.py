import math

import numpy as np
import pandas as pd
import pytest

import adsel


class AlwaysFirst(adsel.Policy):
    def start(self, train):
        self.train = train

    def choose(self, day):
        return 0

    def observe(self, ad, payoff):
        pass


def test_the_score_is_against_each_days_best_ad_on_offer():
    result = adsel.replay(AlwaysFirst(), [[0, 0]], [[1, 3], [2, np.nan], [np.nan, np.nan]])
    assert result.payoffs.tolist() == [1, 2, 0]
    assert (result.golden, result.score) == (5, 60)


def test_there_is_no_score_where_golden_earns_nothing():
    assert math.isnan(adsel.replay(AlwaysFirst(), [[0, 0]], [[0, 0]]).score)


def test_the_training_days_do_not_lead_to_the_replayed_ones():
    table, policy = np.ones((4, 2)), AlwaysFirst()
    adsel.replay(policy, table[:2], table[2:])
    assert policy.train.base is None


@pytest.mark.parametrize(
    ("train", "test", "message"),
    [
        ([[1, 2]], [[np.nan, 1]], "AlwaysFirst chose 0 on day 0, which is not an ad on offer"),
        ([[1, 2]], [[1, 2, 3]], "train has 2 ads and test has 3"),
        ([1, 2], [[1, 2]], "train must be days × ads"),
        ([[1, 2]], [[1, np.inf]], "infinite"),
        ([[1, "x"]], [[1, 2]], "numbers only"),
        (pd.DataFrame({"a": [1], "b": [2]}), pd.DataFrame({"b": [1], "a": [2]}), "same order"),
    ],
)
def test_bad_replays_are_refused(train, test, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.replay(AlwaysFirst(), train, test)
