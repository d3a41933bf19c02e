"""What only the owner knows: bounds, targets, steps, and a config file that holds them."""

import numpy as np
import pytest

import adsel
from adsel.histories.market import Market
from tests.advice.asking import account, answer, ask, entries, saved, without

THREE = account([100, 100, 100], [5, 3, 2])
TRAFFIC = Market(ads=4, days=20, spread=0.5, impressions=10**5).history()


def test_bounds_are_money_on_spend():
    ads = adsel.next_ad(THREE, bounds={"a": (None, 120), "c": (90, None)}).ads
    assert ads["amount"].tolist() == ads["budget"].tolist() == [120, 90, 90]
    assert ads["reason"][["a", "c"]].tolist() == ["at its upper bound", "at its lower bound"]


def test_bounds_are_shares_on_traffic():
    shares = adsel.next_ad(TRAFFIC, bounds={"ad-2": (0.1, 0.1)}).ads["share"]
    assert (shares["ad-2"], shares.sum()) == pytest.approx((0.1, 1))


def test_equal_sides_score_a_split_of_ones_own():
    own = {"a": (20, 20), "b": (30, 30), "c": (400, 400)}
    advice = adsel.next_ad(THREE, bounds=own, elasticity=0.5)
    assert advice.ads["amount"].tolist() == [20, 30, 400]
    expected = 100 * (5 * 0.2**0.5 + 3 * 0.3**0.5 + 2 * 4**0.5)
    assert advice.forecast.payoff == pytest.approx(expected, rel=0.03)
    assert advice.forecast.gain_high < 0


def test_a_name_with_an_equals_sign_takes_bounds(tmp_path):
    path = saved(tmp_path, THREE.replace(ads=["a=1:2", "b", "c"]))
    assert answer(path, "--bounds", "a=1:2=:110")["ads"][0]["amount"] == 110


def test_a_high_on_a_campaign_that_has_stopped_does_not_bring_it_back():
    stopped = without(THREE, slice(-3, None), 2)
    assert adsel.next_ad(stopped, bounds={"c": (None, 50)}).idle == ["c"]
    assert adsel.next_ad(stopped, bounds={"c": (40, 50)}).ads["amount"]["c"] == 50


def test_a_cut_by_a_limit_on_shares_says_so():
    ads = adsel.next_ad(account([200, 50, 50], [5, 2, 2]), max_share=0.5).ads
    assert ads["reason"]["a"] == "at --max-share"


def test_a_given_step_holds_for_the_amounts():
    amounts = adsel.next_ad(THREE, max_growth=1.25, budget=350).ads["amount"]
    assert (amounts.max(), amounts.sum()) == (125, pytest.approx(350))


@pytest.mark.parametrize("target", [{"target_roas": 3.4}, {"target_cpa": 0.5 / 3.4}])
def test_a_target_gets_the_largest_total_that_meets_it(target):
    advice = adsel.next_ad(THREE, **target)
    total = advice.ads["amount"].sum()
    assert total > 300
    assert advice.forecast.payoff / total == pytest.approx(3.4, rel=1e-3)
    assert "The target is for the account's average" in " ".join(advice.notes)


def test_an_easy_target_stays_within_one_step(tmp_path):
    rows = entries(saved(tmp_path, THREE), "--target-roas", 1)
    assert [row["Budget"] for row in rows] == ["200.00"] * 3


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [
        (THREE, {"bounds": {"a": (400, None)}}, "take at least 400.00, and the budget is 300.00"),
        (THREE, {"bounds": dict.fromkeys("abc", (0, 50))}, "take at most 150.00"),
        (THREE, {"bounds": {"a": (150, 200)}, "max_growth": 1.2}, "at most 120.00 by a max-growth"),
        (THREE, {"bounds": {"a": (0, 10)}, "min_share": 0.1}, "at least 30.00 by --min-share"),
        (THREE, {"bounds": {"a": (5, 2)}}, "a has a low of 5, above its high of 2"),
        (THREE, {"bounds": {"a": (-1, 2)}}, "not a low and a high of 0 or more"),
        (THREE, {"bounds": {"a": (0.1, 0.3)}}, "money and not shares"),
        (THREE, {"target_roas": 400}, "Write 400% as 4"),
        (THREE, {"bounds": ["a=7"]}, "Write 'AD=LOW:HIGH'"),
        (THREE, {"bounds": {"z": (1, 2)}}, "z is not in the history"),
        (THREE, {"bounds": {"a": (1, 2)}, "hold": "a"}, "both be held and have bounds"),
        (THREE, {"max_growth": 1.25, "budget": 500}, "take at most 375.00"),
        (THREE, {"target_roas": 9}, "no total within one step is expected to reach a ROAS of 9"),
        (THREE, {"target_roas": 3, "budget": 300}, r"--budget or --target-roas.*target_roas="),
        (THREE[:1], {"target_roas": 3}, "no total can be chosen"),
        (THREE.replace(events=None), {"target_cpa": 3}, "needs conversions"),
        (TRAFFIC, {"target_roas": 3}, "--target-roas is for money"),
        (TRAFFIC, {"bounds": {"ad-1": (10, 10)}}, "Write 10% as 0.1"),
    ],
)
def test_what_cannot_all_be_met_is_refused_with_the_reason(history, options, message):
    with pytest.raises(adsel.InputError, match=message):
        adsel.next_ad(history, **options)


def test_one_config_serves_three_commands_and_the_command_line_wins(tmp_path):
    path, config = saved(tmp_path, THREE), tmp_path / "adsel.yaml"
    config.write_text("payoff: revenue\ntarget_roas: 3.4\nbounds: {a: [null, 120], c: [90, 95]}\n")
    found = answer(path, "--config", config, "--budget", 330, "--bounds", "c=80:80")
    assert [row["amount"] for row in found["ads"]] == [120, 130, 80]
    from_python = adsel.next_ad(path, config=config, budget=330, bounds={"c": (80, 80)})
    assert from_python.ads["amount"].tolist() == [120, 130, 80]
    assert "revenue" in ask(path, "--config", config, command="data").stdout
    config.write_text("since: 2025-01-20\nhold: [a]\n")
    ads = answer(path, "--config", config, command="review")["ads"]
    assert ads[0]["advised"] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budgt: 5", r"adsel\.yaml: budgt is not an option\. Did you mean budget\?"),
        ("- budget", "holds options by name"),
        ("budget: [", "not valid YAML"),
        ("budget: -5", r"adsel\.yaml: budget must be a number above 0"),
    ],
)
def test_a_faulty_config_is_refused(tmp_path, text, message):
    (tmp_path / "adsel.yaml").write_text(text)
    with pytest.raises(adsel.InputError, match=message):
        ask(saved(tmp_path, THREE), "--config", tmp_path / "adsel.yaml")


def test_numbers_from_numpy_are_taken():
    advice = adsel.next_ad(THREE, budget=np.float32(330), days_left=np.int64(9), seed=np.int64(1))
    assert advice.ads["amount"].sum() == pytest.approx(330)
