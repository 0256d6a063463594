"""One module for each design, behind the shared solvers."""

from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.interaction import Interaction
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.model import Model
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched

MODELS: dict[str, type[Model]] = {
    "unmatched": Unmatched,
    "matched": Matched,
    "stratified": Stratified,
    "trend": Trend,
    "continuous": Continuous,
    "interaction": Interaction,
}
