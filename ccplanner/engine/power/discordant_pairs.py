"""Matched pairs, known only by the share that are discordant."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.errors import Condition
from ccplanner.engine.parts.allocation import Recruitment
from ccplanner.engine.parts.exposures import DiscordantPairs
from ccplanner.engine.power.matched_sets import ConditionalScoreModel
from ccplanner.engine.power.model import Expectations


@dataclass(frozen=True)
class DiscordantPairsModel(ConditionalScoreModel):
    exposure: DiscordantPairs

    @property
    def ratio_is_free(self) -> bool:
        return False

    def rules_for(self, odds_ratio: float, sizes: Recruitment) -> Iterator[Condition]:
        message = (
            "The share of discordant pairs says nothing of larger sets. Take 1 control per case, or give the exposure."
        )
        yield "discordant" if sizes.ratio is None else "controls_per_case", sizes.ratio == 1, lambda: message

    def sets(self, ratio: Numbers, odds_ratio: Numbers, alike: bool = True) -> tuple[Array, Array]:
        control_only = as_column(np.where(ratio == 1, self.exposure.discordant / (1 + odds_ratio), np.nan))
        return control_only * as_column(odds_ratio), control_only

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        return Expectations(observed_odds_ratio=odds_ratio, informative_sets=cases * self.exposure.discordant)
