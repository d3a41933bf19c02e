import html
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgba

from adsel.histories.history import History
from adsel.histories.market import Market
from adsel.histories.measure import Measure
from adsel.report.comparison import Comparison
from adsel.report.drill_down import drill_downs
from adsel.report.figures import grids, markets, policies
from adsel.report.figures import traffic as traffic_figures
from adsel.report.figures.style import Canvas
from adsel.report.page import report_files
from adsel.sweep.runs import LOGGED_SETTING
from tests.report.made_up import dataset, played, setting, traffic

MYOPIC = setting("myopic")
pytestmark = pytest.mark.filterwarnings("error")


def canvas_of(data):
    results = played([data], [MYOPIC])
    comparison = Comparison(results)
    return Canvas(comparison, drill_downs(comparison, comparison.standings[0], results.recorded))


def colours_in(panel):
    legend = panel.get_legend()
    keys = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): patch.get_facecolor() for text, patch in keys}


def test_of_many_ads_those_that_matter_are_shown_in_one_colour_each():
    levels = np.append(np.full(97, 0.01), [20, 30, 25])
    canvas = canvas_of(dataset(levels * np.random.default_rng(0).exponential(size=(60, 100))))
    colours = colours_in(policies.picks(canvas).axes[0])
    assert colours == colours_in(markets.payoffs(canvas).axes[0])
    assert set(list(colours)[:3]) == {"97", "98", "99"}
    for panel in policies.beliefs(canvas).axes:
        assert panel.get_title() in {"97", "98", "99"}
        assert to_rgba(panel.lines[1].get_color()) == colours[panel.get_title()]


@pytest.mark.parametrize("loss", [0, -1])
def test_a_band_goes_below_zero_only_if_a_payoff_does(loss):
    payoffs = np.tile([[loss, 0], [0, 0], [0, 0], [9, 8]], (8, 1))
    [band] = policies.beliefs(canvas_of(dataset(payoffs))).axes[0].collections
    assert (band.get_paths()[0].vertices[:, 1].min() < 0) == (loss < 0)


def test_the_heat_map_puts_like_ads_side_by_side():
    panel = markets.correlation(canvas_of(dataset(Market(ads=8, days=90).table()))).axes[0]
    themes = [int(label.get_text()) % 2 for label in panel.get_yticklabels()]
    assert np.count_nonzero(np.diff(themes)) <= 2  # the order is around a circle


def test_the_ads_in_placements_are_sorted_by_rate_and_the_placements_by_level():
    market = Market(ads=4, days=40, impressions=10**6, placements=3, link=1, spread=0.5, noise=0)
    panel = traffic_figures.placements(canvas_of(traffic(market.history()))).axes[0]
    best_first = [f"ad-{ad + 1}" for ad in np.argsort(-market.true_rates()[0, :4])]
    assert [label.get_text() for label in panel.get_yticklabels()] == best_first
    assert [label.get_text() for label in panel.get_xticklabels()] == ["slot-1", "slot-2", "slot-3"]


def test_on_a_curve_a_rate_is_that_at_the_usual_exposure():
    """Of days at 1 and 100, that is about 50, where the rate is 50^-0.5. Their mean is 0.11."""
    exposures = 1000.0 * np.tile([[1, 100], [100, 1]], (20, 1))
    history = History(1000 * (exposures / 1000) ** 0.5, exposures)
    [view] = canvas_of(traffic(history, elasticity=(0.5, 0))).views
    assert view.belief.mean == pytest.approx(50**-0.5, rel=0.05)


def test_the_gain_is_drawn_against_the_elasticity():
    data = traffic((np.tile([90.0, 30], (20, 1)), np.tile([900, 100], (20, 1))), chunks=1)
    results = played([data, replace(data, elasticity=0.5)], [setting("even"), LOGGED_SETTING])
    comparison = Comparison(results)
    canvas = Canvas(comparison, drill_downs(comparison, comparison.standings[0], results.recorded))
    [_, line] = grids.elasticity(canvas).axes[0].lines
    expected = [[0.5, (90 * (5 / 9) ** 0.5 + 30 * 5**0.5) / 120 - 1], [1, 2 / 3]]
    np.testing.assert_allclose(line.get_xydata(), expected)


def test_an_awkward_history_gets_a_whole_page_with_names_as_text():
    """Weekly rows, losses, and placements that never pay, have ended or have one ad."""
    rates = [0.001, 0.009, -0.001, 0, 0, 0.002, 0.002, 0.001]
    exposures = np.tile([9000.0, 10, 900, 50, 50, 10, 70, 30], (12, 1))
    exposures[1:, 6:] = 0
    history = History(exposures * rates, exposures).replace(
        ads=["a", "<b>$x$", "c", "a", "c", "a", "a", "c"],
        placements=["<i>top"] * 3 + ["unpaid"] * 2 + ["alone"] + ["ended"] * 2,
        dates=np.datetime64("2025-01-06") + 7 * np.arange(12),
        measure=Measure("<u>sales", currency="EUR"),
    )
    results = played([traffic(history)], [MYOPIC, setting("even"), LOGGED_SETTING])
    files = report_files(results, Comparison(results))
    assert {"gain.png", "shares.png", "rates.png", "placements.png", "beliefs.png"} <= files.keys()
    page = re.sub('src="[^"]*"', "", files["report.html"].decode())
    assert not re.search(r"<b>\$|<i>|<u>|\b(nan|inf|None)\b", page)
    text = html.unescape(re.sub("<[^>]*>", "", page))
    assert "over 10 weeks" in text
    assert "<b>$x$ in <i>top goes from 0.1% to 100%" in text
    assert "unpaid" in text
    assert "ended" not in text.partition("All placements")[2].partition("Level is")[0]
