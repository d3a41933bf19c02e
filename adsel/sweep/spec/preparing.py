"""Everything that can be checked before Ray or MLflow starts."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from adsel.basics.errors import at
from adsel.policies import Policy, policy_class
from adsel.sweep.runs import Run, Sweep
from adsel.sweep.spec.grid import expand
from adsel.sweep.spec.model import Spec, load_spec, place_of
from adsel.sweep.spec.sources import load_datasets

_START_SECONDS = 3e-3  # the prior of one chunk
_DAY_SECONDS = 5e-6  # the replay's own share of a day


class Prepared(NamedTuple):
    spec: Spec
    sweep: Sweep
    classes: dict[str, type[Policy]]
    estimates: dict[str, float]

    def seconds(self, run: Run) -> float:
        """An estimate of the run's time on one core, for one seed."""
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
    with importing_from(folder, Path()):
        spec = load_spec(source, data, read_options, assignments)
        notes: list[str] = []  # held back, so that a fault gets one message and nothing else
        datasets = load_datasets(spec, notes.append)
        with at(place_of(source, assignments)):
            sweep = Sweep(spec.name, datasets, expand(spec.policies, len(datasets)), spec.seeds)
            classes = {entry.name: policy_class(entry.name) for entry in spec.policies}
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


def _estimate(run: Run, classes: dict[str, type[Policy]]) -> float:
    kind = classes[run.setting.policy]
    # A user's constructor may raise, which must fail its own run and not the sweep.
    policy = object.__new__(kind)
    policy.settings = kind.Settings.model_validate(run.setting.params)
    with at(f"{run.setting.label} on {run.dataset.name}"):
        decision = policy.decision_seconds(len(run.dataset.ads))
    chunks, days = run.dataset.replayed.shape
    return float(chunks * (_START_SECONDS + days * (_DAY_SECONDS + decision)))
