"""Matched pairs, known only by the share that are discordant."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.designs.base import Expectations, Recruitment
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.errors import Condition
from ccplanner.engine.inference.significance import SignificanceTest


@dataclass(frozen=True)
class DiscordantPairs(Matched):
    discordant: float = 1

    unavailable: ClassVar = Matched.unavailable | {
        "exposure_cases": "Without the controls' exposure this does not fix the odds ratio, so give that.",
        **dict.fromkeys(
            ("sensitivity", "specificity"),
            "Errors in measuring need the exposure itself. Give the discordant pairs and the odds ratio as measured.",
        ),
    }

    @property
    def ratio_is_free(self) -> bool:
        return False

    def rules_for(self, odds_ratio: float, sizes: Recruitment, test: SignificanceTest) -> Iterator[Condition]:
        said = (
            "The share of discordant pairs says nothing of larger sets. Take 1 control per case, or give the exposure."
        )
        yield "discordant" if sizes.ratio is None else "controls_per_case", sizes.ratio == 1, lambda: said

    def sets(self, ratio: Numbers, odds_ratio: Numbers, alike: bool = True) -> tuple[Array, Array]:
        control_only = as_column(np.where(ratio == 1, self.discordant / (1 + odds_ratio), np.nan))
        return control_only * as_column(odds_ratio), control_only

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        return Expectations(observed_odds_ratio=odds_ratio, informative_sets=cases * self.discordant)
