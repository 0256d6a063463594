"""An input that is carried over from earlier data: it can be seen and removed, but not typed."""

from PySide6.QtWidgets import QGridLayout, QPushButton

from ccplanner.gui.form.fields import Field
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import Line


class Carried(Field):
    """The editor holds the value, out of sight."""

    def _lay_out_number(self, editor: Line, grid: QGridLayout) -> None:
        self.summary, self.remove = theme.label(self), QPushButton("Remove", self)
        self.remove.setAccessibleName(f"Remove the {self.described.in_sentence}")
        self.remove.setAccessibleDescription(self.described.help)
        self.remove.clicked.connect(self._remove)
        editor.textChanged.connect(self._summarise)
        editor.hide()
        self.name.setWordWrap(True)
        grid.addWidget(self.remove, 0, 1)
        grid.addWidget(self.summary, 1, 0, 1, 3)
        grid.setColumnStretch(0, 1)

    def _summarise(self, text: str) -> None:
        self.summary.setText(self.described.shown(text) if text else "")

    def _remove(self) -> None:
        self.set_value(None)
        self.commanded.emit()
        self.edited.emit()

    def focus(self) -> None:
        self.remove.setFocus()
