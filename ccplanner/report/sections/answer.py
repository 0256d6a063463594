"""The answer in pictures, by other methods, and by other tests."""

import math
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.testing import Automatic
from ccplanner.engine.power.true_power import Exactly
from ccplanner.engine.questions.precision import IntervalAnswer
from ccplanner.engine.questions.size import SizeAnswer
from ccplanner.engine.solving.checking import checked_answer, checking_test
from ccplanner.engine.solving.diagnosis import alpha_is_inflated
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.true_terms import tested_by
from ccplanner.plots.power import power_charts, true_power_chart
from ccplanner.plots.precision import interval_chart, width_chart
from ccplanner.plots.returns import returns_chart
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.models import details
from ccplanner.report.sections.calculators import calculators
from ccplanner.report.terms import in_own_terms


def about_power(solution: Solution) -> tuple[Solution, list[Block]]:
    """A plan for precision has a power too, which needs a word of explanation."""
    if solution.spec.question.is_about_power:
        return solution, []
    said = f"With power as the chance that the confidence interval leaves out {solution.spec.scale.brief(1)}:"
    return checked_answer(replace(solution.fixed, planning=Automatic())), [Paragraph(said)]


def overview(solution: Solution) -> list[Block]:
    if isinstance(answer := solution.answer, IntervalAnswer):
        return [Plots([interval_chart(solution, answer), width_chart(solution, answer)])]
    return [Plots([sampling_chart(solution), returns_chart(solution)])]


def power_curves(solution: Solution) -> list[Block]:
    recorded, preface = about_power(solution.in_stated_terms)
    charts = power_charts(recorded, "Measured" if solution.spec.without_errors else "True")
    return in_own_terms(solution, [*preface, *(Plots(pair, 2.8) for pair in (charts[:2], charts[2:]) if pair)])


def methods(solution: Solution) -> list[Block]:
    solution, preface = about_power(solution)
    blocks = [*preface, *calculators(solution)]
    crossing = solution.true_answer.crossing if isinstance(solution.true_answer, SizeAnswer) else None
    if crossing and crossing.first < crossing.answer and not solution.spec.by_rule:
        teeth = (
            "Exact power rises in a saw tooth. It first reaches the target at "
            f"{display.counted(crossing.first, 'case')} "
            f"but dips again, so a plan by true power takes {crossing.answer:,}, from which it stays there."
        )
        blocks.append(Paragraph(teeth, "small"))
    return blocks


def tests(solution: Solution) -> list[Block]:
    solution, preface = about_power(solution)
    spec, kind = solution.spec, solution.check_basis
    cases, controls = solution.answer.checked_sizes
    theta = solution.answer.odds_ratio
    names = Entries.of(spec).described("test").choices
    rows: list[list[Cell]] = []
    inflated = []
    try:
        for test, name in names.items():
            if test in spec.model.tests and (other := tested_by(spec, test)).possible:
                method = checking_test(other, solution.answer)
                power = float(method.power(cases, controls, theta))
                alpha = method.alpha(cases, controls, theta) if method.can_see_alpha(cases, controls) else math.nan
                if (basis := "exact" if isinstance(method, Exactly) else "simulated") != kind:
                    name = f"{name} ({basis})"
                true_alpha = "not checked" if math.isnan(alpha) else cells.number(alpha)
                rows.append([name, cells.chance(power, solution.target), true_alpha])
                if alpha_is_inflated(alpha, spec.test.size, method.alpha_replicates(cases, controls)):
                    inflated.append(other.model.test_name)
        chart = true_power_chart(solution)
    except TooLarge as limit:
        return [Paragraph(f"The {kind} check was skipped. {limit}")]
    note = f"Each is from {display.count(solution.replicates)} simulated studies." if kind == "simulated" else ""
    if (empty := solution.expected.empty_cell_probability) is not None:
        note = f"The chance that the study ends with an empty cell is {display.chance(empty)}."
    if spec.test.null != 1:
        note += (
            f" Only one side of {spec.scale.brief(spec.test.null)} counts, so α is nominally "
            f"{display.number(spec.test.size)}."
        )
    if spec.by_rule:
        note += " The rule of thumb takes the adjusted study to be as good as this smaller one."
    title, header = f"With {display.sizes(cases, controls)}", ["Test", f"True power ({kind})", "True α"]
    if spec.by_rule:
        title, header = f"Unadjusted, with {display.sizes(cases, controls)}", ["Test", "Power", "α"]
    table = Table(title, header, rows, note, [row[0] for row in rows].index(names[spec.test.name]))
    warning = f"The real α is well above {display.number(spec.test.size)} for {display.listed(inflated)}."
    blocks: list[Block] = [*preface, table] if spec.by_rule else [*preface, table, Plots([chart], 2.7)]
    return [*blocks, Paragraph(warning, "warning")] if inflated else blocks


def expected(solution: Solution) -> list[Block]:
    return details(solution) if solution.answer.has_cases else []
