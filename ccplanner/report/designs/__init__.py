"""What else is worth showing of each design. A design may have nothing here."""

from collections.abc import Callable
from typing import Any

from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.base import Design
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.discordant import DiscordantPairs
from ccplanner.engine.designs.genetic import Genetic
from ccplanner.engine.designs.interaction import Interaction
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.matched_continuous import MatchedContinuous
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.designs import adjusted, continuous, genetic, interaction, matched, stratified, trend, unmatched
from ccplanner.report.document import Block

DETAILS: dict[type[Design], Callable[[Solution, Any], list[Block]]] = {
    Adjusted: adjusted.details,
    Unmatched: unmatched.details,
    Matched: matched.details,
    Stratified: stratified.details,
    Trend: trend.details,
    Continuous: continuous.details,
    DiscordantPairs: matched.details,
    MatchedContinuous: continuous.matched_details,
    Genetic: genetic.details,
    Interaction: interaction.details,
}
