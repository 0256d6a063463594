"""Each design in its own terms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.interaction import Interaction
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched

# An input's source in brackets, after a space; or nothing.
Cite = Callable[[str], str]
# More strata or levels than this are given as a range, and listed in the table of assumptions.
MOST_LISTED = 8


@dataclass(frozen=True)
class Terms:
    """`expected` follows "We expect", and `formula_effect` is what a formula's E stands for."""

    kind: str
    expected: Callable[[Any, Cite], str]
    effect: str = "an odds ratio of {}"
    formula_effect: str = "the log odds ratio"


def _listed(values: Iterable[float], shown: Callable[[float], str]) -> str:
    every = list(values)
    if len(every) > MOST_LISTED:
        return (
            shown(every[0]) + " each"
            if min(every) == max(every)
            else f"from {shown(min(every))} to {shown(max(every))}"
        )
    return display.listed([shown(value) for value in every])


def percents(shares: Iterable[float], digits: int = 7) -> str:
    return _listed(shares, lambda share: f"{display.number(100 * share, digits)}%")


def numbers(values: Iterable[float]) -> str:
    return _listed(values, lambda value: display.number(value, 7))


def _unmatched(design: Unmatched, cite: Cite) -> str:
    return f"{percents([design.exposure])} of controls to be exposed{cite('exposure')}"


def _matched(design: Matched, cite: Cite) -> str:
    return (
        f"{percents([design.exposure])} of controls to be exposed{cite('exposure')}, with a correlation of "
        f"{numbers([design.correlation])} between the exposure of a case and its control{cite('correlation')}"
    )


def _stratified(design: Stratified, cite: Cite) -> str:
    exposed = f"{percents(design.exposures)} of controls to be exposed"
    if len(design.names) == 1:
        return f"{exposed}{cite('stratum_exposures')}, in a single stratum"
    strata = f"the {len(design.names)} strata"
    if design.stratum_names and len(design.names) <= MOST_LISTED:
        strata += f" ({('; ' if any(',' in name for name in design.names) else ', ').join(design.names)})"
    shares = f"{percents(design.case_weights, 3)} of the cases" if design.case_shares else "equal shares of the cases"
    return f"{strata} to hold {shares}{cite('case_shares')}, and {exposed} in them{cite('stratum_exposures')}"


def _trend(design: Trend, cite: Cite) -> str:
    return (
        f"{percents(design.level_shares, 4)} of controls to fall in the {len(design.doses)} ordered levels of "
        f"exposure{cite('level_shares')}, which are scored {numbers(design.doses)}"
    )


def _continuous(design: Continuous, cite: Cite) -> str:
    if design.exposure_sd == 1 and design.effect_unit == "per SD":
        return "exposure to be normally distributed"
    sd = numbers([design.exposure_sd])
    return f"exposure to be normally distributed, with an SD of {sd} units among controls{cite('exposure_sd')}"


def _interaction(design: Interaction, cite: Cite) -> str:
    first, second = (percents([share]) for share in design.factor_exposures)
    link = (
        "to be unrelated" if design.association == 1 else f"to go together with an odds ratio of {design.association:g}"
    )
    alone = "neither to affect the disease on its own"
    if design.main_odds_ratios:
        alone = f"them to have odds ratios of {numbers(design.main_odds_ratios)} on their own"
    return (
        f"{first} of controls to have the first factor and {second} the second{cite('factor_exposures')}, "
        f"the two {link}{cite('association')}, and {alone}{cite('main_odds_ratios')}"
    )


def confounder_list(design: Adjusted) -> str:
    described = []
    for one in design.adjusted_for:
        name = one.name if design.confounder_names else one.name.lower()
        kind, unit = (
            ("normal", " per SD") if one.prevalence is None else (f"{percents([one.prevalence])} of controls", "")
        )
        ratios = (
            f"odds ratios{unit} of {numbers([one.with_exposure])} with exposure and {numbers([one.with_disease])} "
            "with disease"
        )
        described.append(f"{name} ({kind}; {ratios})")
    return display.listed(described)


TERMS = {
    "unmatched": Terms("an unmatched case-control study", _unmatched, formula_effect="the difference in exposure"),
    "matched": Terms(
        "an individually matched case-control study", _matched, formula_effect="the excess of exposed cases per set"
    ),
    "stratified": Terms(
        "a stratified (frequency-matched) case-control study",
        _stratified,
        "a common odds ratio of {}",
        "the weighted difference in exposure",
    ),
    "trend": Terms(
        "an unmatched dose-response case-control study", _trend, formula_effect="the difference in mean score"
    ),
    "continuous": Terms("an unmatched case-control study", _continuous, formula_effect="the log odds ratio per SD"),
    "interaction": Terms("an unmatched two-factor case-control study", _interaction, "an interaction odds ratio of {}"),
}
