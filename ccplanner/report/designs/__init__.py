"""What else is worth showing of each design. A design may have nothing here."""

from collections.abc import Callable
from typing import Any

from ccplanner.engine.solving.solution import Solution
from ccplanner.report.designs import continuous, interaction, matched, stratified, trend, unmatched
from ccplanner.report.document import Block

DETAILS: dict[str, Callable[[Solution, Any], list[Block]]] = {
    "unmatched": unmatched.details,
    "matched": matched.details,
    "stratified": stratified.details,
    "trend": trend.details,
    "continuous": continuous.details,
    "interaction": interaction.details,
}
