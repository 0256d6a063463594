"""The test that will be run, and the way in which the plan is to be found."""

from dataclasses import dataclass

from ccplanner.engine.inference.scales import EffectivenessScale
from ccplanner.engine.parts.effects import Effectiveness, OddsRatio


@dataclass(frozen=True)
class FalseDiscoveryRate:
    """Of many features, `share_true` are truly associated, and Benjamini and Hochberg's method holds this `rate`.

    `average_power` is set where the power is sought, and is otherwise the target.
    """

    rate: float
    share_true: float
    average_power: float | None = None

    def alpha(self, target: float) -> float:
        """Returns the α at which each feature is in effect tested."""
        power = target if self.average_power is None else self.average_power
        return self.share_true * power * self.rate / (1 - self.rate * (1 - self.share_true))


@dataclass(frozen=True)
class PlannedTest:
    """`alpha` is shared among the `comparisons`, and `null` is the effect that the test tries to reject.

    A what-if sets `harmful` to hold a one-sided test to the plan's side, wherever it then puts the truth.
    """

    name: str
    alpha: float = 0.05
    sides: int = 2
    comparisons: int = 1
    null: OddsRatio | Effectiveness = OddsRatio(1.0)
    harmful: bool | None = None
    # This takes the place of `alpha` and `comparisons`.
    discoveries: FalseDiscoveryRate | None = None

    @property
    def null_odds_ratio(self) -> float:
        if isinstance(self.null, Effectiveness):
            return float(EffectivenessScale().odds_ratio(self.null.value))
        return self.null.value


@dataclass(frozen=True)
class Automatic:
    """The plan is by true power, or by the nearest formula for a study too large for that."""


@dataclass(frozen=True)
class TruePowerOnly:
    """The plan is by true power, and a study too large for that is refused.

    With `by_rule`, the true power is that of the crude test, and an R² is allowed for by the rule of thumb.
    """

    by_rule: bool = False


@dataclass(frozen=True)
class NamedFormula:
    """The plan is by this formula, and true power only checks it."""

    key: str


Planning = Automatic | TruePowerOnly | NamedFormula
