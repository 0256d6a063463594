"""The words for the power of a study."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.report import cells
from ccplanner.report.document import Cell
from ccplanner.report.wording import phrases
from ccplanner.report.wording.questions.words import Measure, PowerWords


class StudyPowerWords(PowerWords):
    def headline(self) -> str:
        solution = self.solution
        size = f"{phrases.total(solution)} people tested" if self.spec.test_negative else phrases.sizes(solution)
        return f"{phrases.power(solution)} power with {size}"

    def basis(self) -> str:
        purpose = phrases.aim(self.solution)
        effect = f"{', at' if purpose else ' for'} {phrases.given_effect(self.solution)}"
        return f"Power {self._found(purpose)}{effect}, {phrases.test(self.spec)}."

    def _power(self) -> Iterator[str]:
        return self._has_its_power()

    def in_brief(self) -> str:
        return f"{display.chance(self.solution.answer.power)} power"

    def true_powers(self) -> list[str]:
        return []

    def agrees_with(self, formula: PowerWords) -> bool:
        return f"{phrases.power(self.solution)} power" == formula.in_brief()

    def planned_by(self) -> str:
        """The headline has the true power, so a named formula's own is given, unless it stands beside it already."""
        formula = self.spec.nearest_formula
        if self.solution.check is None or formula.key == self.spec.formulas[0]:
            return ""
        return f"By {formula.name.in_sentence} it is {display.chance(self.solution.answer.power)}."

    def method_columns(self, true_power: str) -> list[str]:
        return ["Power"]

    def method_cells(self) -> list[Cell]:
        return [cells.chance(self.solution.answer.power)]

    def measure(self) -> Measure:
        return Measure("Power", lambda solution: solution.power, display.chance, is_percent=True)
