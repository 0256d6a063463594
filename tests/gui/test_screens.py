"""Small screens and dark colours."""

from PySide6.QtCore import QRect
from PySide6.QtWidgets import QApplication

from ccplanner.gui.widgets import screen, theme
from ccplanner.plots.palette import DARK


def test_the_whole_form_is_in_view_at_1280_by_720(user):
    user.window.resize(1270, 680)
    user.plan.form.focus("odds_ratio")
    user.wait()
    user.qtbot.waitUntil(lambda: user.plan.side.verticalScrollBar().maximum() == 0)


def test_everything_fits_1920_by_1080_at_scale_2(start, monkeypatch):
    assert start().window.close()
    room = QRect(4, 32, 952, 464)
    monkeypatch.setattr(screen, "room", lambda _window: room)
    user = start()
    assert room.contains(user.window.geometry())
    user.click(user.open("Expected").analyse)
    export = user.start_export()
    QApplication.clipboard().setText("\tControls\tCases\nExposed\t650\t688\nUnexposed\t59\t21\n")
    user.window.earlier.paste()
    shown = [export, user.import_dialog(), user.window.show_manual()]
    for window in (user.window, *shown):
        assert window.size().boundedTo(room.size()) == window.size()
    for dialog in shown:
        dialog.reject()


def test_the_manual_s_links_follow_the_colours(user):
    manual = user.window.show_manual()
    try:
        theme.use(dark=True)
        user.wait()
        link = manual.text.document().find("A first size").charFormat()
        assert link.foreground().color().name() == DARK["blue"]
    finally:
        theme.use(dark=False)
