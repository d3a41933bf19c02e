"""How large a plan is, before it is run."""

from math import log10

from adsel.basics.errors import InputError

_MOST_SECONDS = 3600
_MOST_BYTES = 4e9
_MOST_SAMPLES = 1_000_000
_MOST_LEVELS = 100


def decision_seconds(ads: int, horizon: int, samples: int) -> float:
    """Estimate one decision's time on one core, mostly to within a factor of four."""
    if horizon <= 2:
        return 5e-9 * ads * ads * (horizon - 1)
    searched_per_level = max(1.2 * (ads * samples) ** (2 / 3), samples)  # of ads × samples
    return 5e-9 * ads * ads * (samples + ads + 120) * float(searched_per_level) ** (horizon - 3)


def check_size(ads: int, horizon: int, samples: int) -> None:
    """Refuse a plan that would not finish."""
    if horizon <= 2:
        return
    if horizon <= _MOST_LEVELS and _fits(ads, horizon, samples):
        return
    digits = (horizon - 1) * log10(ads * samples)
    lower = next((h for h in range(min(horizon, 40) - 1, 2, -1) if _fits(ads, h, samples)), 2)
    raise InputError(
        f"a plan for {ads} ads with horizon {horizon} and samples {samples} is too large: its tree "
        f"has about 10^{digits:.0f} beliefs, and one decision must fit in an hour and 4 GB. "
        f"Lower horizon to {lower}, or lower samples or the number of ads."
    )


def _fits(ads: int, horizon: int, samples: int) -> bool:
    try:
        seconds = decision_seconds(ads, horizon, samples)
    except OverflowError:
        return False
    memory = 8 * horizon * ads * (horizon * ads + samples)
    return seconds <= _MOST_SECONDS and memory <= _MOST_BYTES and samples <= _MOST_SAMPLES
