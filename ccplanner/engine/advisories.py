"""What a user must be told about an answer."""

from collections.abc import Iterator
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.inputs import MOST_CONTROLS_PER_CASE, TEST_NAMES
from ccplanner.engine.result import Advisory, Result, expected
from ccplanner.engine.unmatched import CELLS

POWER_TOLERANCE = 0.02
SMALL_CELL = 5


def alpha_is_inflated(true: float, nominal: float) -> bool:
    """Over 0.06 for a nominal 0.05."""
    return true > 1.2 * nominal


def advise(result: Result, skipped: str = "") -> Result:
    """The result with its advisories, the verdict on its power first. `skipped` names a limit that stopped a check."""
    found = [*_power(result), *_skipped(result, skipped), *_teeth(result), *_lasts(result), *_table(result)]
    return replace(result, advisories=tuple(found))


def _skipped(result: Result, limit: str) -> Iterator[Advisory]:
    if limit and result.exact_power is None:
        yield Advisory("check_skipped", "warning", f"The exact check was skipped. {limit}")
    elif limit:
        yield Advisory("exact_search_skipped", "note", f"The search for the exact answer was skipped. {limit}")


def _gap(result: Result, true: float | None, claimed: float | None, where: str, remedy: str) -> Iterator[Advisory]:
    if true is None or claimed is None:
        return
    design = result.design
    stated = f"The exact power of {TEST_NAMES[design.test]} {where} is"
    # Rounding a small study up can lift the formula's power well past the target, and the target is what was asked for.
    asked = claimed if design.question == "power" else design.power
    if true < asked - POWER_TOLERANCE:
        yield Advisory("power_shortfall", "warning", f"{stated} only {display.chance(true)}. {remedy}".strip())
    elif true > asked + POWER_TOLERANCE and design.method != "exact":
        yield Advisory("power_excess", "note", f"{stated} {display.chance(true)}. {remedy}".strip())


def _power(result: Result) -> Iterator[Advisory]:
    target, searched = display.percent(result.design.power), result.exact_attainable is not None
    if result.design.question == "detectable":
        for side, claimed, true, exact in (
            ("above", result.odds_ratio_above, result.exact_power_above, result.exact_odds_ratio_above),
            ("below", result.odds_ratio_below, result.exact_power_below, result.exact_odds_ratio_below),
        ):
            remedy = f"It has {target} power at " + (display.odds_ratio(exact) if exact else f"no odds ratio {side} 1")
            if claimed:
                where = f"at an odds ratio of {display.odds_ratio(claimed)}"
                yield from _gap(result, true, result.design.power, where, f"{remedy}." if searched else "")
            elif exact:
                yield Advisory("exact_attainable", "note", f"The test does better than the formula. {remedy}.")
    elif result.attainable:
        gap = list(_gap(result, result.exact_power, result.power, "at this size", exact_remedy(result)))
        yield from gap or _too_few_controls(result)
    elif result.exact_attainable:
        better = f"The formula is too cautious: for {TEST_NAMES[result.design.test]}, {exact_remedy(result)}"
        yield Advisory("exact_attainable", "note", better)
    elif searched and result.design.method != "exact":
        yield Advisory("exact_unattainable", "note", f"The exact check agrees. {exact_remedy(result)}")


def _too_few_controls(result: Result) -> Iterator[Advisory]:
    """Near its ceiling power is so flat that a shortfall within the tolerance can take hundreds of controls to mend."""
    if result.design.question != "controls" or result.controls is None:
        return
    if result.exact_attainable is False:
        yield Advisory("exact_unattainable", "note", f"By exact enumeration: {exact_remedy(result)}")
    elif result.exact_controls and result.exact_controls > result.controls:
        yield Advisory("exact_needs_more", "note", f"By exact enumeration, {exact_remedy(result)}")


def exact_remedy(result: Result) -> str:
    """The exact answer to a question of size or of controls, as a sentence; empty while it is not known."""
    target = display.percent(result.design.power)
    if result.exact_cases:
        exact, claimed, noun = result.exact_cases, result.cases, "case"
    elif result.exact_controls:
        exact, claimed, noun = result.exact_controls, result.controls or result.exact_controls, "control"
    elif result.exact_attainable is False:
        fewest = result.exact_minimum_cases
        need = f"; that takes {display.counted(fewest, 'case')}" if fewest else ""
        return f"Even {MOST_CONTROLS_PER_CASE} controls per case do not give the test {target} power{need}."
    else:
        return ""
    verdict = "needed" if exact > claimed else "enough"
    return f"{display.counted(exact, noun)} {'is' if exact == 1 else 'are'} {verdict} for {target}."


def _teeth(result: Result) -> Iterator[Advisory]:
    first, lasting = result.first_cases or result.first_controls, result.exact_cases or result.exact_controls
    if result.design.method != "exact" or not first or not lasting:
        return
    noun, target = "case" if result.first_cases else "control", display.percent(result.design.power)
    if first < lasting:
        message = (
            f"Power first reaches {target} at {display.counted(first, noun)}, but dips below it again; "
            f"from {display.count(lasting)} on it stays there."
        )
        yield Advisory("saw_tooth", "note", message)


def _lasts(result: Result) -> Iterator[Advisory]:
    if result.exact_controls and result.stays_at_target is False:
        message = "With many more controls exact power falls below the target again: this design has none to spare."
        yield Advisory("falls_again", "warning", message)


def _table(result: Result) -> Iterator[Advisory]:
    design = result.design
    if not result.attainable:
        return
    if result.exact_alpha is not None and alpha_is_inflated(result.exact_alpha, design.alpha):
        message = (
            f"At this size the true α of {TEST_NAMES[design.test]} is {display.number(result.exact_alpha, 2)}, well "
            f"above {display.number(design.alpha)}. Fisher's exact test never exceeds α."
        )
        yield Advisory("alpha_inflated", "warning", message)
    count, cell = min(zip(expected(result).counts, CELLS, strict=True))
    if count < SMALL_CELL * (1 - 1e-12):
        message = f"Expect only {display.number(min(count, 4.9), 2)} {cell}, too few to trust a formula or an interval."
        if (empty := result.empty_cell_probability or 0) >= 0.01:
            message += f" The chance of an empty cell is {display.chance(empty)}."
        yield Advisory("small_cell", "warning", message)
    if result.controls and result.controls > MOST_CONTROLS_PER_CASE * result.cases and design.question == "controls":
        message = f"That is over {MOST_CONTROLS_PER_CASE} controls per case: a few more cases would save most of them."
        yield Advisory("near_ceiling", "warning", message)
