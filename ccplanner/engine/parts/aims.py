"""Several yes-or-no exposures that share one study."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Aim:
    """One exposure, with its figures as they were stated. A question that seeks the effect has no `odds_ratio`."""

    name: str
    prevalence: float
    odds_ratio: float | None
