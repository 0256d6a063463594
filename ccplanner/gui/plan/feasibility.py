"""The pages on allowances, confounders, cost and accrual, which invite their inputs while they have none."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ccplanner.engine.feasibility.allowances import in_force
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.tabs import Tab, Work
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.report.document import Block
from ccplanner.report.sections import allowances, costs

_INVITATIONS = {
    "Allowances": (
        "See what refusals, errors in measuring exposure and further comparisons each add to the study.",
        "Add allowances",
    ),
    "Covariates": ("See what adjusting for confounders adds to the study.", "Add confounders"),
    "Cost": ("See what the plan costs, the cheapest design with the same power, and what a budget buys.", "Add costs"),
    "Accrual": (
        "See how many years the cases take to recruit, and what the years available can detect.",
        "Add cases a year",
    ),
}


class FeasibilityTab(Tab):
    # The key of the fold that holds its inputs.
    inputs_wanted = Signal(str)
    needs_search = True

    def __init__(
        self, key: str, blocks: Callable[[Solution], list[Block]], consultation: Consultation, parent: QWidget
    ) -> None:
        super().__init__(consultation, parent)
        self._key, self._blocks = key, blocks
        self.invitation = QWidget(self)
        self._sentence = theme.label(self.invitation, _INVITATIONS[key][0], scale=1.1)
        self._sentence.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.start = Accent(_INVITATIONS[key][1], self.invitation, primary=True)
        self.start.clicked.connect(lambda: self.inputs_wanted.emit(key))
        column = QVBoxLayout(self.invitation)
        column.setContentsMargins(60, 70, 60, 0)
        column.setSpacing(16)
        column.addWidget(self._sentence)
        column.addWidget(self.start, alignment=Qt.AlignmentFlag.AlignHCenter)
        self.column.insertWidget(0, self.invitation)
        self.invitation.hide()

    def work(self, solution: Solution) -> Work:
        # The allowances' steps take in the confounders too.
        has_steps = self._key == "Allowances" and in_force(solution.spec)
        self.invitation.setVisible(
            Entries.of(solution.spec).inputs().keys().isdisjoint(GROUPS[self._key]) and not has_steps
        )
        return partial(self._blocks, solution)

    def withdraw(self, reason: str) -> None:
        self.invitation.hide()
        super().withdraw(reason)


def _confounding(solution: Solution) -> list[Block]:
    """An R² has no rows to cost, so its cost is its step among the allowances."""
    if solution.spec.analysis.adjusts and not solution.spec.analysis.names_covariates:
        return allowances.allowance_blocks(solution)
    return allowances.confounding_blocks(solution)


class ConfoundersTab(FeasibilityTab):
    needs_search = False

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__("Covariates", _confounding, consultation, parent)


class CostTab(FeasibilityTab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__("Cost", costs.cost_blocks, consultation, parent)
        self._solution: Solution | None = None
        self.buttons = {
            "cheapest": QPushButton("Use the &cheapest design", self),
            "within_budget": QPushButton("Use the best in the &budget", self),
        }
        row = QHBoxLayout()
        for name, button in self.buttons.items():
            button.clicked.connect(partial(self._adopt, name))
            button.hide()
            row.addWidget(button)
        row.addStretch()
        self.column.insertLayout(0, row)
        self.dependants += self.buttons.values()

    def work(self, solution: Solution) -> Work:
        self._solution = solution
        for button, found in zip(self.buttons.values(), solution.purchases, strict=True):
            button.setVisible(found is not None)
        self.buttons["cheapest"].setText(f"Use the &cheapest design{' within the years' * bool(solution.in_time)}")
        self.buttons["within_budget"].setText(f"Use the best in the &budget{' and years' * bool(solution.in_time)}")
        return super().work(solution)

    def _adopt(self, name: str) -> None:
        if self._solution and (found := dict(zip(self.buttons, self._solution.purchases, strict=True))[name]):
            # The figures stay as they were typed, so that they keep their sources.
            entries = self.consultation.scenario.entries
            if entries.spec.question.effect is None:
                entries = entries.at_true_effect(self._solution.fixed.question.given_effect)
            self.consultation.edit_entries("use the costed design", entries.sized(found.cases, found.controls))
