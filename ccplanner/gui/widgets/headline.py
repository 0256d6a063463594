"""An answer in large type, with its basis and its advisories."""

from collections.abc import Sequence

from PySide6.QtWidgets import QGridLayout, QWidget

from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.announcer import Announcer
from ccplanner.gui.widgets.card import Card
from ccplanner.report.wording.findings import Advisory


class Headline(Card):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._announcer = Announcer(self)
        self.headline = theme.label(self, bold=True, scale=1.6)
        self.basis, self.warnings, self.notes = (theme.label(self) for _ in range(3))
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(18, 12, 18, 10)
        self.grid.setVerticalSpacing(3)
        for row, text in enumerate((self.headline, self.basis, self.warnings, self.notes)):
            self.grid.addWidget(text, row, 0)
        self.grid.setColumnStretch(0, 1)
        self.grid.setRowStretch(4, 1)
        # Room for an advisory to come and go without moving the plots.
        self.setMinimumHeight(self.fontMetrics().lineSpacing() * 6)

    def show_lines(self, headline: str, basis: str, advisories: Sequence[Advisory]) -> None:
        self.setEnabled(True)
        self.headline.setText(headline)
        self.basis.setText(basis)
        warnings = [f"⚠ {advisory.message}" for advisory in advisories if advisory.severity == "warning"]
        notes = [advisory.message for advisory in advisories if advisory.severity == "note"]
        theme.say(self.warnings, "\n".join(warnings), "red")
        theme.say(self.notes, "\n".join(notes), "blue")
        self._announcer.say(headline, *(text.replace("⚠", "Warning:") for text in warnings[:1]))

    def withdraw(self, reason: str, refusal: str = "") -> None:
        """Grey the old answer out, so that it is not taken for the new one, and announce any refusal."""
        self._announcer.say(refusal)
        self.setEnabled(False)
        self.basis.setText(reason)
        self.warnings.hide()
        self.notes.hide()
