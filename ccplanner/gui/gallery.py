"""The gallery that a new study starts from."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QPushButton, QVBoxLayout, QWidget

from ccplanner.gui.consultation.starting_points import STARTING_POINTS, StartingPoint
from ccplanner.gui.widgets import theme

_COLUMNS = 3


class Gallery(QDialog):
    chosen = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New study")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        grid = QGridLayout()
        grid.setSpacing(theme.GAP)
        self.cards = {point.title: self._card(point) for point in STARTING_POINTS}
        for at, card in enumerate(self.cards.values()):
            grid.addWidget(card, *divmod(at, _COLUMNS))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setContentsMargins(*[2 * theme.GAP] * 4)
        column.addWidget(theme.label(self, "Which is most like your study?", bold=True, scale=1.3))
        column.addWidget(theme.label(self, "Each opens with an answer, and with figures for you to type over."))
        column.addSpacing(theme.GAP)
        column.addLayout(grid)
        column.addWidget(buttons)
        next(iter(self.cards.values())).setFocus()

    def _card(self, point: StartingPoint) -> QPushButton:
        card = QPushButton(self, autoDefault=False)
        card.setAccessibleName(point.title)
        card.setAccessibleDescription(point.about)
        card.setCursor(Qt.CursorShape.PointingHandCursor)
        card.setFixedSize(self.fontMetrics().horizontalAdvance("0") * 38, self.fontMetrics().lineSpacing() * 5)
        about = theme.label(card, point.about, scale=0.92)
        theme.tint(about, "muted")
        column = QVBoxLayout(card)
        column.setSpacing(2)
        for label in (theme.label(card, point.title, bold=True), about):
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            column.addWidget(label)
        column.addStretch()
        card.clicked.connect(partial(self._choose, point))
        return card

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """No card is the dialog's default, so Enter takes the one that has the focus."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(card := self.focusWidget(), QPushButton):
            card.click()
        else:
            super().keyPressEvent(event)

    def _choose(self, point: StartingPoint) -> None:
        self.accept()
        self.chosen.emit(point)
