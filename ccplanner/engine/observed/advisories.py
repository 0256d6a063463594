"""What a user must be told about an earlier study's counts."""

from collections.abc import Iterator, Sequence

from ccplanner.engine import display
from ccplanner.engine.advisories import SMALL_CELL
from ccplanner.engine.observed import rates
from ccplanner.engine.observed.data import Stratum
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.law import MOST_TERMS
from ccplanner.engine.observed.profile import room
from ccplanner.engine.observed.tables import Table, pooled
from ccplanner.engine.result import Advisory
from ccplanner.engine.two_by_two import CELLS

CONFOUNDING = 0.1
HETEROGENEITY_P = 0.05
_ONE_SIDED = "and its interval has only one useful end. Nothing was added to the counts."


def sparse(tables: Sequence[Table]) -> bool:
    """Most of these informative tables have a small cell."""
    return 2 * sum(t.sets for t in tables if min(t.cells) < SMALL_CELL) > sum(t.sets for t in tables)


def _named(rows: Sequence[Stratum]) -> str:
    names = [row.name for row in rows[:5] if row.name]
    count = sum(row.sets for row in rows)
    listed = f" ({', '.join(names)}{' and others' if len(rows) > len(names) else ''})" if names else ""
    return f"{display.count(count)} {'stratum' if count == 1 else 'strata'}{listed}"


def _extreme(ratio: float | None) -> str:
    return "infinite" if ratio else "0"


def _confounding(crude: float | None, adjusted: float | None, noun: str, groups: str) -> Iterator[Advisory]:
    if crude is None or adjusted is None or adjusted * (1 - CONFOUNDING) <= crude <= adjusted * (1 + CONFOUNDING):
        return
    before, after = ("infinite" if x == float("inf") else display.odds_ratio(x) for x in (crude, adjusted))
    message = (
        f"The {noun} is {before} when the {groups} are ignored, but {after} when they are allowed for "
        f"(Mantel-Haenszel). Ignoring the {groups} would mislead: use the adjusted figure."
    )
    yield Advisory("confounding", "note", message)


def _one_table(found: Analysis, table: Table) -> Iterator[Advisory]:
    a, b, c, d = table.cells
    margins = {"cases": a + b, "controls": c + d, "exposed people": a + c, "unexposed people": b + d}
    count, cell = min(zip(table.cells, CELLS, strict=True))
    if empty := [name for name, size in margins.items() if not size]:
        yield Advisory("empty_margin", "warning", f"There are no {empty[0]}, so no odds ratio can be estimated.")
    elif not count:
        message = f"There are no {cell}, so the odds ratio is {_extreme(found.odds_ratio)} {_ONE_SIDED}"
        yield Advisory("empty_cell", "warning", message)
    elif count < SMALL_CELL:
        message = f"The number of {cell} is only {count}, too few for the usual approximations. Use the exact interval."
        yield Advisory("small_cell", "warning", message)


def _strata(found: Analysis, tables: Sequence[Table]) -> Iterator[Advisory]:
    matched, rows = found.data.sampling == "matched", list(zip(found.data.strata, tables, strict=True))
    groups, used = "matched sets" if matched else "strata", [table for table in tables if table.informative]
    if not used:
        message = f"None of the {groups} has both cases and controls, and both exposed and unexposed people"
        yield Advisory("empty_margin", "warning", f"{message}, so no adjusted odds ratio can be estimated.")
        return
    if not all(room(used)):
        message = f"Every one of the {groups} that count has an empty cell pointing the same way, so the odds ratio is"
        yield Advisory("empty_cell", "warning", f"{message} {_extreme(found.mh_odds_ratio)} {_ONE_SIDED}")
    elif matched and min(room(used)) < SMALL_CELL:
        message = "Very few of the matched sets point one of the two ways, so the odds ratio is poorly known."
        yield Advisory("small_cell", "warning", message)
    if not matched and sparse(used):
        message = (
            f"Most strata have a count under {SMALL_CELL}. Woolf's summary, logistic regression and the test of "
            "whether the strata differ are unreliable with so few."
        )
        yield Advisory("sparse_strata", "warning", message)
    if found.homogeneity_p is not None and found.homogeneity_p < HETEROGENEITY_P:
        message = (
            "The odds ratio seems to differ between the strata by more than chance would explain, so one figure for "
            "them all may mislead. Look at each stratum's own."
        )
        yield Advisory("heterogeneity", "note" if sparse(used) else "warning", message)
    yield from _confounding(found.odds_ratio, found.mh_odds_ratio, "odds ratio", groups)
    if idle := [row for row, table in rows if not table.informative]:
        which = display.counted(sum(row.sets for row in idle), "matched set") if matched else _named(idle)
        message = (
            f"Nothing about the adjusted odds ratio can be learnt from {which}: that takes both cases and controls, "
            "and both exposed and unexposed people."
        )
        yield Advisory("uninformative_strata", "note", message)
    if not matched and (gaps := [row for row, table in rows if table.informative and not min(table.cells)]):
        message = f"Woolf's summary leaves out {_named(gaps)} with an empty cell, which can bias it."
        yield Advisory("woolf_strata_left_out", "note", message)


def _split_rates(found: Analysis) -> Iterator[Advisory]:
    if found.data.sampling == "matched":
        message = "Matched controls are not a fair sample of the population, so they cannot give rates."
        yield Advisory("no_rates", "note", message)
    elif found.rate_difference is None:
        message = "Rates need some person-time, and both exposed and unexposed controls to split it."
        yield Advisory("no_rates", "note", message)
    else:
        if found.rate_difference_lower is None:
            message = f"With a count under {SMALL_CELL}, the rates are rough and their difference has no interval."
            yield Advisory("no_rate_interval", "note", message)
        if found.data.stratified:
            message = "The rates ignore the strata, and hold only if controls were sampled at the same rate in each."
            yield Advisory("crude_rates", "warning", message)


def about_odds(found: Analysis, tables: Sequence[Table], skipped: str) -> Iterator[Advisory]:
    """`skipped` names the exact figures that were over the limit."""
    yield from _strata(found, tables) if found.data.stratified else _one_table(found, pooled(tables))
    if skipped:
        message = (
            f"The counts are too large for {skipped}: the limit is {display.count(MOST_TERMS)} probabilities at a "
            "time. The other figures are not affected."
        )
        yield Advisory("exact_skipped", "note", message)
    if found.data.person_time is not None:
        yield from _split_rates(found)


def about_rates(found: Analysis) -> Iterator[Advisory]:
    rows = found.data.strata
    used = [row for row in rows if rates.informative(row)]
    if wrong := [number for number, row in enumerate(rows, 1) if rates.impossible(row)]:
        message = f"Row {wrong[0]} has cases in a group with no people or person-time, so no rates can be given."
        yield Advisory("empty_margin", "warning", message)
        return
    if not used:
        message = "No rate ratio can be estimated: that takes some cases, in a base with both exposed and unexposed."
        yield Advisory("empty_margin", "warning", message)
        return
    count, cell = min(zip(rates.pooled(used).counts[:2], CELLS[:2], strict=True))
    if not count:
        message = f"There are no {cell} to compare, so the rate ratio is {_extreme(found.estimate)} {_ONE_SIDED}"
        yield Advisory("empty_cell", "warning", message)
    elif count < SMALL_CELL:
        message = f"The number of {cell} to compare is only {count:.0f}, so the rate ratio's interval is the exact one."
        yield Advisory("small_cell", "warning", message)
    if found.data.stratified:
        yield from _confounding(found.rate_ratio, found.mh_rate_ratio, "rate ratio", "strata")
        if idle := [row for row in rows if not rates.informative(row)]:
            message = (
                f"Nothing about the adjusted rate ratio can be learnt from {_named(idle)}: that takes some cases, in "
                "a base with both exposed and unexposed."
            )
            yield Advisory("uninformative_strata", "note", message)
        yield Advisory("crude_rates", "note", "The two rates and their difference ignore the strata.")
