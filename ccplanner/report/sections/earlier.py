"""An earlier study's analysis, in words and tables."""

from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.likelihood import log_likelihoods, same_margins
from ccplanner.engine.observed.pairs import pair_counts
from ccplanner.engine.observed.summaries import Slope
from ccplanner.engine.pilot import is_adjusted
from ccplanner.engine.pilot_inputs import in_sets
from ccplanner.plots.earlier import (
    exposures_chart,
    forest_chart,
    histogram_chart,
    interval_chart,
    levels_chart,
    likelihood_chart,
)
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.sections import earlier_summaries as summaries
from ccplanner.report.sections.earlier_summaries import exposures
from ccplanner.report.wording.earlier import basis, flow, headline, level, unit
from ccplanner.report.wording.findings import advisories

__all__ = [
    "basis",
    "can_list_tables",
    "counts_table",
    "exposures",
    "exposures_blocks",
    "flow",
    "flow_table",
    "headline",
    "likelihood",
    "margins",
    "methods",
    "rates",
    "report_blocks",
    "summary",
]

MOST_LISTED_TABLES = 60
_MOST_PRINTED_STRATA = 60
# Each row is a name and the attributes that fill it. A row whose first attribute is None is left out.
_ESTIMATES = {
    "{method}, adjusted": ("adjusted_odds_ratio", "adjusted_lower", "adjusted_upper"),
    "Per SD, from the means": ("odds_ratio_per_sd", "lower", "upper"),
    "Woolf{crude}": ("odds_ratio", "woolf_lower", "woolf_upper"),
    "Mantel-Haenszel": ("mh_odds_ratio", "mh_lower", "mh_upper"),
    "Woolf's summary": ("woolf_summary_odds_ratio", "woolf_summary_lower", "woolf_summary_upper"),
    "Conditional, exact{unadjusted}": ("conditional_odds_ratio", "exact_lower", "exact_upper"),
    "Conditional, mid-P{unadjusted}": ("conditional_odds_ratio", "midp_lower", "midp_upper"),
    "Rate ratio{crude}": ("rate_ratio", "rate_ratio_lower", "rate_ratio_upper"),
    "Mantel-Haenszel rate ratio": ("mh_rate_ratio", "mh_rate_ratio_lower", "mh_rate_ratio_upper"),
}
_LOGISTIC = dict.fromkeys(("trend", "means"), "{unit}, by logistic regression")
_TESTS = {
    "Trend (Cochran-Armitage)": ("trend_p", "trend_chi2"),
    "Departure from an even trend (likelihood ratio)": ("departure_p", "departure_chi2"),
    "Cochran-Mantel-Haenszel{pairs}": ("cmh_p", "cmh_chi2"),
    "Homogeneity (Breslow-Day-Tarone)": ("homogeneity_p", "homogeneity_chi2"),
    "Wald{crude}": ("wald_p", "wald_chi2"),
    "Score (Pearson's χ²){crude}": ("score_p", "score_chi2"),
    "Conditional score{crude}": ("conditional_score_p", "conditional_score_chi2"),
    "Likelihood ratio{crude}": ("lr_p", "lr_chi2"),
    "Fisher (tables no likelier than that seen){crude}": ("fisher_p",),
    "Fisher, central (twice the smaller tail){crude}": ("fisher_central_p",),
    "Mid-P{crude}": ("midp_p",),
}


def _by_regression(data: EarlierData) -> bool:
    return bool(data.regression or data.fit)


def _needs_people(data: EarlierData) -> bool:
    """Whether only the regression gives valid figures, so that no method for plain counts is shown beside it."""
    return bool(data.fit and (data.sampling == "matched" or not data.strata))


def _named(name: str, data: EarlierData) -> str:
    """Returns a row's name, with what a reader must know to tell its figure from the headline."""
    return name.format(
        crude=", crude" if data.stratified or _by_regression(data) else "",
        unadjusted=", crude" if _by_regression(data) else "",
        method=f"{'Conditional logistic' if in_sets(data) else 'Logistic'} regression",
        unit=unit(data).replace("per", "Per"),
        pairs=" (McNemar)" if pair_counts(data) else "",
    )


def counts_table(data: EarlierData) -> Table:
    if data.measured:
        return summaries.groups(data.measured, data.source)
    if data.levels:
        levels: list[list[Cell]] = [
            [row.name or str(at), cells.count(row.cases), cells.count(row.controls)]
            for at, row in enumerate(data.levels, 1)
        ]
        return Table("Counts", ["Level", "Cases", "Controls"], levels, data.source)
    if pairs := pair_counts(data):
        both, case, control, neither = map(cells.count, pairs)
        by_case: list[list[Cell]] = [["Case exposed", both, case], ["Case unexposed", control, neither]]
        return Table("Pairs", ["", "Control exposed", "Control unexposed"], by_case, data.source)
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
    if data.sampling == "matched" and repeated:
        # Such a row's name only spells out its counts.
        return Table("Counts in each kind of set", [*groups, "Sets"], [row[1:] for row in rows], data.source)
    return Table("Counts", ["Stratum", *groups, "Sets"] if repeated else ["Stratum", *groups], rows, data.source)


def flow_table(data: EarlierData) -> list[Table]:
    """Returns the table of who was used and who was left out, if anyone was."""
    if not data.left_out:
        return []
    used = (*data.group_sizes, data.people_used)
    lost = {f"Left out because {one.reason}": (one.cases, one.controls, one.people) for one in data.left_out}
    cases, controls, people = map(sum, zip(used, *lost.values(), strict=True))
    flows = {"In the data": (cases, controls, people), **lost, "Used": used}
    rows: list[list[Cell]] = [[name, *map(cells.count, sizes)] for name, sizes in flows.items()]
    note = "All includes those who are not known to be cases or controls." if people > cases + controls else ""
    return [Table("Who was used", ["", "Cases", "Controls", "All"], rows, note, marked=len(rows) - 1)]


def _estimates(found: Analysis) -> Table:
    if _needs_people(found.data):
        return summaries.estimates_of_fit(found)
    # For strata alone, the regression has a row of its own below.
    repeated = not (in_sets(found.data) or _by_regression(found.data))
    rows: list[list[Cell]] = [
        [_named(name, found.data), *(cells.estimate(getattr(found, key)) for key in keys)]
        for name, keys in _ESTIMATES.items()
        if getattr(found, keys[0]) is not None and not (repeated and keys[0] == "adjusted_odds_ratio")
    ]
    notes = []
    if found.logistic_log_odds_ratio is not None and found.logistic_se is not None:
        name = _named(_LOGISTIC.get(found.estimate_by, "Logistic regression{unadjusted}"), found.data)
        slope = found.logistic_log_odds_ratio
        rows.append([name, *summaries.with_limits(Slope(name, slope, found.logistic_se), found.data.confidence)])
        notes.append(
            f"The {'crude ' if _by_regression(found.data) else ''}logistic slope is {display.number(slope, 4)}, with "
            f"SE {display.number(found.logistic_se, 4)}; the intercepts reflect only how people were sampled."
        )
    if found.se_log and found.error_factor:
        se, factor = display.number(found.se_log, 4), display.estimate(found.error_factor)
        notes.insert(0, f"Woolf's SE of the log odds ratio is {se}, and the error factor {factor}.")
    if found.data.sampling == "matched":
        notes.append("Only conditional methods are valid for matched sets. The crude figure is shown for contrast.")
    return Table(
        f"Estimates, with {level(found)} limits", ["Method", "Estimate", "Lower", "Upper"], rows, " ".join(notes)
    )


def _tests(found: Analysis) -> Table:
    stratified, rows = found.data.stratified, list[list[Cell]]()
    tests = {"Exact (tables no likelier than that seen)": ("exact_p",)} | _TESTS if stratified else _TESTS
    if _needs_people(found.data):
        tests = {name: keys for name, keys in _TESTS.items() if keys[0] == "departure_p"}
    if lead := {
        "means": "Difference in means (t-test)",
        "regression": "Wald, adjusted" if is_adjusted(found.data) else "Wald",
    }.get(found.estimate_by):
        tests = {lead: ("p",)} | tests
    for name, (key, *statistic) in tests.items():
        if (p := getattr(found, key)) is not None:
            chi2 = getattr(found, statistic[0]) if statistic else None
            shown = cells.ABSENT if chi2 is None else Figure(f"{chi2:,.2f}", chi2)
            rows.append([_named(name, found.data), shown, Figure(display.p_value(p), p)])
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


def _picture(found: Analysis) -> list[Block]:
    if found.data.measured:
        return [Plots([histogram_chart(found.data.measured)], 2.6)]
    if found.by_level:
        chart = levels_chart(found)
    elif found.estimate is None:
        return []
    else:
        chart = forest_chart(found) if found.data.stratified or _by_regression(found.data) else interval_chart(found)
    return [Plots([chart], chart.least_height / 90)]


def summary(found: Analysis) -> list[Block]:
    """Returns the table and the picture that suit the data, any rates, and the account of any people left out."""
    data, tables = found.data, list[Block]()
    if data.levels:
        tables = [summaries.by_level(found)]
    elif data.measured:
        tables = [summaries.groups(data.measured)]
    elif _by_regression(data):
        tables = [_estimates(found) if _needs_people(data) else summaries.crude_and_adjusted(found)]
    fitted = [_estimates(found)] if data.fit and not data.strata else []
    return [*tables, *_picture(found), *fitted, *rates(found), *flow_table(data)]


def exposures_blocks(found: Analysis) -> list[Block]:
    """Returns the table of several exposures and its forest plot, if there are several."""
    if not found.by_exposure:
        return []
    chart = exposures_chart(found)
    return [*exposures(found), Plots([chart], chart.least_height / 90)]


def likelihood(found: Analysis) -> list[Block]:
    """Returns the likelihood curves, if the headline is the odds ratio of one table."""
    one_table = found.estimate is not None and found.estimate_by in ("woolf", "exact") and not found.data.stratified
    return [Plots([likelihood_chart(found)])] if one_table else []


def methods(found: Analysis) -> list[Table]:
    by_stratum: list[list[Cell]] = [
        [row.name or str(at), *map(cells.estimate, (row.odds_ratio, row.lower, row.upper)), cells.chance(row.weight)]
        for at, row in enumerate(found.by_stratum, 1)
    ]
    strata = Table("Each stratum", ["Stratum", "Odds ratio", "Lower", "Upper", "Weight"], by_stratum)
    tables = [_estimates(found), _tests(found), strata]
    if found.by_level:
        tables.insert(0, summaries.by_level(found))
    if measured := found.data.measured:
        tables = [summaries.groups(measured), *tables, summaries.histogram(measured)]
    tables.insert(1 if found.data.strata else 2, summaries.covariates(found))
    return [table for table in tables if table.rows]


def can_list_tables(data: EarlierData) -> bool:
    if not data.strata or data.stratified or _by_regression(data):
        return False
    a, b, c, d = data.strata[0].counts
    return data.sampling == "controls" and 0 < min(a, d) + min(b, c) < MOST_LISTED_TABLES


def margins(found: Analysis, odds_ratio: float) -> list[Table]:
    """Returns the list of every table that has the observed margins."""
    if not can_list_tables(found.data):
        return []
    (a, b, c, d), rows = found.data.strata[0].counts, list[list[Cell]]()
    counts, probabilities = same_margins(found.data.strata[0], odds_ratio)
    for x, probability in zip(counts, probabilities, strict=True):
        table = map(cells.count, (x, a + b - x, a + c - x, d - a + x))
        rows.append(
            [
                *table,
                Figure(f"{probability:.6f}" if probability > 5e-7 else display.number(probability, 2), probability),
            ]
        )
    header = ["Exposed cases", "Unexposed cases", "Exposed controls", "Unexposed controls", "Probability"]
    ratio = float(log_likelihoods(found.data.strata[0], np.log([odds_ratio]))[1][0])
    note = (
        f"The table seen is marked. Against the odds ratio that fits it best, its log likelihood ratio is {ratio:.3f}."
    )
    title = f"Every table with these totals, if the odds ratio is {display.odds_ratio(odds_ratio)}"
    return [Table(title, header, rows, note, list(counts).index(a))]


def report_blocks(found: Analysis) -> list[Block]:
    long = len(found.data.strata) > _MOST_PRINTED_STRATA
    counts = (
        Paragraph(f"The study file has the counts of all {len(found.data.strata)} strata.")
        if long
        else counts_table(found.data)
    )
    tables = [table for table in methods(found) if len(table.rows) <= _MOST_PRINTED_STRATA]
    if not found.data.strata:
        # Their first table has the counts already.
        counts, *tables = replace(tables[0], note=f"{tables[0].note} {found.data.source}".strip()), *tables[1:]
    return [
        *exposures_blocks(found),
        Paragraph(headline(found), "answer"),
        Paragraph(basis(found)),
        *(Paragraph(advisory.message, advisory.severity) for advisory in advisories(found.findings)),
        counts,
        *flow_table(found.data),
        *_picture(found),
        *rates(found),
        *tables,
        *likelihood(found),
    ]
