"""An earlier study's analysis, in words and tables."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.observed.data import COMPARED, EarlierData
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.likelihood import log_likelihoods, same_margins
from ccplanner.engine.observed.tables import z_value
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.plots.earlier import forest_chart, likelihood_chart
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.wording.findings import advisories

MOST_LISTED_TABLES = 60
_MOST_PRINTED_STRATA = 60
_LEADS = {
    "woolf": "Counts of this size suit Woolf's interval and the Wald test",
    "exact": "Small counts and matched sets need the exact conditional estimate, interval and central test",
    "mantel-haenszel": "The Mantel-Haenszel estimate and test allow for the strata",
    "rate-ratio": "This compares the cases with their known denominators",
    "trend": "Each level is one step above the last. By the Cochran-Armitage test for trend",
    "means": "This comes from the difference in means. By the t-test",
    "regression": "Logistic regression allows for the covariates, with Wald's interval and test",
}
# Each row is a name and the attributes that fill it. A row whose first attribute is None is left out.
_ESTIMATES = {
    "Woolf{crude}": ("odds_ratio", "woolf_lower", "woolf_upper"),
    "Mantel-Haenszel": ("mh_odds_ratio", "mh_lower", "mh_upper"),
    "Woolf's summary": ("woolf_summary_odds_ratio", "woolf_summary_lower", "woolf_summary_upper"),
    "Conditional, exact": ("conditional_odds_ratio", "exact_lower", "exact_upper"),
    "Conditional, mid-P": ("conditional_odds_ratio", "midp_lower", "midp_upper"),
    "Rate ratio{crude}": ("rate_ratio", "rate_ratio_lower", "rate_ratio_upper"),
    "Mantel-Haenszel rate ratio": ("mh_rate_ratio", "mh_rate_ratio_lower", "mh_rate_ratio_upper"),
}
_TESTS = {
    "Cochran-Mantel-Haenszel": ("cmh_p", "cmh_chi2"),
    "Homogeneity (Breslow-Day-Tarone)": ("homogeneity_p", "homogeneity_chi2"),
    "Wald{crude}": ("wald_p", "wald_chi2"),
    "Score (Pearson's χ²){crude}": ("score_p", "score_chi2"),
    "Conditional score{crude}": ("conditional_score_p", "conditional_score_chi2"),
    "Likelihood ratio{crude}": ("lr_p", "lr_chi2"),
    "Fisher (tables no likelier than that seen){crude}": ("fisher_p",),
    "Fisher, central (twice the smaller tail){crude}": ("fisher_central_p",),
    "Mid-P{crude}": ("midp_p",),
}


def _level(found: Analysis) -> str:
    return INPUTS["confidence"].shown(found.data.confidence)


def headline(found: Analysis) -> str:
    noun = "rate ratio" if found.data.sampling == "denominators" else "odds ratio"
    if found.estimate is None:
        return f"These counts give no {noun}"
    noun = f"adjusted {noun}" if found.data.stratified else noun
    text = f"{noun.capitalize()} {display.odds_ratio(found.estimate)}"
    if found.lower is None or found.upper is None:
        return text
    return f"{text} ({_level(found)} interval {display.odds_ratio(found.lower)} to {display.odds_ratio(found.upper)})"


def basis(found: Analysis) -> str:
    said = []
    if found.estimate is not None:
        p = "" if found.p is None else f": p = {display.p_value(found.p)}".replace("= <", "<")
        said.append(f"{_LEADS[found.estimate_by]}{p}.")
    if found.exposure is not None:
        ends = (found.exposure_lower, found.exposure_upper)
        interval = "" if None in ends else f" ({' to '.join(display.percent(end or 0) for end in ends)})"
        said.append(
            f"Exposure among the {COMPARED[found.data.sampling]} is {display.percent(found.exposure)}{interval}."
        )
    return " ".join(said)


def counts_table(data: EarlierData) -> Table:
    compared = "Denominator" if data.sampling == "denominators" else "Controls"

    def figure(value: float) -> Cell:
        return Figure(display.number(value, 10), value)

    if not data.stratified:
        a, b, c, d = map(figure, data.strata[0].counts)
        return Table("Counts", ["", "Exposed", "Unexposed"], [["Cases", a, b], [compared, c, d]], data.source)
    repeated = any(row.sets > 1 for row in data.strata)
    rows: list[list[Cell]] = [
        [row.name or str(at), *map(figure, (*row.counts, row.sets) if repeated else row.counts)]
        for at, row in enumerate(data.strata, 1)
    ]
    groups = [f"{group}, {kind}" for group in ("Cases", compared) for kind in ("exposed", "unexposed")]
    return Table("Counts", ["Stratum", *groups, "Sets"] if repeated else ["Stratum", *groups], rows, data.source)


def _estimates(found: Analysis) -> Table:
    stratified = found.data.stratified
    rows: list[list[Cell]] = [
        [name.format(crude=", crude" if stratified else ""), *(cells.odds_ratio(getattr(found, key)) for key in keys)]
        for name, keys in _ESTIMATES.items()
        if getattr(found, keys[0]) is not None
    ]
    notes = []
    if found.logistic_log_odds_ratio is not None and found.logistic_se is not None:
        slope, half = found.logistic_log_odds_ratio, found.logistic_se * z_value(found.data.confidence)
        rows.append(["Logistic regression", *(cells.odds_ratio(math.exp(slope + sign * half)) for sign in (0, -1, 1))])
        notes.append(
            f"The logistic slope is {display.number(slope, 4)}, with SE {display.number(found.logistic_se, 4)}; the "
            "intercepts reflect only how people were sampled."
        )
    if found.se_log and found.error_factor:
        se, factor = display.number(found.se_log, 4), display.odds_ratio(found.error_factor)
        notes.insert(0, f"Woolf's SE of the log odds ratio is {se}, and the error factor {factor}.")
    if found.data.sampling == "matched":
        notes.append("Only conditional methods are valid for matched sets. The crude figure is shown for contrast.")
    return Table(
        f"Estimates, with {_level(found)} limits", ["Method", "Estimate", "Lower", "Upper"], rows, " ".join(notes)
    )


def _tests(found: Analysis) -> Table:
    stratified, rows = found.data.stratified, list[list[Cell]]()
    tests = {"Exact (tables no likelier than that seen)": ("exact_p",)} | _TESTS if stratified else _TESTS
    for name, (key, *statistic) in tests.items():
        if (p := getattr(found, key)) is not None:
            chi2 = getattr(found, statistic[0]) if statistic else None
            shown = cells.ABSENT if chi2 is None else Figure(f"{chi2:,.2f}", chi2)
            rows.append([name.format(crude=", crude" if stratified else ""), shown, Figure(display.p_value(p), p)])
    degrees = display.counted(found.homogeneity_df or 0, "degree")
    note = f"Homogeneity asks whether the strata share one odds ratio, on {degrees} of freedom."
    return Table("Two-sided tests", ["Test", "χ²", "p"], rows, "" if found.homogeneity_df is None else note)


def rates(found: Analysis) -> list[Table]:
    if found.rate_exposed is None or found.rate_unexposed is None:
        return []
    difference = found.rate_difference, found.rate_difference_lower, found.rate_difference_upper
    figures = {
        "Exposed": (found.rate_exposed, None, None),
        "Unexposed": (found.rate_unexposed, None, None),
        "Difference": difference,
    }
    rows: list[list[Cell]] = [
        [name, *(cells.number(None if rate is None else 100_000 * rate) for rate in row)]
        for name, row in figures.items()
    ]
    blocks = [Table("Rates per 100,000 of the denominator", ["Group", "Rate", "Lower", "Upper"], rows)]
    if (full := found.rate_ratio_se_log) and found.sampled_se:
        losses: list[list[Cell]] = [["The whole base", cells.number(full), cells.ABSENT]]
        losses += [[f"{m} per case", cells.number(se), cells.change(se / full - 1)] for m, se in found.sampled_se]
        blocks.append(Table("What sampling controls would lose", ["Controls", "SE of the log ratio", "Change"], losses))
    return blocks


def summary(found: Analysis) -> list[Block]:
    """The picture that suits the counts, and the rates if there are any."""
    if found.estimate is None:
        return [*rates(found)]
    if found.data.stratified:
        chart = forest_chart(found)
        return [Plots([chart], max(chart.least_height / 90, 2.4)), *rates(found)]
    return (
        [*rates(found)] if found.data.sampling == "denominators" else [Plots([likelihood_chart(found)]), *rates(found)]
    )


def methods(found: Analysis) -> list[Table]:
    by_stratum: list[list[Cell]] = [
        [row.name or str(at), *map(cells.odds_ratio, (row.odds_ratio, row.lower, row.upper)), cells.chance(row.weight)]
        for at, row in enumerate(found.by_stratum, 1)
    ]
    strata = Table("Each stratum", ["Stratum", "Odds ratio", "Lower", "Upper", "Weight"], by_stratum)
    return [table for table in (_estimates(found), _tests(found), strata) if table.rows]


def can_list_tables(data: EarlierData) -> bool:
    if not data.strata or data.stratified or data.regression:
        return False
    a, b, c, d = data.strata[0].counts
    return data.sampling == "controls" and 0 < min(a, d) + min(b, c) < MOST_LISTED_TABLES


def margins(found: Analysis, odds_ratio: float) -> list[Table]:
    """Every table with the margins seen."""
    if not can_list_tables(found.data):
        return []
    (a, b, c, d), rows = found.data.strata[0].counts, list[list[Cell]]()
    counts, chances = same_margins(found.data.strata[0], odds_ratio)
    for x, chance in zip(counts, chances, strict=True):
        table = map(cells.count, (x, a + b - x, a + c - x, d - a + x))
        rows.append([*table, Figure(f"{chance:.6f}" if chance > 5e-7 else display.number(chance, 2), chance)])
    header = ["Exposed cases", "Unexposed cases", "Exposed controls", "Unexposed controls", "Probability"]
    ratio = float(log_likelihoods(found.data.strata[0], np.log([odds_ratio]))[1][0])
    note = (
        f"The table seen is marked. Against the odds ratio that fits it best, its log likelihood ratio is {ratio:.3f}."
    )
    title = f"Every table with these margins, if the odds ratio is {display.odds_ratio(odds_ratio)}"
    return [Table(title, header, rows, note, list(counts).index(a))]


def report_blocks(found: Analysis) -> list[Block]:
    long = len(found.data.strata) > _MOST_PRINTED_STRATA
    counts = (
        Paragraph(f"The study file has the counts of all {len(found.data.strata)} strata.")
        if long
        else counts_table(found.data)
    )
    return [
        Paragraph(headline(found), "answer"),
        Paragraph(basis(found)),
        *(Paragraph(advisory.message, advisory.severity) for advisory in advisories(found.findings)),
        counts,
        *summary(found),
        *(table for table in methods(found) if len(table.rows) <= _MOST_PRINTED_STRATA),
    ]
