"""Errors in recording exposure, and which of a study's figures already have them in."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers
from ccplanner.engine.errors import Condition


@dataclass(frozen=True)
class Misclassification:
    """Errors in recording exposure, which are the same in cases and controls.

    A yes or no has a sensitivity and a specificity. A measurement has a reliability, which is its ICC.
    """

    sensitivity: float = 1.0
    specificity: float = 1.0
    reliability: float = 1.0

    @property
    def present(self) -> bool:
        return (self.sensitivity < 1) | (self.specificity < 1) | (self.reliability < 1)

    @property
    def attenuation(self) -> float:
        """The errors multiply a covariate's covariance with exposure, or with a measurement in SDs, by this."""
        return float((self.sensitivity + self.specificity - 1) * self.reliability**0.5)

    def measured(self, exposure: Numbers) -> Any:
        """Returns the share that will be recorded as exposed, when this share truly is."""
        return self.sensitivity * exposure + (1 - self.specificity) * (1 - exposure)

    def corrected(self, measured: float) -> float:
        """Returns the true share behind a measured one. It lies outside 0 to 1 if no truth could be measured so."""
        return (measured + self.specificity - 1) / (self.sensitivity + self.specificity - 1)

    def rules(self) -> Iterator[Condition]:
        def useless() -> str:
            return (
                "Sensitivity and specificity must add up to over 100%, or the measure is no better than a guess. "
                f"Here specificity must be above {display.percent(1 - self.sensitivity)}."
            )

        yield "specificity", self.sensitivity + self.specificity > 1 + 1e-9, useless


class Quantity(Enum):
    """A figure that can be given as true or as measured. Its value is the input that says which."""

    EXPOSURE = "exposure_as"
    ODDS_RATIO = "odds_ratio_as"
    CORRELATION = "correlation_as"


@dataclass(frozen=True)
class Terms:
    """Which figures are as measured, and whether the exposure is the whole population's and not the controls'."""

    measured: frozenset[Quantity] = frozenset()
    of_population: bool = False
