"""The window's look. Its light and dark colours are the plots' own."""

from string import Template
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QLayout, QWidget

from ccplanner.assets import resource
from ccplanner.plots.palette import DARK, LIGHT, Palette

_Layout = TypeVar("_Layout", bound=QLayout)
# These are in pixels: the space between neighbours, and the rounding of every corner.
GAP = 8
RADIUS = 6


def colours() -> Palette:
    """The palette that suits the application's present light or dark look."""
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def _surfaces(dark: bool) -> dict[str, str]:
    """Returns the colours that only the window has: its ground, its fields, their outlines, and what is faint."""
    shades = ("#15171b", "#282c33", "#4a515c", "#858c95") if dark else ("#f3f4f6", "#ffffff", "#c9ced6", "#858c95")
    return dict(zip(("window", "field", "outline", "faint"), shades, strict=True))


def use(dark: bool) -> None:
    """Gives the application the light or the dark look."""
    chosen, role = {**(DARK if dark else LIGHT), **_surfaces(dark)}, QPalette.ColorRole
    palette = QPalette(QColor(chosen["field"]), QColor(chosen["window"]))
    roles = {
        "field": (role.Base,),
        "paper": (role.AlternateBase, role.HighlightedText),
        "blue": (role.Highlight, role.Link, role.LinkVisited),
        "ink": (role.WindowText, role.Text, role.ButtonText),
        "faint": (role.PlaceholderText,),
    }
    for name, parts in roles.items():
        for part in parts:
            palette.setColor(part, QColor(chosen[name]))
    for part in roles["ink"]:
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(chosen["faint"]))
    pictures = {name: resource(f"{name}.svg").as_posix() for name in ("arrow", "tick")}
    sheet = Template(resource("window.qss").read_text(encoding="utf-8"))
    styled = sheet.substitute(chosen, **pictures, radius=f"{RADIUS}px")
    # Without this, a style sheet would cut each widget off from its parent's palette and font.
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
    QApplication.setPalette(palette)
    application = QApplication.instance()
    if isinstance(application, QApplication) and application.styleSheet() != styled:
        application.setStyleSheet(styled)


def edge() -> QColor:
    """The colour of the hairlines between one part of the window and the next."""
    return QColor("#3a4049" if colours() is DARK else "#dde1e6")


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


def tint(widget: QWidget, colour: str) -> None:
    """Set the colour of a widget's text, which still turns grey when the widget is disabled."""
    if widget.palette().color(QPalette.ColorGroup.Active, QPalette.ColorRole.WindowText) == QColor(colours()[colour]):
        return
    palette = QPalette()
    for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
        palette.setColor(group, QPalette.ColorRole.WindowText, QColor(colours()[colour]))
    widget.setPalette(palette)


def mark_wrong(editor: QWidget, wrong: bool) -> None:
    if bool(editor.property("wrong")) != wrong:
        editor.setProperty("wrong", wrong)
        editor.style().polish(editor)
