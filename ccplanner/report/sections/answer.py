"""The answer in pictures, by other methods, and by other tests."""

import math

from ccplanner.engine import display
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.solving.checking import checked_answer, checking_test
from ccplanner.engine.solving.diagnosis import alpha_is_inflated
from ccplanner.engine.solving.methods import Exactly
from ccplanner.engine.solving.questions import Precision, Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.power import power_charts, true_power_chart
from ccplanner.plots.precision import interval_chart, width_chart
from ccplanner.plots.returns import returns_chart
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import cells
from ccplanner.report.designs import DETAILS
from ccplanner.report.document import Block, Cell, Equation, Paragraph, Plots, Table
from ccplanner.report.mathematics import Brackets, Fraction, Root, Sub
from ccplanner.report.sections.calculators import calculators
from ccplanner.report.sections.terms import in_own_terms
from ccplanner.report.wording.designs import TERMS

_FORMULA_EFFECTS = {"woolf": "the log odds ratio", "gail": "the score for exposure, given the confounders"}


def about_power(solution: Solution) -> tuple[Solution, list[Block]]:
    """A plan for precision has a power too, which needs a word of explanation."""
    if not isinstance(solution.proposal.question, Precision):
        return solution, []
    said = f"With power as the chance that the confidence interval leaves out {solution.proposal.scale.brief(1)}:"
    return checked_answer(solution.fixed.changed(method=None)), [Paragraph(said)]


def overview(solution: Solution) -> list[Block]:
    if isinstance(question := solution.proposal.question, Precision):
        return [Plots([interval_chart(solution, question), width_chart(solution, question)])]
    return [Plots([sampling_chart(solution), returns_chart(solution)])]


def power_curves(solution: Solution) -> list[Block]:
    recorded, preface = about_power(solution.as_recorded)
    charts = power_charts(recorded)
    return in_own_terms(solution, [*preface, *(Plots(pair, 2.8) for pair in (charts[:2], charts[2:]) if pair)])


def methods(solution: Solution) -> list[Block]:
    formula = _formula(solution)
    solution, preface = about_power(solution)
    crossing = solution.true_answer and solution.true_answer.crossing
    blocks = [*preface, *calculators(solution)]
    if (
        crossing
        and isinstance(solution.proposal.question, Size)
        and not solution.proposal.by_rule
        and crossing.first < crossing.answer
    ):
        teeth = (
            "Exact power rises in a saw tooth. It first reaches the target at "
            f"{display.counted(crossing.first, 'case')} "
            f"but dips again, so a plan by true power takes {crossing.answer:,}, from which it stays there."
        )
        blocks.append(Paragraph(teeth, "small"))
    return [*blocks, *formula]


def tests(solution: Solution) -> list[Block]:
    solution, preface = about_power(solution)
    proposal, (cases, controls), theta = solution.proposal, solution.answer.checked_sizes, solution.answer.odds_ratio
    kind, names, rows, inflated = solution.check_basis, proposal.described("test").choices, list[list[Cell]](), []
    try:
        for test, name in names.items():
            if test in solution.design.tests and (other := proposal.spread(test=test)).possible:
                method = checking_test(other, solution.answer)
                power = float(method.power(cases, controls, theta))
                alpha = method.alpha(cases, controls, theta) if method.can_see_alpha else math.nan
                if (basis := "exact" if isinstance(method, Exactly) else "simulated") != kind:
                    name = f"{name} ({basis})"
                true_alpha = cells.number(alpha) if method.can_see_alpha else "not checked"
                rows.append([name, cells.chance(power, proposal.given("power")), true_alpha])
                if alpha_is_inflated(
                    alpha, proposal.test.size, other.design.replicates if basis == "simulated" else math.inf
                ):
                    inflated.append(other.test_name)
        chart = true_power_chart(solution)
    except TooLarge as limit:
        return [Paragraph(f"The {kind} check was skipped. {limit}", "warning")]
    note = f"Each is from {display.count(solution.design.replicates)} simulated studies." if kind == "simulated" else ""
    if (empty := solution.expected.empty_cell_probability) is not None:
        note = f"The chance that the study ends with an empty cell is {display.chance(empty)}."
    if proposal.test.null != 1:
        note += (
            f" Only one side of {proposal.scale.brief(proposal.test.null)} counts, so α is nominally "
            f"{display.number(proposal.test.size)}."
        )
    if proposal.by_rule:
        note += " The rule of thumb takes the adjusted study to be as good as this smaller one."
    title, header = f"With {display.sizes(cases, controls)}", ["Test", f"True power ({kind})", "True α"]
    if proposal.by_rule:
        title, header = f"Unadjusted, with {display.sizes(cases, controls)}", ["Test", "Power", "α"]
    table = Table(title, header, rows, note, [row[0] for row in rows].index(names[proposal.test.name]))
    warning = f"The real α is well above {display.number(proposal.test.size)} for {display.listed(inflated)}."
    blocks: list[Block] = [*preface, table] if proposal.by_rule else [*preface, table, Plots([chart], 2.7)]
    return [*blocks, Paragraph(warning, "warning")] if inflated else blocks


def expected(solution: Solution) -> list[Block]:
    if not solution.has_sizes and solution.proposal.pool:
        return []
    if not (details := DETAILS.get(type(solution.design))):
        return []
    recorded = solution.as_recorded
    counts = "The counts here are as they will be recorded, errors and all."
    if solution.design.name == "stratified" and recorded.design.misclassification.present:
        # Its table is of shares, and not of counts.
        true = solution.proposal.scale.speak(
            "The shares exposed here are true ones, and not those that will be recorded."
        )
        return [Paragraph(true, "note"), *details(solution, solution.design)]
    return in_own_terms(solution, details(recorded, recorded.design), counts)


def _formula(solution: Solution) -> list[Block]:
    proposal = solution.proposal
    if isinstance(proposal.question, Precision):
        return [
            Paragraph("With z the normal quantile for the confidence level, the upper limit over the lower is"),
            Equation(["K = exp", Brackets(["2·z·", Sub("SE", "1")])]),
        ]
    formula = proposal.as_released.nearest_formula
    effect = _FORMULA_EFFECTS.get(formula.key, TERMS[solution.design.name].formula_effect)
    if proposal.test.null != 1:
        effect += ", less its value at the null"
    parts = formula.formula(solution.ratio, solution.answer.odds_ratio)
    values = zip(("E", "V₀", "V₁", "k"), (parts.effect, parts.null, parts.alternative, parts.continuity), strict=True)
    listed = ", ".join(f"{name} = {display.number(float(value), 5)}" for name, value in values)
    return [
        Paragraph("True power is the share of all possible studies in which the test rejects."),
        Paragraph(f"With c cases, {formula.name.in_sentence} claims the power wanted when"),
        Equation(
            [
                [Sub("z", "α"), "·", Root(Fraction(Sub("V", "0"), "c")), " + "],
                [Sub("z", "β"), "·", Root(Fraction(Sub("V", "1"), "c")), " + "],
                [Fraction("k", "c"), " ≤ ", Brackets("E", "||")],
            ]
        ),
        Paragraph(
            f"where E is {proposal.scale.speak(effect)}, V₀ and V₁ are its variances per case without and with "
            "the effect, "
            f"k corrects for continuity, and each z is a normal quantile. Here {listed}, "
            f"and z for α is {float(proposal.test.z):.3f}."
        ),
    ]
