"""The keys and the editing commands that each system's users expect."""

from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

Key = QKeySequence.StandardKey


def usual(key: Key, everywhere: str) -> list[QKeySequence]:
    """A command's shortcuts: the one that the manual gives, and then this system's own."""
    first = QKeySequence(everywhere)
    return [first, *(keys for keys in QKeySequence.keyBindings(key) if keys != first)]


def named(key: Key) -> str:
    """A shortcut as this system writes it, such as Ctrl+Z or ⌘Z."""
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)


def add_editing(menu: QMenu) -> None:
    """Add Cut, Copy, Paste and Select All to a menu."""
    for text, key in (("Cu&t", Key.Cut), ("&Copy", Key.Copy), ("&Paste", Key.Paste), ("Select A&ll", Key.SelectAll)):
        action = menu.addAction(text, QKeySequence(key), partial(_press, key))
        # The menu only shows the keys. They go straight to the editor.
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)


def _press(key: Key) -> None:
    """Send a shortcut to the widget in focus, so that the menu does just what the keyboard does."""
    if focus := QApplication.focusWidget():
        keys = QKeySequence(key)[0]  # type: ignore[index]
        QApplication.sendEvent(focus, QKeyEvent(QEvent.Type.KeyPress, keys.key(), keys.keyboardModifiers()))
