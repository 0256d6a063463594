"""One module for each design: its own inputs, rules, formula and test."""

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

DESIGNS: dict[str, type[Design]] = {
    design.name: design
    for design in (Unmatched, Matched, Stratified, Trend, Continuous, MatchedContinuous, Genetic, Interaction)
}
# Named confounders, and a share of discordant pairs, each change what their design offers.
KINDS = DESIGNS | {"adjusted": Adjusted, "discordant": DiscordantPairs}
