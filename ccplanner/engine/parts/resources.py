"""What a study has to work with: people's willingness, money, and a supply of cases."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers


@dataclass(frozen=True)
class TakePart:
    """This share of the people approached take part."""

    share: float = 1.0

    @property
    def taking_part(self) -> float:
        return self.share


@dataclass(frozen=True)
class Refuse:
    """This share of the people approached refuse."""

    share: float

    @property
    def taking_part(self) -> Any:
        # In floating point 1 − 0.7 is not quite 0.3.
        return np.round(1 - self.share, 14) if np.ndim(self.share) else round(1 - self.share, 14)


@dataclass(frozen=True)
class Extra:
    """This share is added to the size, as theses allow for non-response."""

    share: float

    @property
    def taking_part(self) -> float:
        return 1 / (1 + self.share)


@dataclass(frozen=True)
class Response:
    """People who refuse are replaced, so refusals change who is approached and not the study's size."""

    cases: TakePart | Refuse | Extra = TakePart()
    controls: TakePart | Refuse | Extra = TakePart()

    @property
    def some_decline(self) -> bool:
        return min(self.cases.taking_part, self.controls.taking_part) < 1


@dataclass(frozen=True)
class Prices:
    case_cost: float
    control_cost: float
    budget: float | None = None
    currency: str = ""

    def shown(self, amount: float) -> str:
        """Returns an amount after its currency: a sign directly, and a code after a space."""
        space = " " if self.currency[-1:].isalpha() else ""
        return f"{self.currency}{space}{display.money(amount)}"

    def of(self, cases: Numbers, controls: Numbers) -> Any:
        return cases * self.case_cost + controls * self.control_cost


@dataclass(frozen=True)
class Clinic:
    """So many cases are seen each year."""

    cases_per_year: float


@dataclass(frozen=True)
class Population:
    """Cases arise at an `incidence` a year per 100,000 people. Risks are shown over `horizon` years."""

    size: int
    incidence: float
    ascertainment: float = 1.0
    horizon: float = 10.0

    @property
    def cases_per_year(self) -> float:
        """The cases that the study hears of."""
        return self.size * self.incidence / 100_000 * self.ascertainment


@dataclass(frozen=True)
class Catchment:
    """Where the cases come from, and for how many years they can be collected, if that is limited."""

    source: Clinic | Population
    years: float | None = None

    def recruited_per_year(self, response: Response) -> float:
        return self.source.cases_per_year * response.cases.taking_part

    def overruns(self, years: float) -> bool:
        """Whether that is longer than the years available."""
        return self.years is not None and years > self.years * (1 + 1e-12)
