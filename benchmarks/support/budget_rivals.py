"""Advisers for a budget: each takes the days so far, and gives a share for each ad."""

from dataclasses import dataclass

import numpy as np

import adsel
from adsel.basics.arrays import Floats
from benchmarks.support.budget_cases import daily_total


@dataclass(frozen=True)
class Adsel:
    """`adsel next`. A campaign that gets no budget to enter has NaN, and so keeps its own."""

    policy: str | adsel.SplitPolicy = "vi-cor-split"
    elasticity: float | None = None
    max_growth: float | None = None

    def __call__(self, days: adsel.History) -> Floats:
        budgets = adsel.next_ad(days, **vars(self)).ads["budget"].reindex(days.ads)
        return budgets.to_numpy() / daily_total(days)


def last_week(days: adsel.History) -> Floats:
    spend = days.exposures[-7:].sum(axis=0) + 1e-9
    return spend / spend.sum()


@dataclass(frozen=True)
class FixedCurve:
    """Equal marginal returns at a fixed elasticity, from decayed sums and some events of prior."""

    elasticity: float
    decay: float
    prior_events: float

    def __call__(self, days: adsel.History) -> Floats:
        weights = self.decay ** np.arange(len(days))[::-1]
        payoffs, events = weights @ days.payoffs, weights @ days.events
        effective = weights @ days.exposures**self.elasticity
        prior = self.prior_events / max(events.sum(), 1e-9)
        levels = (payoffs + prior * payoffs.sum()) / (effective + prior * effective.sum()) + 1e-300
        shares = (levels / levels.max()) ** (1 / (1 - self.elasticity))
        return shares / shares.sum()


FIXED_CURVES = [
    FixedCurve(elasticity, decay, events)
    for elasticity in (0.6, 0.7, 0.8)
    for decay in (0.9, 0.95, 0.98)
    for events in (1, 3)
]


def pymc_marketing(days: adsel.History) -> Floats:
    """Its root saturation, with one exponent, and its budget optimiser within ×0.5 to ×2.

    Its ready media-mix model sees only the total payoff. This one is given each ad's own, as adsel
    is. The optimiser works on the posterior's mode, since sampling would take a minute a week.
    """
    import arviz as az
    import pymc as pm
    import pymc.dims as pmd
    from pymc_extras.prior import Prior
    from pymc_marketing.mmm import RootSaturation
    from pymc_marketing.mmm.budget_optimizer import BudgetOptimizer, CustomModelWrapper

    now, dims = last_week(days), ("date", "channel")
    spend = days.exposures / days.exposures.sum(axis=1).mean()
    payoffs = days.payoffs / days.payoffs.sum(axis=1).mean()
    priors = {
        "alpha": Prior("Beta", alpha=9.5, beta=4.1, dims=()),  # 0.7 ± 0.12, as adsel's
        "beta": Prior("HalfNormal", sigma=2, dims="channel"),
    }
    with pm.Model(coords={"date": range(len(days)), "channel": days.ads}) as model:
        channel_data = pmd.Data("channel_data", spend + 1e-9, dims=dims)
        paid = RootSaturation(priors=priors).apply(channel_data + 1e-9, core_dim="date")
        pmd.Deterministic("total_media_contribution_original_scale", paid.sum())
        noise = pmd.HalfNormal("noise", 0.5, dims="channel")
        fit = pm.logp(pm.Normal.dist(paid.transpose(*dims).values, noise.values + 1e-4), payoffs)
        pm.Potential("fit", (fit * days.ran * 0.98 ** np.arange(len(days))[::-1, None]).sum())
        mode = pm.find_MAP(progressbar=False, maxeval=100_000)
    names = [one.name for one in model.free_RVs]
    posterior = az.from_dict(
        {name: mode[name][None, None] for name in names},
        coords={"channel": days.ads},
        dims={name: ["channel"] for name in names if mode[name].ndim},
    )
    optimiser = BudgetOptimizer(
        model=CustomModelWrapper(model, posterior, days.ads),
        num_periods=1,
        response_variable="total_media_contribution_original_scale",
    )
    bounds = {ad: (one / 2, max(2 * one, 0.02)) for ad, one in zip(days.ads, now, strict=True)}
    shares = optimiser.allocate_budget(1.0, bounds, x0=now, return_if_fail=True)[0].to_numpy()
    return shares.clip(0) / shares.clip(0).sum()
