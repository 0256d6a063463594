"""The answer in pictures, by other methods, and by other tests."""

from ccplanner.engine import display, progress
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inference.simulation import REPLICATES
from ccplanner.engine.solving.checking import checked_answer, checking_test
from ccplanner.engine.solving.diagnosis import alpha_is_inflated
from ccplanner.engine.solving.questions import Detectable, Precision, Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.power import power_charts, true_power_chart
from ccplanner.plots.precision import interval_chart, width_chart
from ccplanner.plots.returns import returns_chart
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import cells
from ccplanner.report.designs import DETAILS
from ccplanner.report.document import Block, Cell, Equation, Paragraph, Plots, Table
from ccplanner.report.mathematics import Brackets, Fraction, Root, Sub
from ccplanner.report.wording.designs import TERMS

# By design and method.
_PROGRAMS = {
    ("unmatched", "woolf"): "ccplanner's default",
    ("unmatched", "fleiss"): "OpenEpi, Epi Info, Stata, PASS",
    ("unmatched", "fleiss-cc"): "OpenEpi, Epi Info, PASS",
    ("unmatched", "kelsey"): "OpenEpi, Epi Info",
    ("unmatched", "exact"): "R's exact2x2, for Fisher's test only",
    ("matched", "dupont"): "PS, Stata",
    ("stratified", "woolson"): "Stata, R's samplesizeCMH",
    ("stratified", "nam"): "Stata, R's samplesizeCMH",
    ("continuous", "hsieh"): "R's powerMediation",
}


def about_power(solution: Solution) -> tuple[Solution, list[Block]]:
    """A plan for precision has a power too, which needs a word of explanation."""
    if not isinstance(solution.proposal.question, Precision):
        return solution, []
    said = "With power as the chance that the confidence interval leaves out 1:"
    return checked_answer(solution.fixed), [Paragraph(said)]


def overview(solution: Solution, exact_overlay: bool = False) -> list[Block]:
    if isinstance(question := solution.proposal.question, Precision):
        return [Plots([interval_chart(solution, question), width_chart(solution, question)])]
    return [Plots([sampling_chart(solution, exact_overlay), returns_chart(solution)])]


def power_curves(solution: Solution) -> list[Block]:
    solution, preface = about_power(solution)
    charts = power_charts(solution)
    return [*preface, Plots(charts[:2], 2.8), Plots(charts[2:], 2.8)]


def methods(solution: Solution) -> list[Block]:
    solution, preface = about_power(solution)
    proposal, names = solution.proposal, solution.proposal.described("method").choices
    detectable, notes, rows = isinstance(proposal.question, Detectable), list[str](), list[list[Cell]]()
    for index, (method, name) in enumerate(names.items()):
        used_by = _PROGRAMS.get((proposal.design.name, method), "")
        try:
            with progress.step("Comparing the methods", index / len(names)):
                other = (
                    solution if method == proposal.values["method"] else checked_answer(proposal.changed(method=method))
                )
        except InputError as limit:
            rows.append([name, *[cells.ABSENT] * 4, used_by])
            notes.append(f"{name}: {limit.message}")
            continue
        controls, found = cells.count(other.controls, "none enough"), other.answer
        answer = (
            [cells.odds_ratio(value, "none") for value in (found.above, found.below)]
            if detectable
            else [cells.count(found.cases), controls]
        )
        true = cells.chance(found.true_power if found.attainable else None, proposal.target)
        claimed = cells.chance(found.power if found.attainable else found.ceiling, proposal.target)
        rows.append([name, *answer, claimed if found.attainable else f"at most {claimed}", true, used_by])
    answers = ("Odds ratio above 1", "Below 1") if detectable else ("Cases", "Controls")
    header = ["Method", *answers, "Power by the method", "True power", "Used by"]
    said = [f"Each formula approximates {proposal.test_name} in its own way. True power is the test's at each answer."]
    if any("OpenEpi" in str(row[-1]) for row in rows):
        said.append(
            "If another program gives another number, look for it here. A continuity correction asks for more cases, "
            "as Fisher's exact test does. OpenEpi and Epi Info round controls from the unrounded cases, so theirs can "
            "be a few fewer."
        )
    crossing = solution.true_answer and solution.true_answer.crossing
    if crossing and isinstance(proposal.question, Size) and (first := crossing.first) < crossing.answer:
        said.append(
            f"Exact power rises in a saw tooth: it first reaches the target at {display.counted(first, 'case')}, and "
            f"stays there from {display.count(crossing.answer)}."
        )
    if not any(row[-1] for row in rows):
        header, rows = header[:-1], [row[:-1] for row in rows]
    table = Table(
        "The same question by each method",
        header,
        rows,
        " ".join(said + notes),
        list(names).index(proposal.values["method"]),
    )
    return [*preface, table]


def tests(solution: Solution) -> list[Block]:
    solution, preface = about_power(solution)
    proposal, (cases, controls), theta = solution.proposal, solution.answer.checked_sizes, solution.answer.odds_ratio
    kind, names, rows, inflated = solution.check_basis, proposal.described("test").choices, list[list[Cell]](), []
    try:
        for test, name in names.items():
            if (other := proposal.spread(test=test)).possible:
                method = checking_test(other, solution.answer)
                power, alpha = float(method.power(cases, controls, theta)), method.alpha(cases, controls, theta)
                rows.append([name, cells.chance(power), cells.number(alpha)])
                if alpha_is_inflated(alpha, proposal.test.alpha, kind == "simulated"):
                    inflated.append(other.test_name)
        chart = true_power_chart(solution)
    except TooLarge as limit:
        return [Paragraph(f"The {kind} check was skipped. {limit}", "warning")]
    note = f"Each is from {display.count(REPLICATES)} simulated studies." if kind == "simulated" else ""
    if (empty := solution.expected.empty_cell_probability) is not None:
        note = f"The chance that the study ends with an empty cell is {display.chance(empty)}."
    if proposal.allowances.confounder_r2:
        note += " They are checked at the size before adjustment for confounders."
    title, header = f"With {display.sizes(cases, controls)}", ["Test", f"True power ({kind})", "True α"]
    table = Table(title, header, rows, note, [row[0] for row in rows].index(names[proposal.test.name]))
    warning = f"True α is well above {display.number(proposal.test.alpha)} for {display.listed(inflated)}."
    return [*preface, table, Plots([chart], 2.7), *([Paragraph(warning, "warning")] if inflated else [])]


def expected(solution: Solution) -> list[Block]:
    details = DETAILS.get(solution.design.name)
    return [*(details(solution, solution.design) if details else []), *_formula(solution)]


def _formula(solution: Solution) -> list[Block]:
    proposal = solution.proposal
    if isinstance(proposal.question, Precision):
        return [
            Paragraph("With z the normal quantile for the confidence level, the upper limit over the lower is"),
            Equation(["K = exp", Brackets(["2·z·", Sub("SE", "1")])]),
        ]
    if not proposal.by_formula:
        return [Paragraph("True power is the share of all possible studies in which the test rejects.")]
    formula = proposal.nearest_formula
    effect = "the log odds ratio" if formula.key == "woolf" else TERMS[solution.design.name].formula_effect
    parts = formula.formula(solution.ratio, solution.answer.odds_ratio)
    values = zip(("E", "V₀", "V₁", "k"), (parts.effect, parts.null, parts.alternative, parts.continuity), strict=True)
    listed = ", ".join(f"{name} = {display.number(float(value), 5)}" for name, value in values)
    return [
        Paragraph("With c cases, the formula has the power wanted when"),
        Equation(
            [
                [Sub("z", "α"), "·", Root(Fraction(Sub("V", "0"), "c")), " + "],
                [Sub("z", "β"), "·", Root(Fraction(Sub("V", "1"), "c")), " + "],
                [Fraction("k", "c"), " ≤ ", Brackets("E", "||")],
            ]
        ),
        Paragraph(
            f"where E is {effect}, V₀ and V₁ are its variances per case without and with the effect, "
            f"k corrects for continuity, and each z is a normal quantile. Here {listed}, "
            f"and z for α is {float(proposal.test.z):.3f}."
        ),
    ]
