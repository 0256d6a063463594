"""The answer, its check and its advisories, above the tabs."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from ccplanner.engine.result import Result, check_kind
from ccplanner.gui import theme
from ccplanner.report import wording


class AnswerPanel(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.headline = theme.label(self, bold=True, scale=1.6)
        self.basis, self.warnings, self.notes = (theme.label(self) for _ in range(3))
        self.use_exact = QPushButton("Use the e&xact size", self)
        grid = QGridLayout(self)
        grid.setVerticalSpacing(3)
        for row, text in enumerate((self.headline, self.basis, self.warnings, self.notes)):
            grid.addWidget(text, row, 0)
        grid.addWidget(self.use_exact, 0, 1, 4, 1, Qt.AlignmentFlag.AlignVCenter)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(4, 1)
        # Room for an advisory to come and go without moving the plots.
        self.setMinimumHeight(self.fontMetrics().lineSpacing() * 6)

    def show_result(self, result: Result) -> None:
        self.setEnabled(True)
        self.headline.setText(wording.headline(result))
        basis, consequences = wording.basis(result), wording.consequences(result)
        self.basis.setText(" ".join([f"{basis.rstrip('.')}.", *consequences]) if consequences else basis)
        warnings = [f"⚠ {advisory.message}" for advisory in result.advisories if advisory.severity == "warning"]
        notes = [advisory.message for advisory in result.advisories if advisory.severity == "note"]
        notes.insert(0, wording.plain_check(result))
        for text, lines, colour in ((self.warnings, warnings, "red"), (self.notes, notes, "blue")):
            text.setText("\n".join(filter(None, lines)))
            text.setVisible(bool(text.text()))
            theme.tint(text, colour)
        kind = "e&xact" if check_kind(result) == "exact" else "si&mulated"
        self.use_exact.setText(f"Use the {kind} {'size' if result.design.question == 'size' else 'answer'}")
        skipped = any(advisory.code.endswith("skipped") for advisory in result.advisories)
        self.use_exact.setVisible(result.design.by_formula and result.design.uses("method") and not skipped)

    def withdraw(self, reason: str) -> None:
        """Grey the old answer out, so that it cannot be taken for the new one."""
        self.setEnabled(False)
        self.basis.setText(reason)
        self.warnings.hide()
        self.notes.hide()
