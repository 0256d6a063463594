"""How controls are chosen: freely, in strata, or for each case."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import Condition
from ccplanner.engine.limits import MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.allocation import Recruitment


@dataclass(frozen=True)
class _Matching:
    # Whether each case has controls of its own.
    in_sets: ClassVar[bool] = False

    @property
    def variance_within(self) -> float:
        """The share of a measured exposure's variance that lies between a case and the controls compared with it."""
        return 1

    def rules_for(self, sizes: Recruitment) -> Iterator[Condition]:
        """Yields the conditions that this matching puts on the sizes given."""
        yield from ()


@dataclass(frozen=True)
class NoMatching(_Matching):
    """Controls are a sample of the population that the cases come from."""


@dataclass(frozen=True)
class FrequencyMatching(_Matching):
    """Controls are sampled within strata, which are listed, or else cross the covariates that are matching factors.

    Without `case_shares`, listed strata have equal shares of the cases. A normal factor is cut into `bands`.
    """

    strata: int = 1
    names: tuple[str, ...] | None = None
    case_shares: tuple[float, ...] | None = None
    bands: int = 5

    @property
    def labels(self) -> list[str]:
        given = self.names or [""] * self.strata
        return [name or f"Stratum {number}" for number, name in enumerate(given, 1)]

    @property
    def case_weights(self) -> Array:
        """Each stratum's share of the cases. The shares add up to 1."""
        weights = np.array(self.case_shares or np.ones(self.strata))
        return np.asarray(weights / weights.sum())

    def rules_for(self, sizes: Recruitment) -> Iterator[Condition]:
        for name, given in (("cases", sizes.cases), ("controls", sizes.controls)):
            if given is not None:
                yield name, given >= self.strata, lambda: f"Give at least {self.strata}, one for each stratum."


@dataclass(frozen=True)
class IndividualMatching(_Matching):
    """Each case has its own controls, who share its matching factors exactly.

    If no factors are named, `correlation` is that between the exposure of a case and of its control.
    """

    correlation: float = 0.0

    in_sets = True

    @property
    def variance_within(self) -> float:
        return 1 - self.correlation

    def rules_for(self, sizes: Recruitment) -> Iterator[Condition]:
        if (ratio := sizes.ratio) is not None:
            allowed = "A matched set has from 1 to 100 controls"
            within = (ratio >= 1) & (ratio <= MOST_CONTROLS_PER_CASE)
            field = "controls_per_case" if sizes.controls is None else "controls"
            yield field, within, lambda: f"{allowed}, not {display.number(ratio)}."


Matching = NoMatching | FrequencyMatching | IndividualMatching
