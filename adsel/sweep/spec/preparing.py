"""Everything that can be checked before Ray or MLflow starts."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from adsel.basics.errors import InputError, at
from adsel.histories.datasets import Dataset
from adsel.playing.limits import check_limits
from adsel.policies import AnyPolicy, SplitPolicy, policy_class
from adsel.policies.logged import LOGGED
from adsel.policies.split_policy import AUTO, NEEDS_EXPOSURES, Limits
from adsel.reading.options import AUTO_LEVEL
from adsel.sweep.runs import LOGGED_SETTING, Run, Setting, Sweep
from adsel.sweep.spec.grid import expand
from adsel.sweep.spec.model import WITHOUT_SHARING, PolicySpec, Spec, load_spec, place_of
from adsel.sweep.spec.sources import load_datasets

_START_SECONDS = 3e-3  # the prior of one chunk
_DAY_SECONDS = 5e-6  # the replay's own share of a day
_SPLIT_SECONDS = 3e-5  # and of a placement's split


class Prepared(NamedTuple):
    """A checked spec, with its runs, its policies' classes and an estimate of each run's time."""

    spec: Spec
    sweep: Sweep
    classes: dict[str, type[AnyPolicy]]
    estimates: dict[str, float]

    def seconds(self, run: Run) -> float:
        """Return an estimate of the run's time on one core, for one seed."""
        return self.estimates[run.key]


def prepare(
    source: str | os.PathLike[str] | Mapping[str, Any] | None,
    say: Callable[[str], None],
    data: Sequence[Path] = (),
    read_options: Mapping[str, str] = {},
    assignments: Sequence[str] = (),
) -> Prepared:
    """Read the spec and its tables, and expand the grid. Raises InputError on any fault in them."""
    folder = Path(source).parent if isinstance(source, str | os.PathLike) else Path()
    if source is None and data:  # the default sweep replays the budgets that `adsel next` sets
        read_options = {"level": AUTO_LEVEL, **read_options}
    with importing_from(folder, Path()):
        spec = load_spec(source, data, read_options, assignments)
        notes: list[str] = []  # held back, so that a fault gets one message and nothing else
        datasets = load_datasets(spec, notes.append)
        with at(place_of(source, assignments)):
            spec = _default_grid_for(spec, datasets) if source is None else spec
            sweep = Sweep(spec.name, datasets, _settings(spec, datasets), spec.seeds)
            classes = {setting.policy: policy_class(setting.policy) for setting in sweep.settings}
            seconds = {run.key: _estimate(run, classes) for run in sweep.runs}
    for note in notes:
        say(note)
    return Prepared(spec, sweep, classes, seconds)


@contextmanager
def importing_from(*folders: Path) -> Iterator[None]:
    """Let `module:Class` name a file in one of `folders`."""
    added = [str(folder.resolve()) for folder in folders]
    sys.path += added
    try:
        yield
    finally:
        for folder in added:
            del sys.path[len(sys.path) - 1 - sys.path[::-1].index(folder)]


def _default_grid_for(spec: Spec, datasets: list[Dataset]) -> Spec:
    """Return the default grid with `adsel next`'s limits, less what the datasets cannot use."""
    histories = [dataset.history for dataset in datasets if dataset.has_exposures]
    placed = any(history.placements for history in histories)
    kept = []
    for entry in spec.policies:
        given = entry.model_dump()
        if not issubclass(policy_class(entry.name), SplitPolicy):
            kept.append(entry)
        elif len(histories) < len(datasets):
            if given.keys() & Limits.model_fields.keys():
                raise InputError(f"a limit on shares {NEEDS_EXPOSURES}")
        elif placed or not WITHOUT_SHARING.items() <= given.items():
            kept.append(PolicySpec.model_validate({"max_growth": AUTO} | given))
    return spec.model_copy(update={"policies": kept or spec.policies})


def _settings(spec: Spec, datasets: list[Dataset]) -> list[Setting]:
    """Return the grid's settings, and the logged split as a baseline if there are exposures."""
    settings = [
        setting for setting in expand(spec.policies, len(datasets)) if setting.policy != LOGGED
    ]
    if any(dataset.has_exposures for dataset in datasets):
        return [*settings, LOGGED_SETTING]
    if not settings:
        raise InputError(f"{LOGGED} {NEEDS_EXPOSURES}")
    for key in ("traffic", "elasticity"):
        if getattr(spec.protocol, key) not in ([1.0], None):
            raise InputError(f"protocol.{key} {NEEDS_EXPOSURES}")
    return settings


def _estimate(run: Run, classes: dict[str, type[AnyPolicy]]) -> float:
    """Return the seconds that a run should take, and refuse one that cannot be played."""
    kind = classes[run.setting.policy]
    # A user's constructor may raise, which must fail its own run and not the sweep.
    policy = object.__new__(kind)
    policy.settings = kind.Settings.model_validate(run.setting.params)
    with at(f"{run.setting.label} on {run.dataset.name}"):
        start, day = _costs(policy, run.dataset)
    chunks, days = run.dataset.replayed.shape
    return float(chunks * (start + days * day))


def _costs(policy: AnyPolicy, dataset: Dataset) -> tuple[float, float]:
    """Return the seconds of a chunk's start and of a day. Refuse what the policy cannot play."""
    if not dataset.has_exposures:
        if isinstance(policy, SplitPolicy):
            raise InputError(f"a split policy {NEEDS_EXPOSURES}")
        return _START_SECONDS, _DAY_SECONDS + policy.decision_seconds(len(dataset.ads))
    history = dataset.history
    if isinstance(policy.settings, Limits) and policy.settings.bind:
        _check_limits(policy.settings, dataset)
    is_joint = isinstance(policy, SplitPolicy) and policy.joint
    sizes = [len(history.ads)] if is_joint else list(map(len, history.columns_by_placement))
    day = sum(_SPLIT_SECONDS + policy.decision_seconds(ads) for ads in sizes)
    return _START_SECONDS * len(sizes), day


def _check_limits(limits: Limits, dataset: Dataset) -> None:
    """Refuse limits that do not fit a typical day. On others the replay keeps as near as it can."""
    offers = dataset.history.by_placement(dataset.history.ran.astype(float))
    if (offers > 1).any():
        typical = int(np.median(offers[offers > 1]))
        check_limits(limits, [""] * typical)
