import numpy as np
import pytest

from adsel.advice.weights import whole_weights
from tests.advice.asking import answer


@pytest.mark.parametrize(
    ("shares", "total", "weights"),
    [
        ([0.9671, 0.0314, 0.0015], 100, [96, 3, 1]),
        ([0.9671, 0.0314, 0.0015], 127, [122, 4, 1]),
        ([0.9, 0.06, 0.04, 0], 3, [1, 1, 1, 0]),
        ([0.9, 0.06, 0.04], 2, [1, 1, 0]),
        ([0.998] + [0.00004] * 50, 100, [90] + [1] * 10 + [0] * 40),
    ],
)
def test_an_ad_with_a_share_gets_a_weight_while_there_is_room(shares, total, weights):
    assert whole_weights(np.array(shares), total).tolist() == weights


def test_weights_say_when_they_are_far_from_the_advice_or_differ_by_placement():
    found = answer("price_bucket.csv", "--total", 4)
    assert sum(row["weight"] for row in found["ads"]) == 2 * 4
    assert "put 20% of the traffic in home_top elsewhere" in found["notes"][-2]
    assert "--placement none" in found["notes"][-1]
    summed = answer("price_bucket.csv", "--total", 100, "--placement", "none")
    assert sorted(row["weight"] for row in summed["ads"]) == [5, 28, 67]
    assert not [note for note in summed["notes"] if "weights" in note]
