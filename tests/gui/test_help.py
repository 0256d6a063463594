import sys

import pytest
from PySide6.QtCore import QPoint, QUrl
from PySide6.QtWidgets import QApplication, QMessageBox

from ccplanner.engine.inputs.designs import DESIGNS
from ccplanner.engine.power.people import PeopleModel
from ccplanner.gui import app, topics
from ccplanner.gui.manual import Manual, manual_pages, search, sections
from ccplanner.gui.plan import workspace


def test_the_manual_opens_and_follows_its_links(user):
    manual = user.window.show_manual()
    assert "A first size" in manual.text.toPlainText()
    manual.text.anchorClicked.emit(QUrl("methods.md#advisories"))
    assert manual.contents.currentItem().text() == "Methods"
    assert manual.text.verticalScrollBar().value() > 0


def top_line(manual):
    return manual.text.cursorForPosition(QPoint(40, 8)).block().text()


def test_f1_opens_the_part_for_what_is_in_view(user):
    for go, heading in (
        (lambda: user.open("Allowances"), "Allowances"),
        (lambda: user.press("Ctrl+0"), "Earlier data"),
        (lambda: (user.press("Ctrl+1"), user.choose("design", "matched")), "Matched sets"),
    ):
        go()
        user.press("F1")
        manual = user.window.findChild(Manual)
        assert top_line(manual) == heading
        user.qtbot.waitUntil(lambda: isinstance(QApplication.activeWindow(), Manual))
        user.qtbot.keySequence(manual, "Ctrl+W")
        assert (manual.isVisible(), user.window.isVisible()) == (False, True)
        user.return_to_window()
    dialog = user.start_export()
    user.qtbot.waitUntil(lambda: QApplication.activeWindow() is dialog)
    user.qtbot.keySequence(dialog, "F1")
    assert dialog.findChild(Manual).link == "window.md#reports"
    dialog.reject()


def test_every_page_and_design_has_a_part_of_the_manual(user):
    assert set(topics.OF_PAGE) == set(user.plan.pages)
    assert {"unmatched", *topics.OF_DESIGN} == {
        name for name, design in DESIGNS.items() if design.model is not PeopleModel
    }
    linked = {topics.EARLIER_DATA, *topics.OF_PAGE.values(), *topics.OF_DESIGN.values()}
    assert linked <= {*manual_pages(), *(section.link for section in sections())}


def test_the_manual_can_be_searched(user):
    manual = user.window.show_manual()
    user.qtbot.keyClicks(manual.wanted, "notepad ANSI")
    assert manual.contents.currentItem().text() == "Study files: Editing by hand"
    assert {mark.cursor.selectedText() for mark in manual.text.extraSelections()} == {"Notepad", "ANSI"}
    assert manual.text.viewport().rect().contains(manual.text.cursorRect())
    assert "Notepad" in manual.text.textCursor().block().text()
    user.qtbot.keyClicks(manual.wanted, " (zzz\r")
    assert manual.contents.item(0).text().startswith("Nothing")
    manual.wanted.clear()
    assert (manual.contents.count(), manual.contents.currentItem().text()) == (len(manual_pages()), "Study files")


@pytest.mark.parametrize(
    ("word", "page"),
    [
        ("stata", "data-files.md"),
        ("export", "window.md#reports"),
        ("quartile", "nested.md"),
        ("nested", "nested.md"),
        ("outbreak", "thesis.md"),
        ("thesis", "thesis.md"),
        ("frequency-matched", "frequency-matched.md"),
    ],
)
def test_a_search_finds_how_to_do_a_thing_first(word, page):
    assert search([word])[0].link.startswith(page)


@pytest.mark.slow
def test_the_self_test_passes(run, qapp):
    status, out, _ = run("--self-test")
    assert (status, out.count("passed")) == (0, 12)


def test_an_unexpected_error_gives_details_and_keeps_the_work(user, monkeypatch, tmp_path):
    monkeypatch.setattr(workspace, "planned", lambda _design: 1 / 0)
    user.type("exposure", "33")
    (box,) = user.window.findChildren(QMessageBox)
    assert "ZeroDivisionError" in box.detailedText()
    assert user.study.scenarios[0].entries.values["exposure"] == 0.33
    box.close()
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    app.catch_errors(user.window)
    sys.excepthook(KeyError, KeyError("in a slot"), None)
    assert any("in a slot" in box.detailedText() for box in user.window.findChildren(QMessageBox))
    assert "0.33" in next((tmp_path / "home").rglob("*.draft")).read_text()
