"""The answer, its check and its advisories, above the tabs."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from ccplanner.engine.result import Result, check_kind
from ccplanner.gui.widgets.headline import Headline
from ccplanner.report import wording


class AnswerPanel(Headline):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.use_exact = QPushButton(self)
        self.grid.addWidget(self.use_exact, 0, 1, 4, 1, Qt.AlignmentFlag.AlignVCenter)

    def show_result(self, result: Result) -> None:
        design, basis, consequences = result.design, wording.basis(result), wording.consequences(result)
        basis = " ".join([f"{basis.rstrip('.')}.", *consequences]) if consequences else basis
        self.show_lines(wording.headline(result), basis, result.advisories, wording.plain_check(result))
        kind = "e&xact" if check_kind(result) == "exact" else "si&mulated"
        self.use_exact.setText(f"Use the {kind} {'size' if design.question == 'size' else 'answer'}")
        skipped = any(advisory.code in ("check_skipped", "exact_search_skipped") for advisory in result.advisories)
        self.use_exact.setVisible(design.by_formula and design.uses("method") and not skipped)
