"""A policy that has lived through a history, and is about to decide the day after it."""

import numpy as np

from adsel.advice.question import Question
from adsel.histories.calendar import next_date
from adsel.histories.history import History
from adsel.playing.step import Agent
from adsel.policies import AnyPolicy, Policy
from adsel.policies.split_policy import Limits


def agent_for_tomorrow(
    history: History, policy: AnyPolicy, question: Question, limits: Limits | None
) -> tuple[Agent, int]:
    """The agent, and on how many days it trained. Daily totals have no limits."""
    several = history.by_placement(history.ran.astype(np.int32)).max(axis=1) > 1
    train_days = question.training_days(several, picks_one=isinstance(policy, Policy))
    later = history[train_days:]
    ahead = later.replace(
        **{name: np.pad(one, ((0, 1), (0, 0))) for name, one in later.tables.items()}
    )
    if history.dates is not None and len(history):
        ahead = ahead.replace(dates=np.append(history.dates[train_days:], next_date(history.dates)))
    traffic = 0.0 if limits is None else 1.0
    agent = Agent(policy, history[:train_days], ahead, question.seed, limits, traffic)
    for number in range(len(later)):
        agent.update(later, number)
    return agent, train_days


def date_after(history: History) -> str | None:
    return None if history.dates is None or not len(history) else str(next_date(history.dates))
