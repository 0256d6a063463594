"""The tables of a pilot that has ordered levels, a measured exposure or covariates."""

from itertools import pairwise

from ccplanner.engine import display
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.histogram import bins_of
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE, Measured, Regression, Slope
from ccplanner.engine.observed.tables import ratio_limits
from ccplanner.report import cells
from ccplanner.report.document import Cell, Figure, Table
from ccplanner.report.wording.earlier import level


def by_level(found: Analysis) -> Table:
    rows: list[list[Cell]] = [
        [
            row.name or str(at),
            *map(cells.count, (row.cases, row.controls)),
            *map(cells.estimate, (row.odds_ratio, row.lower, row.upper)),
        ]
        for at, row in enumerate(found.by_level, 1)
    ]
    note = f"Each level is compared with the first. The {level(found)} limits are Woolf's, or exact where a count is 0."
    return Table("Each level", ["Level", "Cases", "Controls", "Odds ratio", "Lower", "Upper"], rows, note)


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
    return [*map(cells.estimate, (slope.odds_ratio, *ratio_limits(slope.odds_ratio, slope.se, confidence)))]


def covariates(found: Analysis, regression: Regression) -> Table:
    rows: list[list[Cell]] = [[one.name, *with_limits(one, found.data.confidence)] for one in regression.covariates]
    note = f"Each is allowed for exposure and the others, and has {level(found)} limits."
    return Table("The covariates' own odds ratios", ["Covariate", "Odds ratio", "Lower", "Upper"], rows, note)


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
