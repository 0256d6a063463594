"""The findings that bear on a plan's number, as the investigator would state them to a reviewer."""

from collections.abc import Iterable

from ccplanner.engine.findings import Finding
from ccplanner.engine.inference.scales import Scale
from ccplanner.report.wording.findings import filled

# Any other finding is advice to the author, or is already stated in the paragraph.
_BY_FACT = {
    "check_skipped": "The study is too large for its true power to be checked, so the power is a formula's.",
    "alpha_unchecked": "The test's true α was not checked, since it is too small for a simulation to see.",
    "rule_of_thumb": "The rule of thumb for confounders can be far out in either direction.",
    "small_cell": "We expect only {count:rough} {cell:phrase}, too few to trust a formula or a confidence interval.",
    "few_for_an_interval": "We expect only {count:rough} {cell:phrase}, so the confidence interval will be wide.",
    "few_per_coefficient": "With {group:counted} for {coefficients} coefficients, the regression's estimates may be "
    "unstable.",
    "fits_fail": "The regression gives no finite odds ratio in {share:.0%} of such studies.",
    "skew_costs_power": "A tail to the right (skewness 1) in the exposure would cost about {loss:.0f} points of power.",
    "own_genetic_test": "The test is made for {inheritance} inheritance. One over 0, 1 and 2 copies would have about "
    "{power:chance} power.",
    "no_correlation": "We assume that the matching factors are unrelated to {exposure}. If not, power will be lower.",
    "not_rare": "The disease is not rare, so the odds ratio, {odds_ratio:ratio}, cannot be read as the risk ratio.",
    "over_budget": "The study costs {excess} more than the budget.",
    "could_be_no_effect": "The earlier data's interval, {interval}, does not rule out a null effect, so the true "
    "effect may be far smaller than we assume.",
    "crude_as_adjusted": "The earlier data's figure is unadjusted. With these confounders it would be "
    "{odds_ratio:an_effect} once adjusted.",
    "from_pilot": "The covariates' effects come from a pilot with {pilot:counted}, and are taken as known.",
    "pilot_skewed": "The pilot's measurement is skewed, but we assume a normal one, so the power may be far lower.",
    "pilot_uneven": "The pilot's odds do not change evenly from level to level, but we assume that they do, so the "
    "power may be far lower.",
    "pilot_matching_ignored": "The pilot may have been matched, but its odds ratio ignores that, and so may be biased.",
    "covariate_capped": "One of the pilot's covariates is stronger than we allow for, so the power may be lower.",
}


def limitations(findings: Iterable[Finding], scale: Scale) -> list[str]:
    said = (filled(_BY_FACT[fact], scale, **one.figures) for one in findings for fact in one.facts if fact in _BY_FACT)
    return list(dict.fromkeys(said))
