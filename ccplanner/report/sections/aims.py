"""Several exposures: what each needs alone, and what each has in the study that is planned."""

from ccplanner.engine.questions.precision import IntervalAnswer
from ccplanner.engine.solving.solution import AimAnswer, Solution
from ccplanner.report import cells
from ccplanner.report.document import Cell, Table
from ccplanner.report.wording import phrases


def what_it_shows(solution: Solution) -> tuple[str, Cell]:
    """Returns the heading and the cell for what a study of a given size can show, whatever its question."""
    spec, answer = solution.spec, solution.answer
    if isinstance(answer, IntervalAnswer):
        return "Interval", spec.scale.span(*answer.interval) if answer.interval else "too wide"
    if spec.question.effect is None:
        return "Detects", phrases.either(spec, answer.claim(True), answer.claim(False)) or "none"
    return "Power", cells.chance(solution.power, spec.target)


def _columns(found: AimAnswer, plan: Solution) -> dict[str, Cell]:
    aim, alone = found.aim, found.alone
    whose = "Population" if plan.spec.analysis.matching_factors else "Controls"
    columns = {"Exposure": aim.name, f"{whose} exposed": cells.percent(aim.prevalence)}
    if aim.odds_ratio:
        columns["Odds ratio"] = cells.odds_ratio(aim.odds_ratio)
    if not plan.holds_cases:
        columns["Cases needed"] = cells.count(alone.answer.cases if alone.answer.has_cases else None, cells.UNREACHABLE)
    if plan.spec.question.seeks_controls:
        columns["Controls needed"] = cells.count(alone.controls, cells.UNREACHABLE)
    heading, shown = what_it_shows(found.in_study)
    return columns | {heading: shown}


def aims_blocks(solution: Solution) -> list[Table]:
    if len(solution.aims) < 2:
        return []
    rows = [_columns(found, solution) for found in solution.aims]
    header = list(rows[0])
    marked = [found.is_most_demanding for found in solution.aims].index(True)
    note = f"The last column is for {phrases.sizes(solution)}. The most demanding is {solution.aims[marked].aim.name}."
    return [Table("The exposures", header, [list(row.values()) for row in rows], note, marked)]
