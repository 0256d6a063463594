"""Keeps windows within the screen, which at 200% may be only 960 × 540."""

from PySide6.QtCore import QMargins, QRect
from PySide6.QtWidgets import QWidget

# The window manager's frame is not known until the window is shown.
_FRAME = QMargins(4, 32, 4, 4)


def room(window: QWidget) -> QRect:
    """The part of the screen that a window's contents can take."""
    return window.screen().availableGeometry().marginsRemoved(_FRAME)


def resize(window: QWidget, width: int, height: int) -> None:
    """Resize a window, but to no more than the screen has room for."""
    free = room(window)
    window.resize(min(width, free.width()), min(height, free.height()))


def bring_within(window: QWidget) -> None:
    """Move and shrink a window onto the screen, since its geometry may have been saved on another screen."""
    free = room(window)
    if window.isMaximized() or window.isFullScreen() or free.contains(window.geometry()):
        return
    size = window.size().boundedTo(free.size())
    left = min(max(window.geometry().left(), free.left()), free.right() + 1 - size.width())
    top = min(max(window.geometry().top(), free.top()), free.bottom() + 1 - size.height())
    window.setGeometry(left, top, size.width(), size.height())
