"""A design's size beside those of simpler studies of the same question."""

from collections.abc import Mapping
from typing import Any

from ccplanner.engine import progress
from ccplanner.engine.arrays import round_up
from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Cell, Table


def against_simpler_studies(solution: Solution, own: str, others: Mapping[str, dict[str, Any]], note: str) -> Table:
    """Each of `others` gives the exposure and effect of an unmatched study, which shares everything else.

    Its `usable` is the share of the cases and of the controls recruited whom that study can use, if not all.
    """
    proposal = solution.scalable
    plain = {"design": "unmatched", "odds_ratio": solution.answer.odds_ratio}
    # Every row is by true power, since a formula's error could pass for a saving.
    proposal = proposal.changed(method=None)
    if proposal.by_rule:
        # The rule of thumb scales every design alike, and must not be set against a simulated regression.
        proposal, note = proposal.changed(confounder_r2=None), f"{note} Confounders are left out of every row."
    rows, first = list[list[Cell]](), 0
    for name, changes in {own: dict[str, Any](), **{name: plain | inputs for name, inputs in others.items()}}.items():
        of_cases, of_controls = changes.pop("usable", (1, 1))
        if changes:
            changes["controls_per_case"] = proposal.ratio * of_controls / of_cases
        try:
            with progress.step("Comparing with simpler studies", 0.5):
                found = checked_answer(proposal.changed(question="size", **changes))
        except InputError:
            rows.append([name, *[cells.UNREACHABLE] * 2, *[cells.ABSENT] * 2])
            continue
        cases = round_up(found.answer.cases / of_cases)
        controls = found.answer.controls if of_cases == 1 else round_up(cases * proposal.ratio)
        first = first if rows else cases
        change = cells.change(cases / first - 1) if rows and first else cells.ABSENT
        rows.append(
            [name, cells.count(cases), cells.count(controls), change, cells.chance(found.power, proposal.target)]
        )
    title = f"Sizes for {INPUTS['power'].shown(proposal.target)} power"
    if any("design" not in inputs for inputs in others.values()):
        note += " The simpler studies are sized for the χ² test, in the same way as this one."
    return Table(title, ["Study", "Cases", "Controls", "Change", "Power"], rows, note, 0)
