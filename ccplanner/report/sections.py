"""The sections that the window's tabs and the report share."""

from ccplanner.engine import display, progress
from ccplanner.engine.advisories import alpha_is_inflated, checked_size
from ccplanner.engine.answers import checked_answer, checked_study
from ccplanner.engine.designs.model import REPLICATES
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.formula import critical_z
from ccplanner.engine.methods import ByFormula, by_test
from ccplanner.engine.result import Result, check_kind, planned, planned_ratio, settled
from ccplanner.plots.power import power_charts, true_power_chart
from ccplanner.plots.precision import interval_chart, width_chart
from ccplanner.plots.returns import returns_chart
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import cells
from ccplanner.report.designs import TERMS
from ccplanner.report.document import Block, Cell, Equation, Paragraph, Plots, Table
from ccplanner.report.mathematics import Brackets, Fraction, Root, Sub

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


def about_power(result: Result) -> tuple[Result, list[Block]]:
    """A plan for precision has a power too, which needs a word of explanation."""
    if result.design.question != "precision":
        return result, []
    said = "With power as the chance that the confidence interval leaves out 1:"
    return checked_answer(settled(result)), [Paragraph(said)]


def overview(result: Result, exact_overlay: bool = False) -> list[Block]:
    if result.design.question == "precision":
        return [Plots([interval_chart(result), width_chart(result)])]
    return [Plots([sampling_chart(result, exact_overlay), returns_chart(result)])]


def power_curves(result: Result) -> list[Block]:
    result, preface = about_power(result)
    charts = power_charts(result)
    return [*preface, Plots(charts[:2], 2.8), Plots(charts[2:], 2.8)]


def methods(result: Result) -> list[Block]:
    result, preface = about_power(result)
    design, names = result.design, result.design.described("method").choices
    detectable, notes, rows = design.question == "detectable", list[str](), list[list[Cell]]()
    for index, (method, name) in enumerate(names.items()):
        used_by = _PROGRAMS.get((design.design, method), "")
        try:
            with progress.step("Comparing the methods", index / len(names)):
                other = result if method == design.method else checked_answer(design.changed(method=method))
        except InputError as limit:
            rows.append([name, *[cells.ABSENT] * 4, used_by])
            notes.append(f"{name}: {limit.message}")
            continue
        answer = (
            [cells.odds_ratio(value, "none") for value in (other.odds_ratio_above, other.odds_ratio_below)]
            if detectable
            else [cells.count(other.cases), cells.count(other.controls, "none enough")]
        )
        true = cells.chance(other.true_power if other.attainable else None, design.power)
        claimed = cells.chance(other.power if other.attainable else other.power_ceiling, design.power)
        rows.append([name, *answer, claimed if other.attainable else f"at most {claimed}", true, used_by])
    answers = ("Odds ratio above 1", "Below 1") if detectable else ("Cases", "Controls")
    header = ["Method", *answers, "Power by the method", "True power", "Used by"]
    said = [f"Each formula approximates {design.test_name} in its own way. True power is the test's at each answer."]
    if any("OpenEpi" in str(row[-1]) for row in rows):
        said.append(
            "If another program gives another number, look for it here. A continuity correction asks for more cases, "
            "as Fisher's exact test does. OpenEpi and Epi Info round controls from the unrounded cases, so theirs can "
            "be a few fewer."
        )
    if (first := result.first_cases) and result.exact_cases and first < result.exact_cases:
        said.append(
            f"Exact power rises in a saw tooth: it first reaches the target at {display.counted(first, 'case')}, and "
            f"stays there from {display.count(result.exact_cases)}."
        )
    if not any(row[-1] for row in rows):
        header, rows = header[:-1], [row[:-1] for row in rows]
    table = Table(
        "The same question by each method", header, rows, " ".join(said + notes), list(names).index(design.method)
    )
    return [*preface, table]


def tests(result: Result) -> list[Block]:
    result, preface = about_power(result)
    (design, cases, controls), theta = checked_study(result), planned(result).odds_ratio
    kind, names, rows, inflated = check_kind(result), design.described("test").choices, list[list[Cell]](), []
    try:
        for test, name in names.items():
            if (other := design.spread(test=test)).possible:
                method = by_test(other, controls / cases)
                power, alpha = float(method.power(cases, controls, theta)), method.alpha(cases, controls, theta)
                rows.append([name, cells.chance(power), cells.number(alpha)])
                inflated += [other.test_name] * alpha_is_inflated(alpha, design.test_alpha, kind == "simulated")
        chart = true_power_chart(result)
    except TooLarge as limit:
        return [Paragraph(f"The {kind} check was skipped. {limit}", "warning")]
    note = f"Each is from {display.count(REPLICATES)} simulated studies." * (kind == "simulated")
    if result.empty_cell_probability is not None:
        note = f"The chance that the study ends with an empty cell is {display.chance(result.empty_cell_probability)}."
    note += f" They are checked {checked_size(result)}." * bool(result.design.confounder_r2)
    title, header = f"With {display.sizes(cases, controls)}", ["Test", f"True power ({kind})", "True α"]
    table = Table(title, header, rows, note, [row[0] for row in rows].index(names[design.test]))
    warning = f"True α is well above {display.number(design.test_alpha)} for {display.listed(inflated)}."
    return [*preface, table, Plots([chart], 2.7), *[Paragraph(warning, "warning")] * bool(inflated)]


def expected(result: Result) -> list[Block]:
    return [*TERMS[result.design.design].details(result), *_formula(result)]


def _formula(result: Result) -> list[Block]:
    design = result.design
    if design.question == "precision":
        return [
            Paragraph("With z the normal quantile for the confidence level, the upper limit over the lower is"),
            Equation(["K = exp", Brackets(["2·z·", Sub("SE", "1")])]),
        ]
    if not design.by_formula:
        return [Paragraph("True power is the share of all possible studies in which the test rejects.")]
    parts = ByFormula(design).formula(planned_ratio(result), planned(result).odds_ratio)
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
            f"where E is {design.model.effect_name}, V₀ and V₁ are its variances per case without and with the effect, "
            f"k corrects for continuity, and each z is a normal quantile. Here {listed}, "
            f"and z for α is {float(critical_z(design.test_alpha, design.sides)):.3f}."
        ),
    ]
