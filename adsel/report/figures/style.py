"""What all figures share: one colour for each policy and each ad, and their names."""

import io
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from adsel.basics.arrays import Dates, Floats, Ints
from adsel.policies.logged import LOGGED
from adsel.report.comparison import Comparison
from adsel.report.drill_down import DrillDown, distinct
from adsel.report.figures.layout import SMALL
from adsel.report.figures.lettering import Lettering

GREY, MID_GREY, DARK_GREY = "#c8c8c8", "#8c8c8c", "#666666"
_TABLEAU = [mpl.colormaps["tab20"](index) for index in range(20)]
COLOURS = [colour for index, colour in enumerate(_TABLEAU[::2] + _TABLEAU[1::2]) if index % 10 != 7]
_MOST_COLOURED = 9

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a name is a dollar
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or each title's place is searched for
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "legend.fontsize": SMALL,
    "legend.frameon": False,
    "xtick.labelsize": SMALL,
    "ytick.labelsize": SMALL,
    "savefig.dpi": 120,
}


def styled(lettering: Lettering) -> AbstractContextManager[None]:
    """Return the context in which figures are drawn and saved."""
    return mpl.rc_context({**STYLE, "font.family": lettering.families})


def as_png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", metadata={"Software": None})
    return image.getvalue()


class Canvas:
    def __init__(self, comparison: Comparison, views: list[DrillDown]) -> None:
        self.comparison, self.views, self.featured = comparison, views, views[0].standing
        policies = [self.featured.policy, *(standing.policy for standing in comparison.standings)]
        policies = [policy for policy in dict.fromkeys(policies) if policy != LOGGED]
        self.colour: dict[str, Any] = {LOGGED: DARK_GREY}
        self.colour |= {
            policy: COLOURS[index % len(COLOURS)] for index, policy in enumerate(policies)
        }
        names = [dataset.name for dataset in comparison.datasets] + policies
        for view in views:
            names += [*view.dataset.ads, *view.history.placement_names, view.unit]
        self.lettering = Lettering(names)

    def coloured_ads(self, view: DrillDown) -> Ints:
        """Return the ads that matter most. A dataset's copies at other traffic follow the first."""
        first = next(other for other in self.views if len(distinct([other, view])) == 1)
        return first.ranked_ads[:_MOST_COLOURED]

    def ad_colours(self, view: DrillDown, others: str = GREY) -> Floats:
        """Return each ad's colour, as RGBA."""
        colours, top = np.tile(to_rgba(others), (len(view.dataset.ads), 1)), self.coloured_ads(view)
        colours[top] = COLOURS[: len(top)]
        return colours

    def ad_keys(self, view: DrillDown) -> list[tuple[Patch, str]]:
        """Return the handles and labels of a legend of ads."""
        ads, top = view.dataset.ads, self.coloured_ads(view)
        keys = [(COLOURS[rank], self.lettering(ads[ad])) for rank, ad in enumerate(top)]
        if rest := len(ads) - len(top):
            keys.append((to_rgba(GREY), f"the other {rest:,}"))
        return [(Patch(color=colour), name) for colour, name in keys]

    def ad_names(self, views: list[DrillDown]) -> list[str]:
        return [name for view in views for _, name in self.ad_keys(view)]

    def column_name(self, view: DrillDown, column: int) -> str:
        ad, placements = view.history.ads[column], view.history.placements
        if placements is None:
            return self.lettering(ad)
        return f"{self.lettering(ad, 22)} in {self.lettering(placements[column], 18)}"

    def title(self, view: DrillDown, *words: str) -> str:
        """Return a panel's title, with the dataset's name if there are several."""
        if len(self.comparison.datasets) > 1:
            words = self.lettering(view.dataset.name, 40), *words
        return ": ".join(words)


def date_axis(panel: Axes, dates: Dates, ticks: int = 4) -> None:
    marked = np.unique(dates[np.linspace(0, len(dates) - 1, ticks).round().astype(int)])
    panel.set_xticks(marked, np.datetime_as_string(marked, "D"))
    panel.set_xmargin(0)


def without_spikes(panel: Axes, values: Floats, *whole: Floats) -> None:
    """Keep a few days with a handful of impressions from flattening all the others."""
    seen = values[np.isfinite(values)]
    if len(seen) and (usual := 2 * np.quantile(seen, 0.95)) > 0:
        top = max([usual, *(1.1 * np.nanmax(series, initial=0) for series in whole)])
        if top < panel.get_ylim()[1]:
            panel.set_ylim(min(seen.min(), 0.0) - 0.03 * top, top)
