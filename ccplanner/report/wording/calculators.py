"""What a reviewer will get from a textbook or a calculator."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.parts.analyses import Crude
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.solving.calculators import Calculated, by_openepi
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording.answer import power_words


def typed_figures(solution: Solution, found: Calculated) -> str:
    """Says what is typed into the calculators, and whether that leaves out part of the plan."""
    spec = solution.spec
    exposed = f"{display.percent(found.exposure)} of controls {spec.scale.vocabulary.exposed}"
    typed = f"{exposed} and an odds ratio of {display.odds_ratio(found.odds_ratio)}"
    is_plain = isinstance(spec.model, OneTableModel) and spec.analysis == Crude() and not spec.test_negative
    allows = spec.misclassification.present or spec.losses.present or spec.test.alpha != spec.planned_test.alpha
    if is_plain and not allows and spec.test.sides == 2:
        return typed
    alpha = display.powers_of_ten(display.number(spec.planned_test.alpha))
    return f"an unmatched, unadjusted study with a two-sided α of {alpha} and no allowances, {typed}"


def comparison_sentences(solution: Solution) -> Iterator[str]:
    formula = solution.formula
    if formula and formula.answer.attainable and formula.spec.planning != solution.spec.planning:
        words = power_words(formula)
        powers = "" if formula.spec.by_rule and solution.spec.by_rule else display.listed(words.true_powers())
        name = formula.spec.nearest_formula.name.in_sentence
        yield f"The textbook formula ({name}) gives {words.in_brief()}{powers and f', with a true power of {powers}'}."
    if (found := by_openepi(solution)) is None:
        yield "OpenEpi and Epi Info have no calculation for such a study."
    elif found.of_sizes:
        sizes = display.listed([f"{one.cases:,} and {one.controls:,} ({one.name})" for one in found.printed])
        yield f"For {typed_figures(solution, found)}, OpenEpi and Epi Info give cases and controls of {sizes}."
    else:
        plain, corrected = (display.chance(one.power) for one in found.printed)
        yield (
            f"For {typed_figures(solution, found)}, OpenEpi gives these sizes a power of {plain}, or {corrected} with "
            "a continuity correction."
        )
