"""Each design in its own terms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.interaction import Interaction
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched


@dataclass(frozen=True)
class Terms:
    """`assumed` follows "We assume that", and `formula_effect` is what a formula's E stands for."""

    kind: str
    assumed: Callable[[Any], str]
    effect: str = "an odds ratio of {}"
    formula_effect: str = "the log odds ratio"


def _percents(shares: Iterable[float], digits: int = 7) -> str:
    return display.listed([f"{display.number(100 * share, digits)}%" for share in shares])


def _numbers(values: Iterable[float]) -> str:
    return display.listed([display.number(value, 7) for value in values])


def _unmatched(design: Unmatched) -> str:
    return f"{_percents([design.exposure])} of controls are exposed"


def _matched(design: Matched) -> str:
    exposure, correlation = _percents([design.exposure]), _numbers([design.correlation])
    return f"{exposure} of controls are exposed, with a correlation of {correlation} in exposure within sets"


def _stratified(design: Stratified) -> str:
    if len(design.names) == 1:
        return f"{_percents(design.exposures)} of controls are exposed, in a single stratum"
    names = f" ({display.listed(design.names)})" if design.stratum_names else ""
    strata = f"{len(design.names)} strata{names} hold {_percents(design.case_weights, 4)} of the cases"
    if design.stratum_ratios:
        strata += f", and have {_numbers(design.stratum_ratios)} controls per case"
    return f"{strata}, with {_percents(design.exposures)} of their controls exposed"


def _trend(design: Trend) -> str:
    levels = f"{len(design.doses)} ordered levels of exposure, scored {_numbers(design.doses)}"
    return f"{levels}, hold {_percents(design.level_shares)} of controls"


def _continuous(design: Continuous) -> str:
    if design.exposure_sd == 1:
        return "exposure is normally distributed among controls, measured in standard deviations"
    return f"exposure is normally distributed among controls, with an SD of {_numbers([design.exposure_sd])} units"


def _interaction(design: Interaction) -> str:
    shares, alone = _percents(design.factor_exposures), _numbers(design.main_odds_ratios or (1, 1))
    link = "independently" if design.association == 1 else f"with an odds ratio of {design.association:g} between them"
    return f"{shares} of controls have the two factors, {link}, with odds ratios of {alone} for each alone"


TERMS = {
    "unmatched": Terms("an unmatched case-control study", _unmatched, formula_effect="the difference in exposure"),
    "matched": Terms(
        "an individually matched case-control study", _matched, formula_effect="the excess of exposed cases per set"
    ),
    "stratified": Terms(
        "a stratified (frequency-matched) case-control study",
        _stratified,
        "an odds ratio of {} in every stratum",
        "the weighted difference in exposure",
    ),
    "trend": Terms(
        "an unmatched dose-response case-control study",
        _trend,
        "an odds ratio of {} per unit of score",
        "the difference in mean score",
    ),
    "continuous": Terms(
        "an unmatched case-control study", _continuous, "an odds ratio of {} per unit", "the log odds ratio per SD"
    ),
    "interaction": Terms(
        "an unmatched case-control interaction study", _interaction, "an interaction odds ratio of {}"
    ),
}
