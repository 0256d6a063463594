"""A consultation: named scenarios, and the words that go with them."""

from dataclasses import dataclass, field, replace
from itertools import count

from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.solving.proposal import Proposal


@dataclass(frozen=True)
class Scenario:
    name: str
    proposal: Proposal


@dataclass(frozen=True)
class Details:
    """Free text. `disease` and `exposure` are used in the wording when given."""

    title: str = ""
    investigator: str = ""
    consultant: str = ""
    disease: str = ""
    exposure: str = ""
    exposure_source: str = ""
    odds_ratio_source: str = ""
    notes: str = ""


@dataclass(frozen=True)
class WhatIf:
    """What-if settings. Lists and ranges are kept as typed; an empty one stands for values around the design's own."""

    rows: str = "exposure"
    row_values: str = ""
    columns: str = "odds_ratio"
    column_values: str = ""
    outcome: str = "cases"
    sheet_exposures: str = "2% 8% 32%"
    sheet_cases: str = "100 200 400"
    sheet_odds_ratios: str = "1.5 2.25 3.375"
    sheet_controls_per_case: str = "1 4"
    exposure_range: str = ""
    odds_ratio_range: str = ""


MOST_SCENARIOS = 50


@dataclass(frozen=True)
class Study:
    """`scenarios` is never empty, and their names differ."""

    scenarios: tuple[Scenario, ...]
    details: Details = field(default_factory=Details)
    what_if: WhatIf = field(default_factory=WhatIf)
    earlier_data: EarlierData | None = None

    def unused_name(self, wanted: str) -> str:
        taken = {scenario.name for scenario in self.scenarios}
        return next(name for n in count(1) if (name := wanted if n == 1 else f"{wanted} {n}") not in taken)

    def spliced(self, start: int, stop: int, *scenarios: Scenario) -> "Study":
        """A copy with other scenarios in place of those from `start` up to `stop`."""
        return replace(self, scenarios=(*self.scenarios[:start], *scenarios, *self.scenarios[stop:]))


NEW_STUDY = Study((Scenario("Base case", Proposal(exposure=0.08, odds_ratio=2.25)),))
