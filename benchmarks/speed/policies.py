"""What a replayed day costs with the default policies, and with libraries that make a split.

    python -m benchmarks.speed.policies

The markets are synthetic. Training is left out, by taking off the time of a replay of no days.
"""

from functools import partial

import adsel
from adsel.histories.market import Market
from benchmarks.support import split_rivals
from benchmarks.support.measuring import duration, race, show

DAYS = 120


def main() -> None:
    settings = {"days": 30 + DAYS, "drift": 0.3}
    nine, seven = (Market(ads=ads, **settings).table().to_numpy() for ads in (9, 7))
    traffic = Market(ads=7, impressions=10_000, **settings).history()
    drift = adsel.make_policy("vi-cor-drift")
    played = {
        "vi-cor, 9 ads, H = 2": (adsel.make_policy("vi-cor", horizon=2, noise_scale=1), nine),
        "vi-cor-drift, 9 ads": (drift, nine),
        "vi-cor-drift, 7 ads": (drift, seven),
        "vi-cor-split, 7 ads": (adsel.make_policy("vi-cor-split"), traffic),
        "thompson-split, 7 ads": (adsel.make_policy("thompson-split"), traffic),
        "bayesianbandits, 7 ads": (split_rivals.BayesianBandits(0.95), traffic),
        "pybandits, 7 ads": (split_rivals.PyBandits(0.95), traffic),
    }
    replays = [
        partial(adsel.replay, policy, days[:30], days[30:stop])
        for policy, days in played.values()
        for stop in (None, 30)
    ]
    for replay in replays:
        replay()
    times = race(*replays)
    day = [(whole - start) / DAYS for whole, start in zip(times[::2], times[1::2], strict=True)]
    bases = [day[0]] * 2 + [day[2]] * 5
    rows = (
        [k, duration(t), f"{t / base:.1f}"] for k, t, base in zip(played, day, bases, strict=True)
    )
    show("A day", ["", "Time", "Against the first with as many ads"], rows)


if __name__ == "__main__":
    main()
