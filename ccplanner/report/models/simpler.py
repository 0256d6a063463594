"""A study's size beside those of simpler studies of the same question."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ccplanner.engine import progress
from ccplanner.engine.arrays import round_up
from ccplanner.engine.errors import InputError
from ccplanner.engine.limits import PREVALENCE
from ccplanner.engine.parts.allocation import PerCase
from ccplanner.engine.parts.analyses import Analysis, Crude
from ccplanner.engine.parts.effects import Effect
from ccplanner.engine.parts.exposures import Binary, Exposure
from ccplanner.engine.parts.matching import Matching, NoMatching
from ccplanner.engine.parts.testing import Automatic
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.report import cells
from ccplanner.report.document import Cell, Table
from ccplanner.report.wording import phrases


@dataclass(frozen=True)
class Simpler:
    """Another study, unmatched and crude unless it says otherwise, that shares all else with the plan.

    `usable` holds the shares of the cases and of the controls recruited whom that study can use.
    """

    name: str
    exposure: Exposure
    effect: Effect
    test: str = "score"
    usable: tuple[float, float] = (1, 1)
    matching: Matching = field(default_factory=NoMatching)
    analysis: Analysis = field(default_factory=Crude)

    def spec(self, own: Spec) -> Spec:
        if isinstance(self.exposure, Binary) and not PREVALENCE[0] <= self.exposure.prevalence <= PREVALENCE[1]:
            raise InputError("exposure", "Nearly everyone, or no one, would be exposed.")
        of_cases, of_controls = self.usable
        sized = own.with_effect(self.effect).size_with(PerCase(own.ratio * of_controls / of_cases))
        test = replace(own.planned_test, name=self.test)
        return replace(sized, matching=self.matching, exposure=self.exposure, analysis=self.analysis, planned_test=test)


def against_simpler_studies(
    solution: Solution, own_name: str, others: Sequence[Simpler], note: str, title: str = ""
) -> Table:
    # Every row is by true power, since a formula's error could pass for a saving.
    own = replace(solution.scalable, planning=Automatic())
    if own.by_rule:
        # The rule of thumb scales every design alike, and must not be set against a simulated regression.
        own = replace(own, analysis=Crude())
        note += " Confounders are left out of every row."
    rows: list[list[Cell]] = []
    own_cases = 0
    for other in (None, *others):
        name = other.name if other else own_name
        try:
            with progress.step("Comparing with simpler studies", 0.5):
                found = checked_answer(other.spec(own) if other else own.size_with())
        except InputError:
            rows.append([name, *[cells.UNREACHABLE] * 2, *[cells.ABSENT] * 2])
            continue
        usable = other.usable[0] if other else 1
        cases = round_up(found.answer.cases / usable)
        controls = found.answer.controls if usable == 1 else round_up(cases * own.ratio)
        change = cells.change(cases / own_cases - 1) if own_cases else cells.ABSENT
        own_cases = own_cases if other else cases
        rows.append([name, cells.count(cases), cells.count(controls), change, cells.chance(found.power, own.target)])
    if any(isinstance(other.exposure, Binary) and not other.analysis.adjusts for other in others):
        note += " The simpler studies are sized for the χ² test, in the same way as this one."
    target = phrases.target(solution)
    title = f"{title}: sizes for {target} power" if title else f"Sizes for {target} power"
    return Table(title, ["Study", "Cases", "Controls", "Change", "Power"], rows, note, 0)
