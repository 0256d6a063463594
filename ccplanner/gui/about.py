"""The version, and the notices and licences of all that a built copy bundles."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLabel, QListWidget, QPlainTextEdit, QWidget

from ccplanner.assets import resource
from ccplanner.gui.widgets import screen
from ccplanner.version import __version__

_PURPOSE = f"ccplanner {__version__} plans the size and power of case-control studies."
_QT = "It uses Qt, under the GNU Lesser General Public License, version 3."
_BUNDLED = "This copy includes the work below, made by others. Choose a name to read its notice and licence."
_INSTALLED = "Qt and the other libraries were installed separately, each under its own licence."


def notices() -> list[Path]:
    """Returns the bundled libraries' notices. The build writes them, so a copy that runs from Python has none."""
    return sorted(resource("licences").glob("*.txt"), key=lambda path: path.stem.lower())


class About(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About ccplanner")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._notices = notices()
        self.summary = QLabel(f"{_PURPOSE}\n\n{_QT} {_BUNDLED if self._notices else _INSTALLED}", self, wordWrap=True)
        grid = QGridLayout(self)
        grid.addWidget(self.summary, 0, 0, 1, 2)
        if self._notices:
            self._add_notices(grid)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, self)
        buttons.rejected.connect(self.reject)
        grid.addWidget(buttons, 2, 0, 1, 2)

    def _add_notices(self, grid: QGridLayout) -> None:
        self.names, self.text = QListWidget(self), QPlainTextEdit(self, readOnly=True)
        self.names.setAccessibleName("Included work")
        self.text.setAccessibleName("Notice and licence")
        self.names.addItems([path.stem for path in self._notices])
        self.names.setFixedWidth(self.names.sizeHintForColumn(0) + 32)
        self.names.currentRowChanged.connect(self._show)
        self.names.setCurrentRow(next((row for row, path in enumerate(self._notices) if path.stem[:2] == "Qt"), 0))
        grid.addWidget(self.names, 1, 0)
        grid.addWidget(self.text, 1, 1)
        screen.resize(self, 900, 600)

    def _show(self, row: int) -> None:
        self.text.setPlainText(self._notices[row].read_text(encoding="utf-8"))
