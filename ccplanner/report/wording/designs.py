"""Each design in its own terms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.discordant import DiscordantPairs
from ccplanner.engine.designs.genetic import Genetic
from ccplanner.engine.designs.interaction import Interaction
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.matched_continuous import MatchedContinuous
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.inference.scales import Scale

# The user's words for an input, which are its source or its names, in brackets after a space; or nothing.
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
    return _listed(shares, lambda share: f"{display.number(100 * share, min(digits, display.digits_to_state(share)))}%")


def numbers(values: Iterable[float]) -> str:
    return _listed(values, lambda value: display.number(value, display.digits_to_state(value)))


def _unmatched(design: Unmatched | Matched | Adjusted, cite: Cite) -> str:
    if design.exposure is None and not isinstance(design, Adjusted):
        return f"{percents([design.exposure_of_cases or 0])} of cases to be exposed{cite('exposure_of_cases')}"
    return f"{percents([design.exposure or 0])} of controls to be exposed{cite('exposure')}"


def _matched(design: Matched, cite: Cite) -> str:
    if isinstance(design, DiscordantPairs):
        return f"{percents([design.discordant])} of pairs to be discordant for exposure{cite('discordant')}"
    return (
        f"{_unmatched(design, cite)}, assuming a correlation of "
        f"{numbers([design.correlation])} between the exposure of a case and its control{cite('correlation')}"
    )


def _stratified(design: Stratified, cite: Cite) -> str:
    exposed = f"{percents(design.exposures)} of controls to be exposed"
    if len(design.names) == 1:
        return f"{exposed}{cite('stratum_exposures')}, in a single stratum"
    strata = f"the {len(design.names)} strata{cite('stratum_names')}"
    shares = f"{percents(design.case_weights, 3)} of the cases" if design.case_shares else "equal shares of the cases"
    return f"{strata} to hold {shares}{cite('case_shares')}, and {exposed} in them{cite('stratum_exposures')}"


def _trend(design: Trend, cite: Cite) -> str:
    return (
        f"{percents(design.level_shares, 4)} of controls to fall in the {len(design.doses)} ordered levels of "
        f"exposure{cite('level_shares')}, which are scored {numbers(design.doses)}"
    )


def _continuous(design: Continuous, cite: Cite) -> str:
    if design.cv is not None:
        spread = f"a coefficient of variation of {percents([design.cv])}"
        return f"exposure to be log-normal, with {spread} among controls{cite('cv')}"
    if design.sd == 1 and design.effect_unit == "per SD":
        units = ", and take its SD among controls as the unit" if design.test == "t" else ""
        return f"exposure to be normally distributed{units}"
    sd = numbers([design.sd])
    return f"exposure to be normally distributed, with an SD of {sd} among controls{cite('exposure_sd')}"


def _matched_continuous(design: MatchedContinuous, cite: Cite) -> str:
    within = f"a correlation of {numbers([design.correlation])} within sets{cite('correlation')}"
    return f"{_continuous(design, cite)}. We assume {within}"


def _genetic(design: Genetic, cite: Cite) -> str:
    disease = "a rare disease"
    if design.prevalence is not None:
        controls = "unscreened controls" if design.screening == "unscreened" else "controls who are free of it"
        disease = f"a disease prevalence of {percents([design.prevalence])}{cite('prevalence')} with {controls}"
    said = (
        f"an allele frequency of {percents([design.allele_frequency])}{cite('allele_frequency')}, Hardy-Weinberg "
        f"equilibrium, {design.inheritance} inheritance{cite('inheritance')}, and {disease}"
    )
    if design.marker_r2 < 1:
        said += f". We will type a marker that is as common as the causal allele, with an r² of {design.marker_r2:g}"
        said += cite("marker_r2")
    return said


def _interaction(design: Interaction, cite: Cite) -> str:
    first, second = (percents([share]) for share in design.factor_exposures)
    link = (
        "to be unrelated" if design.association == 1 else f"to go together with an odds ratio of {design.association:g}"
    )
    alone = "neither to affect the disease on its own"
    if design.main_odds_ratios:
        alone = f"their odds ratios on their own to be {numbers(design.main_odds_ratios)}"
    return (
        f"{first} of controls to have the first factor and {second} the second{cite('factor_exposures')}, "
        f"the two {link}{cite('association')}, and {alone}{cite('main_odds_ratios')}"
    )


def confounder_list(design: Adjusted, scale: Scale) -> str:
    described = []
    for one in design.adjusted_for:
        name = one.name if design.confounder_names else one.name.lower()
        kind, unit = (
            ("normally distributed", " per SD")
            if one.prevalence is None
            else (f"{percents([one.prevalence])} of controls", "")
        )
        ratios = (
            f"odds ratios{unit} of {numbers([one.with_exposure])} with exposure and {numbers([one.with_disease])} "
            "with disease"
        )
        described.append(f"{name} ({kind}; {scale.speak(ratios)})")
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
    "matched-continuous": Terms(
        "an individually matched case-control study",
        _matched_continuous,
        formula_effect="the log odds ratio per SD within sets",
    ),
    "genetic": Terms("a genetic case-control study", _genetic, formula_effect="the difference in mean genotype score"),
    "interaction": Terms(
        "an unmatched two-factor case-control study", _interaction, "a multiplicative interaction odds ratio of {}"
    ),
}
