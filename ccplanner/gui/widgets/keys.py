"""The keys and the editing commands that each system's users expect."""

from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

Key = QKeySequence.StandardKey


def usual(key: Key, everywhere: str) -> list[QKeySequence]:
    """The key that the manual gives, and the system's own for the same command."""
    first = QKeySequence(everywhere)
    return [first, *(keys for keys in QKeySequence.keyBindings(key) if keys != first)]


def named(key: Key) -> str:
    """As this system writes it: Ctrl+Z, or ⌘Z."""
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)


def add_editing(menu: QMenu) -> None:
    for text, key in (("Cu&t", Key.Cut), ("&Copy", Key.Copy), ("&Paste", Key.Paste), ("Select A&ll", Key.SelectAll)):
        action = menu.addAction(text, QKeySequence(key), partial(_press, key))
        # The menu only shows the keys. They go straight to the editor.
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)


def _press(key: Key) -> None:
    """By its keys, so that a table copies and a cell pastes rows just as they do from the keyboard."""
    if focus := QApplication.focusWidget():
        keys = QKeySequence(key)[0]  # type: ignore[index]
        QApplication.sendEvent(focus, QKeyEvent(QEvent.Type.KeyPress, keys.key(), keys.keyboardModifiers()))
