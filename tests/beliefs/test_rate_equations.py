"""Each part of the belief over rates, on numbers that can be checked by hand."""

from math import e, exp, log

import numpy as np
import pytest
from numpy.testing import assert_allclose

from adsel.basics.compiling import as_numpy
from adsel.beliefs.rates import filters, sharing
from adsel.beliefs.rates.event_value import EventValue, learn_event_value
from adsel.beliefs.rates.gaussians import Likelihood, Normal, posterior

EXACT = 1e9  # a precision


@pytest.fixture(autouse=True)
def _uncompiled():
    with as_numpy():
        yield


def of(kind, *fields):
    return kind(*(np.array(one, float) for one in fields))


def day_of(*events):
    columns = np.arange(len(events))
    return filters.Day(columns, 0 * columns, np.array(events, float), np.ones(len(events)), 0)


def test_a_posterior_weighs_by_precision():
    assert posterior(3.0, 3 * 2.0, -2.0, 1.0) == (1.0, 0.25)


def test_a_count_moves_a_log_rate_as_it_moves_a_gamma_prior():
    error, noise = filters._surprise(6.0, 2.0, 0.5)
    # Gamma(2, 2) becomes Gamma(2 + 6, 2 + 2): twice the mean, and 4 events fitted.
    assert posterior(1 / noise, error / noise, 0.0, 0.5) == pytest.approx((log(2), 1 / (2 + 4)))


def test_two_filters_blend_into_the_moments_of_their_mixture():
    # Their posteriors are N(0, 1/4) and N(1, 1/4), with the weights 3/4 and 1/4.
    bank = of(filters.Bank, [[3], [3]], [[0], [4]], [[log(3)], [0]], [log(3), 0])
    own, noise = filters.blend(bank, of(filters.Variances, [0, 0], [0, 0.04]), of(Normal, [0], [1]))
    assert_allclose(np.ravel([*posterior(*own, 0, 1), noise]), [1 / 4, 1 / 4 + 3 / 16, 0.01])


def test_a_day_passing_is_the_textbook_ar1():
    bank, levels, *_ = filters.State.empty(1, 1, 1, shock_var=0.01)
    bank.precision[:], bank.weighted[:] = 3, 3 + 4  # the posterior is N(2, 1/4)
    filters.predict(bank, levels, np.array([3.0]), of(Normal, [1], [1]))  # ρ = 1/2
    assert_allclose(np.ravel(posterior(*bank[:2], 1, 1)), [1 + 1 / 2, 1 / 16 + 3 / 4])
    assert_allclose(levels.var, 0.011)


def test_a_columns_shock_is_what_the_others_show():
    levels, own = of(filters.Levels, [0], [0.01], [0.01], [3]), of(Likelihood, [50, 50], [0, -10])
    shock = filters._shocks(levels, np.zeros(2, int), own, of(Likelihood, [100], [-10]))
    assert_allclose(shock, [[-0.1, 0], [0.01, 0.01]])


def test_the_level_and_the_shock_divide_a_days_error():
    levels = of(filters.Levels, [0], [0.01], [0.03], [50])
    filters._correct_levels(levels, of(Likelihood, [EXACT], [0.4 * EXACT]))
    square = 0.3**2 + 0.0075
    assert_allclose(np.ravel(levels), [0.1, 0.0075, 0.03 + (square - 0.03) / 50, 50], rtol=1e-6)


def test_a_first_rise_passes_a_second_lasts_and_a_collapse_may_do_either():
    jumped, expected = np.array([0.0, 0, 1, 0]), of(filters.Expected, [1e9] * 4, [1e-9] * 4)
    day = day_of(2e9, 1e9 * e**2, 1e9 * e**2, 1e9 / e**3)
    jumps = filters._jumps(jumped, np.full(4, 9.0), day, expected)
    assert_allclose([jumps.passing, jumps.lasting], [[0, 4, 0, 1], [0, 0, 4, 1]], rtol=1e-6)
    assert jumped.tolist() == [0, 1, 1, -1]


def test_a_filter_adds_the_days_precision():
    bank, variances = of(filters.Bank, [[3]], [[0]], [[0]], [0]), of(filters.Variances, [0], [0.15])
    seen = np.zeros(1), day_of(6), np.array([2.0]), np.array([0.1])
    filters._correct_effects(
        bank, variances, of(Normal, [0], [1]), *seen, of(filters.Jumps, *[[0]] * 3)
    )
    # As for the Gamma prior above, the error is 1.5 log 2 and counting's noise 1/4.
    assert_allclose(np.ravel(bank[:2]), [3 + 2, 2 * 1.5 * log(2)])


def test_a_weekday_adds_the_days_precision():
    weekdays, zero = of(Likelihood, [[100]], [[0]]), np.zeros(1)
    filters._correct_weekdays(weekdays, zero, day_of(6), of(filters.Expected, [2], [0.5]), zero)
    assert_allclose(np.ravel(weekdays), [93 + 1 / 0.75, 1.5 * log(2) / 0.75])


def test_the_dispersion_is_pearsons_statistic_shrunk_twice():
    residuals = filters.State.empty(1, 1, 1, 0.01).residuals
    filters._correct_dispersion(residuals, day_of(130), of(filters.Expected, [100], [0]))
    assert_allclose(residuals.dispersion, (9 + 10 * (9 + 10) / 11) / 11)


def test_an_events_worth_is_weighted_by_itself_and_a_large_sale_is_one_event():
    worth, place = of(EventValue, [1], [0], [0]), (np.zeros(1, int), 1)
    assert_allclose(learn_event_value(worth, *place, np.array([20.0]), np.array([10.0])), 2)
    assert_allclose(
        learn_event_value(worth, *place, np.array([1000.0]), np.array([1.0])), 1000 - 10
    )
    assert_allclose(worth.usual, (0.9 * 40 + 10**2 + 2) / (0.9 * 20 + 10 + 1))


def test_the_population_has_the_moments_of_the_rates():
    own = of(Likelihood, [EXACT] * 3, EXACT * np.log([1, 1, 4]))
    fitted = sharing.fit_population(of(Normal, [0], [0.5]), own, np.zeros(3, int), 0.5)
    assert_allclose(fitted.var, (log(6 / 2**2) + 0.5) / 2)
    assert exp(fitted.mean[0] + log(1.5) / 2) == pytest.approx(2, rel=1e-4)


def test_the_two_way_model_finds_offsets_and_variances():
    pairs = sharing.Pairs(np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1]), 2)
    read = of(sharing.Readings, [1.5, 0.5, -0.9, -1.1], [EXACT] * 4)
    fit = sharing.TwoWay(np.zeros(2), 0.0, 0.5)
    for _ in range(3):
        fit = sharing._fit_offsets(read, pairs, fit)
    assert_allclose(fit.offsets, [1, -1])
    found = sharing._fit_variances(read, pairs, fit)  # d = 0.5, −0.5, 0.1, −0.1
    assert found[1:] == pytest.approx((4 * 0.05 / 5, (0.52 + 0.5) / 5))


def test_an_unseen_pair_borrows_its_ads_effect():
    pairs, fit = sharing.Pairs(np.arange(2), np.zeros(2, int), 1), (np.zeros(2), 0.3, 0.4)
    typical, read = of(Normal, [0, 0], [0.4, 0.4]), of(sharing.Readings, [1, 0], [EXACT, 0])
    prior = sharing._borrow(typical, read, pairs, sharing.TwoWay(*fit), np.zeros(2), 9.0)
    assert_allclose(prior, [[0, 0.3 / 0.4], [0.4, 0.4 - 0.3**2 / 0.4]], atol=1e-8)
