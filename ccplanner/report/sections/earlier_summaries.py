"""The tables of a pilot that has ordered levels, a measured exposure or covariates."""

from itertools import pairwise

from ccplanner.engine import display
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.histogram import bins_of
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE, Measured, Slope, scores_of
from ccplanner.report import cells
from ccplanner.report.document import Cell, Figure, Table
from ccplanner.report.wording.earlier import covariate_slopes, level, method, unit


def by_level(found: Analysis) -> Table:
    data = found.data
    scores = [Figure(display.number(score, 7), score) for score in scores_of(data.levels)]
    shown = data.has_doses and [one.name for one in data.levels] != [*map(str, scores)]
    rows: list[list[Cell]] = [
        [
            row.name or str(at),
            *[scores[at - 1]] * shown,
            *map(cells.count, (row.cases, row.controls)),
            *map(cells.estimate, (row.odds_ratio, row.lower, row.upper)),
        ]
        for at, row in enumerate(found.by_level, 1)
    ]
    note = f"Each level is compared with the first. The {level(found)} limits are Woolf's, or exact where a count is 0."
    if data.fit:
        note = f"Each level is compared with the first by {method(data)}, with {level(found)} limits."
        if any(row.odds_ratio is None for row in found.by_level):
            note += " A dash means that there are too few people for an odds ratio."
    header = [data.fit.exposure.name if data.fit else "Level", *["Dose"] * shown, "Cases", "Controls"]
    return Table("Each level", [*header, "Odds ratio", "Lower", "Upper"], rows, note)


def exposures(found: Analysis) -> list[Table]:
    """Returns the table of several exposures, if there are several. The marked row is the one analysed in full."""
    if not found.by_exposure:
        return []

    def exposed(yes: int, no: int) -> str:
        return f"{yes:,} of {yes + no:,}"

    rows: list[list[Cell]] = [
        [
            row.name,
            exposed(row.exposed_cases, row.unexposed_cases),
            exposed(row.exposed_controls, row.unexposed_controls),
            *map(cells.estimate, (row.odds_ratio, row.lower, row.upper)),
            cells.ABSENT if row.p is None else Figure(display.p_value(row.p), row.p),
        ]
        for row in found.by_exposure
    ]
    data = found.data
    allowed = [*["the sets" if data.sampling == "matched" else "the strata"] * data.stratified, *found.adjusted_for]
    note = f"Each row has everyone with a value of its exposure, and {level(found)} limits. "
    note += f"It allows for {display.listed(allowed)}, but not" if allowed else "It does not allow"
    ratio = "Rate ratio" if data.sampling == "denominators" else "Odds ratio"
    header = ["Exposure", "Cases exposed", "Controls exposed", ratio, "Lower", "Upper", "p"]
    marked = [row.name for row in found.by_exposure].index(data.exposure_name)
    return [Table("Each exposure", header, rows, f"{note} for the other exposures.", marked)]


def groups(measured: Measured, source: str = "") -> Table:
    def figure(value: float) -> Cell:
        # A mean needs the digits that tell it from the other.
        return Figure(display.number(value, 4 if abs(value) < 100 * measured.sd else 8), value)

    rows: list[list[Cell]] = [
        [name, cells.count(one.people), figure(one.mean), figure(one.sd), Figure(f"{one.skewness:z.2f}", one.skewness)]
        for name, one in (("Cases", measured.cases), ("Controls", measured.controls))
    ]
    note = f"The pooled SD is {figure(measured.sd)}. A bell-shaped spread has a skewness of 0. {source}"
    return Table(f"Measurements of {measured.name}", ["Group", "People", "Mean", "SD", "Skewness"], rows, note.strip())


def histogram(measured: Measured) -> Table:
    bins = bins_of(measured)
    cuts = [display.number(one.lower, 12) for one in bins[1:]]
    names = ["Any value"]
    if cuts:
        between = [f"{lower} to under {upper}" for lower, upper in pairwise(cuts)]
        names = [f"Under {cuts[0]}", *between, f"{cuts[-1]} and over"]
    rows: list[list[Cell]] = [
        [name, cells.count(one.cases), cells.count(one.controls)] for name, one in zip(names, bins, strict=True)
    ]
    note = f"Ranges with under {FEWEST_PEOPLE} cases or controls are joined, to protect their privacy."
    return Table("Histogram", [measured.name, "Cases", "Controls"], rows, note)


def with_limits(slope: Slope, confidence: float) -> list[Cell]:
    return [*map(cells.estimate, (slope.odds_ratio, *slope.limits(confidence)))]


def covariates(found: Analysis) -> Table:
    rows: list[list[Cell]] = [
        [one.name, *with_limits(one, found.data.confidence)] for one in covariate_slopes(found.data)
    ]
    note = f"Each is allowed for exposure and the others, and has {level(found)} limits."
    return Table("The covariates' own odds ratios", ["Covariate", "Odds ratio", "Lower", "Upper"], rows, note)


def estimates_of_fit(found: Analysis) -> Table:
    """Returns a regression's odds ratio in each unit that it has, and then without the covariates."""
    data, fit = found.data, found.data.fit
    assert fit
    size, name = data.measured.sd if data.measured else 1, f"Odds ratio {unit(data)}".strip()
    slopes = {name: fit.exposure.per(size)}
    if data.measured:
        slopes[f"Odds ratio per unit of {data.measured.name}"] = fit.exposure
    if fit.alone:
        slopes[f"{name}, without the covariates"] = fit.alone.per(size)
    rows: list[list[Cell]] = [[key, *with_limits(slope, data.confidence)] for key, slope in slopes.items()]
    note = f"By {method(data)}."
    if fit.grouped_by:
        groups = "matched sets" if data.sampling == "matched" else "strata"
        note += f" Each allows for the {groups} of “{fit.grouped_by}”, of which {fit.groups:,} have cases and controls."
    return Table(f"Estimates, with {level(found)} limits", ["", "Estimate", "Lower", "Upper"], rows, note, marked=0)


def crude_and_adjusted(found: Analysis) -> Table:
    figures = {
        "Crude": (found.odds_ratio, found.woolf_lower, found.woolf_upper),
        "Adjusted": (found.adjusted_odds_ratio, found.adjusted_lower, found.adjusted_upper),
    }
    rows: list[list[Cell]] = [[name, *map(cells.estimate, row)] for name, row in figures.items()]
    note = (
        f"Adjusted for {display.listed(found.adjusted_for)}. Both are for the same people, with {level(found)} limits."
    )
    return Table("Odds ratios of exposure", ["", "Odds ratio", "Lower", "Upper"], rows, note, marked=1)
