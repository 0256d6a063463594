"""The answer, its check and its advisories, above the tabs."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.widgets.headline import Headline
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.findings import advisories


class AnswerPanel(Headline):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.use_exact = QPushButton(self)
        self.grid.addWidget(self.use_exact, 0, 1, 4, 1, Qt.AlignmentFlag.AlignVCenter)

    def show_solution(self, solution: Solution) -> None:
        proposal, basis, consequences = solution.proposal, words.basis(solution), words.consequences(solution)
        basis = " ".join([f"{basis.rstrip('.')}.", *consequences]) if consequences else basis
        self.show_lines(words.headline(solution), basis, advisories(solution.findings), words.formula_line(solution))
        kind = "e&xact" if solution.check_basis == "exact" else "si&mulated"
        self.use_exact.setText(f"Use the {kind} {'size' if proposal.question.name == 'size' else 'answer'}")
        skipped = any(
            advisory.code in ("check_skipped", "exact_search_skipped") for advisory in advisories(solution.findings)
        )
        self.use_exact.setVisible(proposal.by_formula and proposal.uses("method") and not skipped)
