"""Sequential selection of correlated ads (Yuan and Wang, CIKM 2012).

The names in `__all__` are the public interface. Each is imported on first use, so that
`import adsel` costs nothing and only `run_sweep` ever loads Ray or MLflow.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from adsel.advice.result import Advice
    from adsel.adviser import next_ad, review
    from adsel.basics.errors import InputError
    from adsel.beliefs.static import Belief
    from adsel.driver import run_sweep
    from adsel.histories.history import History
    from adsel.planner import action_values
    from adsel.playing.replay import Replay, replay
    from adsel.policies import Day, Policy, Settings, SplitPolicy, make_policy
    from adsel.reading import read_history, read_payoffs

__version__ = "0.4.0"
__all__ = [
    "Advice",
    "Belief",
    "Day",
    "History",
    "InputError",
    "Policy",
    "Replay",
    "Settings",
    "SplitPolicy",
    "action_values",
    "make_policy",
    "next_ad",
    "read_history",
    "read_payoffs",
    "replay",
    "review",
    "run_sweep",
]

_HOMES = {
    "Advice": "advice.result",
    "Belief": "beliefs.static",
    "Day": "policies",
    "History": "histories.history",
    "InputError": "basics.errors",
    "Policy": "policies",
    "Replay": "playing.replay",
    "Settings": "policies",
    "SplitPolicy": "policies",
    "action_values": "planner",
    "make_policy": "policies",
    "next_ad": "adviser",
    "read_history": "reading",
    "read_payoffs": "reading",
    "replay": "playing.replay",
    "review": "adviser",
    "run_sweep": "driver",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'adsel' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"adsel.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
