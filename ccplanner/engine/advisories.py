"""What a user must be told about an answer."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.designs.model import REPLICATES
from ccplanner.engine.inputs import INPUTS, MOST_CONTROLS_PER_CASE
from ccplanner.engine.result import Advisory, Result, check, check_kind, planned

POWER_TOLERANCE = 0.02
SMALL_CELL = 5
# Three Monte Carlo SEs at 80% power.
_SIMULATION_BLUR = 0.005
# An odds ratio this much further from 1 than the risk ratio no longer passes for it.
_RARE_DISEASE_TOLERANCE = 1.1


def alpha_is_inflated(true: float, nominal: float, simulated: bool = False) -> bool:
    """Over 0.06 for a nominal 0.05, and past what Monte Carlo error could explain."""
    return true > 1.2 * nominal + simulated * (4 * math.sqrt(nominal / REPLICATES) + 2 / REPLICATES)


def advise(result: Result, skipped: str = "") -> Result:
    """The result with its advisories, the verdict on its power first. `skipped` names a limit that stopped a check."""
    found = [*_power(result), *_skipped(result, skipped), *_teeth(result), *_counts(result), *_assumptions(result)]
    return replace(result, advisories=tuple(found))


def falls_short(true_power: float | None, promised: float) -> bool:
    """Whether a claim fails its check. One that was not checked does not."""
    return true_power is not None and true_power < promised - POWER_TOLERANCE


def worth_simulating(result: Result) -> bool:
    """A search is slow, so it is made only where the formula has no answer or the check disagrees with it."""
    if not result.attainable or any(advisory.code.startswith("power_") for advisory in result.advisories):
        return True
    # A shortfall within the tolerance can still be 5% of the size.
    sized = result.design.question in ("size", "controls")
    return sized and (result.true_power or 0) < result.design.power - _SIMULATION_BLUR


def by_check(result: Result) -> str:
    return "exact enumeration" if check_kind(result) == "exact" else "simulation"


def checked_size(result: Result) -> str:
    """Where the check was made, as it reads inside a sentence."""
    if not result.design.confounder_r2:
        return "at this size"
    sizes = display.sizes(result.checked_cases or 0, result.checked_controls or 0)
    return f"at the size before adjustment for confounders ({sizes})"


def true_power_text(result: Result, power: float, target: float | None = None) -> str:
    if check_kind(result) == "exact":
        return display.chance(power, target)
    se = 100 * math.sqrt(power * (1 - power) / REPLICATES)
    return f"{display.chance(power, target)} (Monte Carlo SE {se:.2f} points)"


def _skipped(result: Result, limit: str) -> Iterator[Advisory]:
    if limit and result.true_power is None:
        yield Advisory("check_skipped", "warning", f"The {check_kind(result)} check was skipped. {limit}")
    elif limit:
        message = f"The search for the {check_kind(result)} answer was skipped. {limit}"
        yield Advisory("exact_search_skipped", "note", message)


def _gap(result: Result, true: float | None, claimed: float | None, where: str, remedy: str) -> Iterator[Advisory]:
    if true is None or claimed is None:
        return
    design = result.design
    stated, power = f"The {check_kind(result)} power of {design.test_name} {where} is", true_power_text(result, true)
    # Rounding a small study up can lift the formula's power well past the target, and the target is what was asked for.
    asked = claimed if design.question == "power" else design.power
    if falls_short(true, asked):
        yield Advisory("power_shortfall", "warning", f"{stated} only {power}. {remedy}".strip())
    elif true > asked + POWER_TOLERANCE and design.by_formula:
        yield Advisory("power_excess", "note", f"{stated} {power}. {remedy}".strip())


def _power(result: Result) -> Iterator[Advisory]:
    design, true = result.design, check(result)
    target, searched = display.percent(design.power), true.attainable is not None
    if design.question == "detectable":
        for side, claimed, power, found in (
            ("above", result.odds_ratio_above, true.power_above, true.odds_ratio_above),
            ("below", result.odds_ratio_below, true.power_below, true.odds_ratio_below),
        ):
            remedy = f"It has {target} power at " + (display.odds_ratio(found) if found else f"no odds ratio {side} 1")
            if claimed:
                where = f"at an odds ratio of {display.odds_ratio(claimed)}"
                where += f", {checked_size(result)}," * bool(design.confounder_r2)
                yield from _gap(result, power, design.power, where, f"{remedy}." if searched else "")
            elif found:
                yield Advisory("exact_attainable", "note", f"The test does better than the formula. {remedy}.")
    elif result.attainable:
        gap = list(_gap(result, true.power, result.power, checked_size(result), true_remedy(result)))
        yield from gap or _too_few_controls(result)
    elif true.attainable:
        better = f"The formula is too cautious: for {design.test_name}, {true_remedy(result)}"
        yield Advisory("exact_attainable", "note", better)
    elif searched and design.by_formula:
        most = display.chance(true.power or 0)
        need = f", and {target} takes {display.counted(true.minimum_cases, 'case')}" if true.minimum_cases else ""
        message = (
            f"It is out of reach by {by_check(result)} of {design.test_name} too, whose figures are the ones to trust: "
            f"with {MOST_CONTROLS_PER_CASE} controls per case power is {most}{need}."
        )
        yield Advisory("exact_unattainable", "note", message)


def _too_few_controls(result: Result) -> Iterator[Advisory]:
    """Near its ceiling power is so flat that a shortfall within the tolerance can take hundreds of controls to mend."""
    true = check(result)
    if result.design.question != "controls" or result.controls is None:
        return
    if true.attainable is False:
        yield Advisory("exact_unattainable", "note", f"By {by_check(result)}: {true_remedy(result)}")
    elif true.controls and true.controls > result.controls:
        yield Advisory("exact_needs_more", "note", f"By {by_check(result)}, {true_remedy(result)}")


def true_remedy(result: Result) -> str:
    """The true answer to a question of size or of controls, as a sentence; empty while it is not known."""
    target, true = display.percent(result.design.power), check(result)
    if true.cases:
        found, claimed, noun = true.cases, result.cases, "case"
    elif true.controls:
        found, claimed, noun = true.controls, result.controls or true.controls, "control"
    elif true.attainable is False:
        need = f"; that takes {display.counted(true.minimum_cases, 'case')}" if true.minimum_cases else ""
        return f"Even {MOST_CONTROLS_PER_CASE} controls per case do not give the test {target} power{need}."
    else:
        return ""
    verdict = f"{'needed' if found > claimed else 'enough'} for {target}"
    if found > claimed and (true.power or 0) >= result.design.power:
        verdict = f"needed before power stops dipping below {target}"
    adjusted = ", with adjustment" * bool(result.design.confounder_r2)
    return f"{display.counted(found, noun)} {'is' if found == 1 else 'are'} {verdict}{adjusted}."


def _teeth(result: Result) -> Iterator[Advisory]:
    first, lasting = result.first_cases or result.first_controls, result.exact_cases or result.exact_controls
    noun, target = "case" if result.first_cases else "control", display.percent(result.design.power)
    if not result.design.by_formula and first and lasting and first < lasting:
        message = (
            f"Power first reaches {target} at {display.counted(first, noun)}, but dips below it again; "
            f"from {display.count(lasting)} on it stays there."
        )
        yield Advisory("saw_tooth", "note", message)
    if result.exact_controls and result.stays_at_target is False:
        message = "With many more controls exact power falls below the target again: this design has none to spare."
        yield Advisory("falls_again", "warning", message)


def _counts(result: Result) -> Iterator[Advisory]:
    design, alpha = result.design, check(result).alpha
    if not result.attainable:
        return
    if alpha is not None and alpha_is_inflated(alpha, design.test_alpha, check_kind(result) == "simulated"):
        message = (
            f"At this size the true α of {design.test_name} is {display.number(alpha, 2)}, well above "
            f"{display.number(design.test_alpha)}."
        )
        message += " Fisher's exact test never exceeds α." * ("fisher" in design.model.tests)
        yield Advisory("alpha_inflated", "warning", message)
    counts = design.model.expected_counts(*planned(result))
    cell = min(counts, key=counts.__getitem__, default="")
    if cell and counts[cell] < SMALL_CELL * (1 - 1e-12):
        few = display.number(min(counts[cell], 4.9), 2)
        message = f"Expect only {few} {cell}, too few to trust a formula or an interval."
        if (empty := result.empty_cell_probability or 0) >= 0.01:
            message += f" The chance of an empty cell is {display.chance(empty)}."
        yield Advisory("small_cell", "warning", message)
    if result.controls and result.controls > MOST_CONTROLS_PER_CASE * result.cases and design.question == "controls":
        message = f"That is over {MOST_CONTROLS_PER_CASE} controls per case: a few more cases would save most of them."
        yield Advisory("near_ceiling", "warning", message)


def _assumptions(result: Result) -> Iterator[Advisory]:
    design = result.design
    if (risk_ratio := design.given("risk_ratio")) and abs(math.log(design.theta / risk_ratio)) > math.log(
        _RARE_DISEASE_TOLERANCE
    ):
        message = (
            f"The disease is not rare, so the study's odds ratio, {display.odds_ratio(design.theta)}, cannot be read "
            f"as the risk ratio, {display.odds_ratio(risk_ratio)}."
        )
        yield Advisory("not_rare", "warning", message)
    if design.question == "precision" and design.misclassifies and design.theta != 1:
        message = (
            f"The interval is centred on the weakened odds ratio, not on the true {display.odds_ratio(design.theta)}. "
            "Misclassification can make an interval narrower, but only around the wrong value."
        )
        yield Advisory("interval_biased", "warning", message)
    both = result.odds_ratio_above and result.odds_ratio_below
    if design.question == "detectable" and design.model.units_too_large and not both:
        message = (
            f"The search stops at an odds ratio of {display.count(INPUTS['odds_ratio'].limits[1])} per unit, and "
            "exposure varies by less than one unit. Give it in smaller units, such as milligrams for grams."
        )
        yield Advisory("units_too_large", "warning", message)
    if design.given("sides") == 1 and both:
        message = "A one-sided test detects only one of these two: its direction must be chosen in advance."
        yield Advisory("one_direction", "note", message)
    total = sum(design.given("case_shares") or ())
    if any(0.005 < abs(total / whole - 1) <= 0.2 for whole in (1, 100)):
        message = (
            f"The shares of cases add up to {display.number(total * (100 if total < 2 else 1), 4)}, not 100, so they "
            "are scaled as counts would be. If they are percentages, one is wrong."
        )
        yield Advisory("shares_rescaled", "note", message)
    if result.cost and design.given("budget") and result.cost > design.value("budget") * (1 + 1e-12):
        over = display.money(result.cost - design.value("budget"))
        yield Advisory("over_budget", "warning", f"This design costs {over} more than the budget.")
    if design.given("correlation") == 0:
        message = (
            "A correlation of 0 assumes that the matching factors have nothing to do with exposure. If it is unknown, "
            "0.2 is a cautious choice."
        )
        yield Advisory("no_correlation", "note", message)
