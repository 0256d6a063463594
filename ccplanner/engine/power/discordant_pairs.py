"""Matched pairs, known only by the share that are discordant."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.errors import Condition
from ccplanner.engine.inference.logistic import Estimates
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
        return self.exposure.rules_for(sizes)

    def sets(self, ratio: Numbers, odds_ratio: Numbers, alike: bool = True) -> tuple[Array, Array]:
        control_only = as_column(np.where(ratio == 1, self.exposure.discordant / (1 + odds_ratio), np.nan))
        return control_only * as_column(odds_ratio), control_only

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        return Expectations(
            observed_odds_ratio=odds_ratio, informative_sets=cases * self.exposure.discordant * self.pairs_kept
        )

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> Estimates:
        shares = np.concatenate(self.sets(1, odds_ratio)) * self.pairs_kept
        pairs = np.random.default_rng(1).multinomial(cases, [*shares, max(1 - shares.sum(), 0)], count)[:, :2].T
        pairs = np.where(pairs, pairs, np.nan)
        return Estimates(np.log(pairs[0] / pairs[1]), np.sqrt((1 / pairs).sum(axis=0)))
