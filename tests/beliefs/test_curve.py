import numpy as np
import pytest

import adsel
from adsel.beliefs.rates.curve import ResponseCurve, fit_elasticity
from adsel.histories.elasticity import PRIOR, Elasticity
from adsel.histories.market import Market
from tests.advice.asking import account


def test_effective_exposure_earns_the_usual_rate():
    curve = ResponseCurve(Elasticity(0.5), usual=np.array([100.0, 100.0, 4.0]))
    assert curve.effective(np.array([400.0, 0.0, 4.0])).tolist() == [200, 0, 4]
    assert curve.rate_factor(np.array([400.0, 0.0, 1.0])).tolist() == [0.5, 1, 2]


@pytest.mark.parametrize("true", [0.4, 0.7, 0.95])
def test_the_fit_finds_the_elasticity(true):
    market = Market(ads=10, days=200, spend=1000, sales=5000, elasticity=true, drift=0.2)
    fitted = fit_elasticity(market.history())
    assert fitted.value == pytest.approx(true, abs=0.07)
    assert fitted.learnt > 0.75


def test_a_season_that_moves_spend_and_sales_together_is_no_evidence():
    history = Market(ads=10, days=200, spend=1000, sales=5000, elasticity=0.5).history()
    season = np.exp(np.sin(np.arange(200) / 5))[:, None]
    seasonal = history.replace(**{name: table * season for name, table in history.tables.items()})
    assert fit_elasticity(seasonal).value == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("days", [3, 30])
def test_spend_that_never_varied_gets_the_prior_and_says_so(days):
    advice = adsel.next_ad(account([100, 50], [3, 2], days))
    assert advice.elasticity == PRIOR
    assert "about 1.6 times the value (elasticity 0.70, mostly the prior" in " ".join(advice.notes)


@pytest.mark.parametrize("days", [1, 2])
def test_a_day_or_two_get_the_prior(days):
    assert fit_elasticity(account([100, 50], [3, 2], days)).value == PRIOR


def test_at_an_elasticity_of_1_spend_is_split_as_traffic_is():
    spend = Market(ads=5, days=30, spend=1000, spread=0.2).history()
    traffic = spend.replace(measure=type(spend.measure)())
    straight = adsel.next_ad(spend, elasticity=1, max_growth=np.inf).ads["share"]
    assert straight.tolist() == adsel.next_ad(traffic, max_growth=np.inf).ads["share"].tolist()
    assert adsel.next_ad(traffic, elasticity=0.5, max_growth=np.inf).ads["share"].min() > 0.01


def test_a_little_known_ad_gets_more_while_there_is_time_to_learn():
    history = Market(ads=4, days=10, spend=1000, sales=5, skew=0).history()
    last, early = (
        adsel.next_ad(history, days_left=days, new=["new"], max_growth=np.inf).ads
        for days in (1, 99)
    )
    assert (last["exploration"].max(), early["exploration"].min() > 0) == (0, True)
    assert early["share"]["new"] > 1.1 * last["share"]["new"]
