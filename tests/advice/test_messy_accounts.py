"""What holds of the advice on any account: with launches, pauses, cents, whales and late sales."""

import re

import numpy as np
import pandas as pd
import pytest

import adsel
from adsel.advice import sentences
from adsel.advice.estimates import average_rates, logged_rates
from adsel.histories.calendar import PROVEN, RECENT


def messy_account(seed):
    """Make a synthetic account in which each campaign has one kind of mess, or none."""
    rng = np.random.default_rng(seed)
    days, count = int(rng.integers(3, 70)), int(rng.integers(2, 9))
    spend = rng.lognormal(3.5, 1.5, count) * rng.lognormal(0, 0.25, (days, count))
    for column, mess in enumerate(rng.integers(8, size=count)[1:], start=1):
        day = int(rng.integers(days))
        factors = [
            np.arange(days) >= day,  # a launch
            (np.arange(days) < day) | (np.arange(days) > day + 6),  # a pause
            np.where(np.arange(days) <= day, 1, 3e-4),  # a fall to cents
            0.85 ** (np.arange(days) - day).clip(0),  # a slow decline
            rng.random(days) < 0.3,  # spend now and then
        ]
        spend[:, column] *= factors[mess] if mess < len(factors) else 1
    spend = spend.round(2)
    orders = rng.poisson(spend / 30 * rng.lognormal(0, 0.8, count))
    late = rng.binomial(orders, 0.3)
    orders = (orders - late + np.vstack([0 * late[:2], late[:-2]])) * (spend > 0)
    value = orders * 70.0 * np.where(rng.random(orders.shape) < 0.01, 40, 1)
    index, names = pd.date_range("2025-01-01", periods=days), [f"c{n}" for n in range(count)]
    tables = (pd.DataFrame(table, index, names) for table in (value, spend, orders))
    return adsel.History(*tables, per="cost")


@pytest.fixture(params=range(80), scope="module")
def advice(request):
    return adsel.next_ad(messy_account(request.param))


def test_the_total_is_one_that_the_account_has_spent(advice):
    busiest = advice.estimates.history.exposures.sum(axis=1).max()
    assert advice.ads["amount"].sum() <= busiest + 0.05
    assert advice.ads["amount"].sum() == pytest.approx(advice.ads["recent_amount"].sum())


def test_no_forecast_is_above_what_the_log_supports(advice):
    if advice.forecast is None:
        assert (advice.ads["amount"] == advice.ads["recent_amount"]).all()
        return
    history, ads = advice.estimates.history, advice.ads
    account = average_rates(history, np.ones(len(history.ads), bool))
    best = np.fmax.reduce([account, *(logged_rates(history, span) for span in (PROVEN, RECENT))])
    supported = 1.5 * pd.Series(best, history.ads)[ads.index]
    assert (ads["expected"] <= supported * (1 + 1e-9)).all()
    assert advice.forecast.payoff <= supported @ np.maximum(ads["amount"], ads["recent_amount"])
    gain = advice.forecast.payoff / advice.forecast.present_payoff - 1
    assert advice.forecast.gain_low <= gain <= advice.forecast.gain_high


def test_no_change_is_beyond_one_step_of_the_figure_shown(advice):
    moved = advice.ads.query("amount > 0 and recent_amount > 0")
    assert (moved["amount"] <= 2 * moved["recent_amount"] + 0.011).all()
    assert (moved["amount"] >= moved["recent_amount"] / 2 - 0.011).all()
    unpaid = moved[moved["observed"] == 0]
    assert (unpaid["amount"] <= unpaid["recent_amount"] + 0.011).all()


def test_no_sentence_is_contradicted_by_the_table(advice):
    ads, notes = advice.ads, {note.code: note.text for note in advice.coded_notes}
    rises, falls = ads["amount"] > ads["recent_amount"], ads["amount"] < ads["recent_amount"]
    best, worst = ads["observed"].max(), ads["observed"].min()
    borne_out = {
        "better than average": rises & (ads["observed"] > worst),
        "worse than average": falls & (ads["observed"] < best),
        "no sales": ~rises & (ads["observed"] == 0),
        "better in the last|worth a test|beat the average|takes what": rises,
        "worse in the last|trail the average|better still": falls,
        "no clear gain": (ads["amount"] / ads["recent_amount"]).between(0.96, 1.04),
    }
    for words, is_true in borne_out.items():
        assert is_true[ads["reason"].str.contains(words)].all(), words
    assert (ads["reason"].str.len() > 0).all()
    assert (ads["observed"][re.findall(r"c\d", notes.get("loses", ""))] < 1).all()
    assert (ads["amount"][re.findall(r"c\d", notes.get("pause", ""))] == 0).all()
    assert "more would gain" not in " ".join(advice.notes)
    if advice.forecast and advice.forecast.gain_low < -0.001:
        assert re.search("may gain nothing|earn less", sentences.heading(advice)[2])
