"""Each design in its own terms: what it is, what it assumes, and what else is worth showing."""

from collections.abc import Callable
from dataclasses import dataclass

from ccplanner.engine.result import Result
from ccplanner.report.designs import continuous, interaction, matched, stratified, trend, unmatched
from ccplanner.report.document import Block


@dataclass(frozen=True)
class Terms:
    """`assumed` follows "We assume that", and says nothing of the effect, which `effect` names."""

    kind: str
    assumed: Callable[[Result], str]
    details: Callable[[Result], list[Block]]
    effect: str = "an odds ratio of {}"


TERMS = {
    "unmatched": Terms("an unmatched case-control study", unmatched.assumed, unmatched.details),
    "matched": Terms("an individually matched case-control study", matched.assumed, matched.details),
    "stratified": Terms(
        "a stratified (frequency-matched) case-control study",
        stratified.assumed,
        stratified.details,
        "an odds ratio of {} in every stratum",
    ),
    "trend": Terms(
        "an unmatched dose-response case-control study",
        trend.assumed,
        trend.details,
        "an odds ratio of {} per unit of score",
    ),
    "continuous": Terms(
        "an unmatched case-control study", continuous.assumed, continuous.details, "an odds ratio of {} per unit"
    ),
    "interaction": Terms(
        "an unmatched case-control interaction study",
        interaction.assumed,
        interaction.details,
        "an interaction odds ratio of {}",
    ),
}
