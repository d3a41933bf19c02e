"""The policies, by name. A new one is a file beside this one and a line in `POLICIES`."""

import inspect
from importlib import import_module
from typing import Any

from adsel.basics.errors import InputError, suggestion
from adsel.basics.validation import validated
from adsel.policies.base import AnyPolicy, Day, Policy, Settings
from adsel.policies.bayes_ucb import BayesUcb
from adsel.policies.epsilon_greedy import EpsilonGreedy
from adsel.policies.even import Even
from adsel.policies.logged import LOGGED, Logged
from adsel.policies.myopic import Myopic
from adsel.policies.random import Random
from adsel.policies.split_policy import SplitPolicy
from adsel.policies.thompson import Thompson
from adsel.policies.thompson_split import ThompsonSplit
from adsel.policies.ucb1 import Ucb1
from adsel.policies.ucb1_normal import Ucb1Normal
from adsel.policies.ucb1_normal_cor import Ucb1NormalCor
from adsel.policies.vi_cor import ViCor
from adsel.policies.vi_cor_drift import ViCorDrift
from adsel.policies.vi_cor_split import ViCorSplit

__all__ = [
    "POLICIES",
    "AnyPolicy",
    "Day",
    "Policy",
    "Settings",
    "SplitPolicy",
    "default_policy",
    "make_policy",
    "policy_class",
]

POLICIES: dict[str, type[AnyPolicy]] = {
    "random": Random,
    "myopic": Myopic,
    "ucb1": Ucb1,
    "ucb1-normal": Ucb1Normal,
    "ucb1-normal-cor": Ucb1NormalCor,
    "vi-cor": ViCor,
    "vi-cor-drift": ViCorDrift,
    "thompson": Thompson,
    "bayes-ucb": BayesUcb,
    "epsilon-greedy": EpsilonGreedy,
    "even": Even,
    "thompson-split": ThompsonSplit,
    "vi-cor-split": ViCorSplit,
}


def default_policy(has_exposures: bool) -> str:
    """Return the name of the policy that the commands use for that kind of data."""
    return "vi-cor-split" if has_exposures else "vi-cor-drift"


def make_policy(name: str, /, **settings: Any) -> AnyPolicy:
    """Make a policy, with checked settings.

    Args:
        name: A built-in policy, such as `vi-cor`, or your own as `module:Class`.
        **settings: The policy's settings, which docs/policies.md lists.

    Returns:
        A `Policy` or a `SplitPolicy`, for `replay` or `next_ad`.

    Example:
        >>> import adsel
        >>> adsel.make_policy("vi-cor", horizon=2).settings.horizon
        2
    """
    kind = policy_class(name)
    return kind(validated(kind.Settings, settings, role=f"a setting of {name}"))


def policy_class(name: str) -> type[AnyPolicy]:
    """Return the class that a policy's name stands for, importing it if it is a user's."""
    if name in POLICIES:
        return POLICIES[name]
    if name == LOGGED:
        return Logged
    module, colon, attribute = name.partition(":")
    if not colon:
        raise InputError(f"{name} is not a policy. {suggestion(name, POLICIES)}")
    try:
        kind = getattr(import_module(module), attribute)
    except Exception as error:  # importing runs the user's code, which can raise anything
        raise InputError(f"{name} cannot be loaded: {type(error).__name__}: {error}") from error
    if not (isinstance(kind, type) and issubclass(kind, Policy | SplitPolicy)):
        raise InputError(f"{name} is not a subclass of adsel.Policy or adsel.SplitPolicy.")
    if inspect.isabstract(kind):
        raise InputError(f"{name} lacks {' and '.join(sorted(kind.__abstractmethods__))}.")
    if not issubclass(kind.Settings, Settings):
        raise InputError(f"{name}.Settings is not a subclass of adsel.Settings.")
    return kind
