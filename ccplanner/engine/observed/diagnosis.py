"""What a user must be told about an earlier study's counts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ccplanner.engine.findings import SMALL_CELL, Finding, note, warning
from ccplanner.engine.inference.two_by_two import CELLS
from ccplanner.engine.observed import rates
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.hypergeometric import MOST_TERMS
from ccplanner.engine.observed.pairs import pair_counts
from ccplanner.engine.observed.profile import count_range
from ccplanner.engine.observed.tables import TwoByTwo, pooled

CONFOUNDING = 0.1
HETEROGENEITY_P = 0.05
# Leaving out more than this share of a file's people is a warning.
LARGE_LOSS = 0.1
# An intercept for each stratum of this size inflates the log odds ratio by about 5%.
_SMALL_STRATA = 20


def sparse(tables: Sequence[TwoByTwo]) -> bool:
    """Whether most of these informative tables have a small cell."""
    return 2 * sum(t.sets for t in tables if min(t.cells) < SMALL_CELL) > sum(t.sets for t in tables)


def confounded(crude: float | None, adjusted: float | None) -> bool:
    if crude is None or adjusted is None:
        return False
    return not adjusted * (1 - CONFOUNDING) <= crude <= adjusted * (1 + CONFOUNDING)


def _confounding(crude: float | None, adjusted: float | None, measure: str, groups: str) -> Iterator[Finding]:
    if confounded(crude, adjusted):
        yield note("confounding", crude=crude, adjusted=adjusted, measure=measure, groups=groups)


def _one_table(found: Analysis, table: TwoByTwo) -> Iterator[Finding]:
    a, b, c, d = table.cells
    margins = {"cases": a + b, "controls": c + d, "exposed people": a + c, "unexposed people": b + d}
    count, cell = min(zip(table.cells, CELLS, strict=True))
    if empty := [name for name, size in margins.items() if not size]:
        yield warning("empty_margin", margin=empty[0])
    elif not count:
        yield warning("empty_cell", "empty_cell", "nothing_added", cell=cell, ratio=found.odds_ratio)
    elif count < SMALL_CELL:
        yield warning("small_cell", "few_observed", cell=cell, count=count)


def _strata(found: Analysis, tables: Sequence[TwoByTwo]) -> Iterator[Finding]:
    matched, rows = found.data.sampling == "matched", list(zip(found.data.strata, tables, strict=True))
    groups, used = "matched sets" if matched else "strata", [table for table in tables if table.informative]
    if not used:
        yield warning("empty_margin", "none_informative", groups=groups)
        return
    if not all(count_range(used)):
        yield warning("empty_cell", "all_one_way", "nothing_added", groups=groups, ratio=found.mh_odds_ratio)
    elif matched and min(count_range(used)) < SMALL_CELL:
        yield warning("small_cell", "few_one_way")
    if not matched and sparse(used):
        yield warning("sparse_strata")
    if found.homogeneity_p is not None and found.homogeneity_p < HETEROGENEITY_P:
        yield note("heterogeneity") if sparse(used) else warning("heterogeneity")
    yield from _confounding(found.odds_ratio, found.estimate, "odds ratio", groups)
    if idle := [row for row, table in rows if not table.informative]:
        sets = sum(row.sets for row in idle), "matched set"
        if pair_counts(found.data):
            yield note("uninformative_strata", "idle_pairs", sets=sets)
        else:
            yield note("uninformative_strata", "idle_sets" if matched else "idle_strata", strata=idle, sets=sets)
    if not matched and (gaps := [row for row, table in rows if table.informative and not min(table.cells)]):
        yield note("woolf_strata_left_out", strata=gaps)


def _split_rates(found: Analysis) -> Iterator[Finding]:
    if found.data.sampling == "matched":
        yield note("no_rates", "no_rates_when_matched")
    elif found.rate_difference is None:
        yield note("no_rates")
    else:
        if found.rate_difference_lower is None:
            yield note("no_rate_interval")
        if found.data.stratified:
            yield warning("crude_rates", "rates_need_even_sampling")


def about_reading(data: EarlierData) -> Iterator[Finding]:
    """Yields the warnings that come from how a file was read, whatever its counts are."""
    if data.ignored_sets:
        yield warning("matching_ignored", column=data.ignored_sets)
    if data.ignored_strata:
        yield warning("strata_ignored", column=data.ignored_strata)
    for name in data.maybe_codes:
        yield warning("covariate_may_be_codes", column=name)
    if data.unread_exposures:
        yield warning("exposures_unread", names=[f"“{name}”" for name in data.unread_exposures])
    if data.people_left_out > LARGE_LOSS * data.people_in_file:
        yield warning("many_left_out", lost=data.people_left_out, people=data.people_in_file)


def about_fit(data: EarlierData) -> Iterator[Finding]:
    strata = data.fit.groups if data.fit and data.sampling == "controls" else 1
    if strata > 2 and data.people_used < _SMALL_STRATA * strata:
        yield warning("small_strata", size=data.people_used / strata)


def about_several(data: EarlierData) -> Iterator[Finding]:
    if len(data.exposures) > 1:
        yield note("several_exposures", count=len(data.exposures))


def with_possible_matching(unmatched: Analysis, matched: Analysis) -> Analysis:
    """Leads an unmatched analysis with what it would give if the column that it ignored numbers matched sets."""
    column, estimate = unmatched.data.ignored_sets, matched.estimate
    if estimate is None:
        lead = warning("may_be_matched", "may_be_matched", "no_matched_estimate", column=column)
    else:
        lead = warning("may_be_matched", "may_be_matched", "matched_estimate", column=column, estimate=estimate)
    others = (finding for finding in unmatched.findings if finding.code != "matching_ignored")
    return replace(unmatched, findings=(lead, *others))


def about_odds(found: Analysis, tables: Sequence[TwoByTwo], skipped: Sequence[str]) -> Iterator[Finding]:
    """Yields the findings on an odds ratio. `skipped` has a fact for each exact figure that was over the limit."""
    yield from _strata(found, tables) if found.data.stratified else _one_table(found, pooled(tables))
    if skipped:
        yield note("exact_skipped", *skipped, "exact_limit", limit=MOST_TERMS)
    if found.data.person_time is not None:
        yield from _split_rates(found)


def about_rates(found: Analysis) -> Iterator[Finding]:
    rows = found.data.strata
    used = [row for row in rows if rates.informative(row)]
    if wrong := [number for number, row in enumerate(rows, 1) if rates.impossible(row)]:
        yield warning("empty_margin", "cases_without_base", row=wrong[0])
        return
    if not used:
        yield warning("empty_margin", "no_rate_ratio")
        return
    count, cell = min(zip(rates.pooled(used).counts[:2], CELLS[:2], strict=True))
    if not count:
        yield warning("empty_cell", "no_cases_to_compare", "nothing_added", cell=cell, ratio=found.estimate)
    elif count < SMALL_CELL:
        yield warning("small_cell", "few_cases_to_compare", cell=cell, count=count)
    if found.data.stratified:
        yield from _confounding(found.rate_ratio, found.mh_rate_ratio, "rate ratio", "strata")
        if idle := [row for row in rows if not rates.informative(row)]:
            yield note("uninformative_strata", "idle_for_rates", strata=idle)
        yield note("crude_rates")
