"""What the policies that hold a belief share."""

from typing import Literal, Self

from pydantic import PositiveFloat, model_validator

from adsel.basics.arrays import Floats, first_best
from adsel.beliefs import drift
from adsel.beliefs.prior import prior
from adsel.beliefs.static import AnyBelief
from adsel.policies.base import Day, Policy, Settings


class NoiseSettings(Settings):
    noise_var: PositiveFloat | None = None
    """σ₀², in payoff units squared. Without this and `noise_scale`, it is tuned in training."""
    noise_scale: PositiveFloat | None = None
    """σ₀² as a multiple of the mean training variance."""

    @model_validator(mode="after")
    def _one_noise(self) -> Self:
        if self.noise_var and self.noise_scale:
            raise ValueError("give noise_var or noise_scale, not both")
        return self

    def prior(self, train: Floats) -> AnyBelief:
        return prior(train, self.noise_var, self.noise_scale)


class CorrelationSettings(NoiseSettings):
    correlated: bool = True
    """Whether one ad's payoff also updates the others."""

    def prior(self, train: Floats) -> AnyBelief:
        return prior(train, self.noise_var, self.noise_scale, self.correlated)


class EitherBeliefSettings(CorrelationSettings):
    belief: Literal["static", "drift"] = "static"
    """The paper's belief, or the one that expects change and fits its own noise."""

    def unused(self) -> set[str]:
        return {"noise_var", "noise_scale"} if self.belief == "drift" else set()

    def prior(self, train: Floats) -> AnyBelief:
        if self.belief == "static":
            return super().prior(train)
        return drift.drift_prior(train, self.correlated)


def belief_version(settings: Settings) -> list[int]:
    """Return the belief's version for a run's key, since a belief can change on its own."""
    drifts = isinstance(settings, EitherBeliefSettings) and settings.belief == "drift"
    return [drift.VERSION] if drifts else []


class BeliefPolicy(Policy):
    """A policy that keeps its settings' `prior` as a belief, and picks the best mean plus bonus."""

    belief: AnyBelief

    def start(self, train: Floats) -> None:
        self.belief = self.settings.prior(train)

    def choose(self, day: Day) -> int:
        return first_best(self.belief.mean + self.bonus(day), day.offered)

    def observe(self, ad: int, payoff: float) -> None:
        self.belief = self.belief.update(ad, payoff)

    def wait(self) -> None:
        self.belief = self.belief.wait()

    def estimate(self) -> tuple[Floats, Floats]:
        return self.belief.mean, self.belief.sd

    def decision_seconds(self, ads: int) -> float:
        return 5e-5 + 5e-9 * ads * ads
