"""The forms in which the number of controls can be given."""

from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class PerCase:
    """So many controls are recruited for each case."""

    ratio: float


@dataclass(frozen=True)
class Total:
    """The number of controls is fixed. Where the cases are sought, it is a pool."""

    controls: int


@dataclass(frozen=True)
class PerStratum:
    """Each stratum has its own number of controls per case."""

    ratios: tuple[float, ...]


@dataclass(frozen=True)
class Positivity:
    """In a test-negative study this share of the people tested turn out to be cases, and the rest are controls."""

    share: float

    @property
    def ratio(self) -> float:
        return (1 - self.share) / self.share

    def share_in(self, cases: int, controls: int) -> float:
        """Returns the share as given if these controls were rounded up from it, and otherwise the sizes' own."""
        rounded_from_it = abs(cases * (1 - self.share) / self.share - controls) < 1
        return self.share if rounded_from_it else cases / (cases + controls)


Allocation = PerCase | Total | PerStratum | Positivity


class Recruitment(NamedTuple):
    """The sizes that a question gives. None stands for what the question leaves open."""

    cases: int | None
    controls: int | None
    ratio: float | None


@dataclass(frozen=True)
class Losses:
    """These shares of the people recruited are lost at random before the analysis, and are not replaced."""

    cases: float = 0.0
    controls: float = 0.0

    @property
    def present(self) -> bool:
        return bool(self.cases or self.controls)

    def ratio_left(self, ratio: Any) -> Any:
        """Returns the controls per case who are left."""
        return ratio * ((1 - self.controls) / (1 - self.cases))
