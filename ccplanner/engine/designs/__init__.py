"""One module for each design: its own inputs, rules, formula and test."""

from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.base import Design
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.interaction import Interaction
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched

DESIGNS: dict[str, type[Design]] = {
    design.name: design for design in (Unmatched, Matched, Stratified, Trend, Continuous, Interaction)
}
# Named confounders give the unmatched design other methods and tests.
KINDS = DESIGNS | {"adjusted": Adjusted}
