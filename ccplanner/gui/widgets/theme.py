"""The window's look. Its light and dark colours are the plots' own."""

from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QLayout, QWidget

from ccplanner.plots.palette import DARK, LIGHT, Palette

_Layout = TypeVar("_Layout", bound=QLayout)


def colours() -> Palette:
    """The palette that suits the application's present light or dark look."""
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def use(dark: bool) -> None:
    """Give the application the light or the dark look."""
    chosen, role = DARK if dark else LIGHT, QPalette.ColorRole
    palette = QPalette(QColor("#363b43" if dark else "#f3f4f6"), QColor("#292d33" if dark else "#f3f4f6"))
    # In the dark a field has no outline, so it must differ from the page that it lies on.
    palette.setColor(role.Base, QColor("#101215" if dark else chosen["paper"]))
    palette.setColor(role.AlternateBase, QColor(chosen["paper"]))
    palette.setColor(role.Highlight, QColor(chosen["blue"]))
    palette.setColor(role.HighlightedText, QColor(chosen["paper"]))
    for text in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(text, QColor(chosen["ink"]))
        palette.setColor(QPalette.ColorGroup.Disabled, text, QColor("#858c95"))
    palette.setColor(role.PlaceholderText, QColor("#858c95"))
    for link in (role.Link, role.LinkVisited):
        palette.setColor(link, QColor(chosen["blue"]))
    QApplication.setPalette(palette)


def edge() -> QColor:
    """The colour of the hairlines between one part of the window and the next."""
    return QColor("#434953" if colours() is DARK else "#d9dde3")


def wash(colour: str) -> QColor:
    """A pale background for text of that colour."""
    pale = QColor(colours()[colour])
    pale.setAlphaF(0.13)
    return pale


def label(parent: QWidget, text: str = "", *, bold: bool = False, scale: float = 1) -> QLabel:
    """A wrapping label that never reads its text as markup."""
    widget = QLabel(text, parent, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    font = widget.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * scale)
    widget.setFont(font)
    return widget


def say(remark: QLabel, text: str, colour: str) -> None:
    """Set a label's text and colour, and hide the label if the text is empty."""
    remark.setText(text)
    remark.setVisible(bool(text))
    tint(remark, colour)


def without_margins(layout: _Layout) -> _Layout:
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


def outline(holder: QWidget) -> None:
    """Outline the empty check boxes of a check box or a list: the style's own outline vanishes in the dark."""
    # A style sheet freezes the palette, so the colours are set too, and this is called again when they change.
    kind, chosen = "QListWidget" if holder.inherits("QListWidget") else "QCheckBox", colours()
    sheet = f"{kind} {{ color: {chosen['ink']}; }} {kind}::indicator:unchecked {{ border: 1px solid gray; }}"
    if holder.styleSheet() != sheet:
        holder.setStyleSheet(sheet)


def tint(widget: QWidget, colour: str) -> None:
    """Set the colour of a widget's text, which still turns grey when the widget is disabled."""
    if widget.palette().color(QPalette.ColorGroup.Active, QPalette.ColorRole.WindowText) == QColor(colours()[colour]):
        return
    palette = QPalette()
    for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
        palette.setColor(group, QPalette.ColorRole.WindowText, QColor(colours()[colour]))
    widget.setPalette(palette)
