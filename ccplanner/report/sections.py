"""The sections that the window's tabs and the report share."""

import math

from ccplanner.engine import display, progress
from ccplanner.engine.advisories import alpha_is_inflated
from ccplanner.engine.errors import InputError
from ccplanner.engine.formula import critical_z
from ccplanner.engine.inputs import INPUTS, TEST_NAMES
from ccplanner.engine.methods import ByFormula, Exactly, TooLarge
from ccplanner.engine.result import Result, expected, planned_ratio
from ccplanner.engine.solve import checked_answer
from ccplanner.engine.unmatched import CELLS, Expected
from ccplanner.plots.power import power_charts, saw_tooth_chart
from ccplanner.plots.returns import returns_chart
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Equation, Paragraph, Plots, Table

_PROGRAMS = {
    "woolf": "ccplanner's default",
    "fleiss": "OpenEpi, Epi Info, Stata, PASS",
    "fleiss-cc": "OpenEpi, Epi Info, PASS",
    "kelsey": "OpenEpi, Epi Info",
    "exact": "R's exact2x2 (Fisher's test)",
}


def overview(result: Result, exact_overlay: bool = False) -> list[Block]:
    return [Plots([sampling_chart(result, exact_overlay), returns_chart(result)])]


def power_curves(result: Result) -> list[Block]:
    charts = power_charts(result)
    return [Plots(charts[:2]), Plots(charts[2:])]


def methods(result: Result) -> list[Block]:
    design, names = result.design, INPUTS["method"].choices
    detectable, refused = design.question == "detectable", []
    rows: list[list[Cell]] = []
    for index, (method, name) in enumerate(names.items()):
        try:
            with progress.step("Comparing the methods", index / len(names)):
                other = result if method == design.method else checked_answer(design.changed(method=method))
        except InputError as limit:
            rows.append([name, *["–"] * 4, _PROGRAMS[method]])
            refused.append(f"{name}: {limit.message}")
            continue
        found = (other.odds_ratio_above, other.odds_ratio_below)
        answer = (
            [cells.odds_ratio(value, "none") for value in found]
            if detectable
            else [cells.count(other.cases), cells.count(other.controls, "none enough")]
        )
        true = cells.chance(other.exact_power if other.attainable else None, design.power)
        claimed = cells.chance(other.power if other.attainable else other.power_ceiling, design.power)
        rows.append([name, *answer, claimed if other.attainable else f"at most {claimed}", true, _PROGRAMS[method]])
    header = [
        "Method",
        *(("Odds ratio above 1", "Below 1") if detectable else ("Cases", "Controls")),
        "Claimed power",
        "True power",
        "Used by",
    ]
    note = (
        f"True power is the exact power of {TEST_NAMES[design.test]} at each method's own answer. The formulas differ "
        "because each approximates it in its own way. OpenEpi and Epi Info round controls from the unrounded cases, so "
        "theirs can be a few fewer."
    )
    return [
        Table(
            "The same question by each method",
            header,
            rows,
            " ".join([note, *refused]),
            list(names).index(design.method),
        )
    ]


def exact_tests(result: Result) -> list[Block]:
    design, study, names = result.design, expected(result), INPUTS["test"].choices
    rows, inflated = [], []
    try:
        for test, name in names.items():
            exact = Exactly(design.changed(test=test))
            power = float(exact.power(study.cases, study.controls, study.odds_ratio))
            alpha = float(
                exact.rule(study.odds_ratio).power(study.cases, study.controls, study.exposure, study.exposure)
            )
            rows.append([name, cells.chance(power), cells.number(alpha)])
            inflated += [TEST_NAMES[test]] * alpha_is_inflated(alpha, design.alpha)
        chart = saw_tooth_chart(result)
    except TooLarge as limit:
        return [Paragraph(f"The exact check was skipped. {limit}", "warning")]
    title = f"Six tests, with {display.counted(study.cases, 'case')} and {display.counted(study.controls, 'control')}"
    empty = (
        f"The chance that the study ends with an empty cell is {display.chance(result.empty_cell_probability or 0)}."
    )
    warning = f"True α is well above {display.number(design.alpha)} for {', '.join(inflated)}."
    table = Table(title, ["Test", "Exact power", "True α"], rows, empty, list(names).index(design.test))
    return [table, Plots([chart], 2.7), *[Paragraph(warning, "warning")] * bool(inflated)]


def _se_equation(study: Expected, index: int) -> Equation:
    counts, se = [display.number(count, 4).replace(",", "") for count in study.counts], display.number(study.se, 4)
    typst = f'"SE"_{index} = sqrt({" + ".join(f"1/{chr(34)}{count}{chr(34)}" for count in counts)}) = "{se}"'
    return Equation(typst, f"SE{'₀₁'[index]} = √({' + '.join(f'1/{count}' for count in counts)}) = {se}")


def _size_formula(result: Result) -> list[Block]:
    design = result.design
    if design.method == "exact":
        return [Paragraph("Exact power is the total probability of all the tables that the test rejects.")]
    parts = ByFormula(design).formula(planned_ratio(result), expected(result).odds_ratio)
    values = zip(("E", "V₀", "V₁", "k"), (parts.effect, parts.null, parts.alternative, parts.continuity), strict=True)
    listed = ", ".join(f"{name} = {display.number(float(value), 5)}" for name, value in values)
    effect = "the log odds ratio" if design.method == "woolf" else "the difference in exposure"
    return [
        Paragraph("With c cases, the formula has the power wanted when"),
        Equation(
            "z_alpha sqrt(V_0 / c) + z_beta sqrt(V_1 / c) + k / c <= abs(E)", "zα·√(V₀/c) + zβ·√(V₁/c) + k/c ≤ |E|"
        ),
        Paragraph(
            f"where E is {effect}, V₀ and V₁ are its variances per case without and with the effect, k corrects for "
            f"continuity, and each z is a normal quantile. Here {listed}, "
            f"and z for α is {float(critical_z(design.alpha, design.sides)):.3f}."
        ),
    ]


def expected_tables(result: Result) -> list[Block]:
    study, theta = expected(result), display.odds_ratio(expected(result).odds_ratio)
    rows: list[list[Cell]] = []
    for name, case in (("No effect", study.null), (f"Odds ratio {theta}", study)):
        for group, at in (("Cases", 0), ("Controls", 2)):
            counts, shares = case.counts[at : at + 2], case.variance_shares[at : at + 2]
            rows.append([name if at == 0 else "", group, *map(cells.number, counts), *map(cells.chance, shares)])
    share, cell = max(zip(study.variance_shares, CELLS, strict=True))
    weakest = (
        f"The weakest link is the {cell}, with {display.chance(share)} of Woolf's variance at an odds ratio of {theta}."
    )
    header = ["If", "Group", "Exposed", "Unexposed", "Variance: exposed", "Variance: unexposed"]
    half = float(critical_z(0.05, 2)) * study.se
    interval = (
        "too wide to be of use"
        if half > 15
        else "about " + " to ".join(display.odds_ratio(study.odds_ratio * math.exp(sign * half)) for sign in (-1, 1))
    )
    return [
        Table("The 2×2 tables to expect, and each cell's share of the variance", header, rows, weakest),
        Paragraph("Woolf's standard error of the log odds ratio, without and with the effect:"),
        _se_equation(study.null, 0),
        _se_equation(study, 1),
        Paragraph(f"If the estimate is {theta}, its 95% confidence interval will be {interval}."),
        *_size_formula(result),
    ]
