import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QMessageBox

from ccplanner.gui.plan import export
from ccplanner.gui.plan.export import ExportDialog
from ccplanner.gui.widgets import dialogs
from ccplanner.report.document import Appendix, Document, Paragraph
from ccplanner.report.writers.pdf import Pages
from tests.report.test_writers import text_of


def test_export_and_copy_carry_the_answer(user, tmp_path):
    user.open("Report")
    user.type(user.plan.report.editors["title"], "p<a #x *y*")
    user.type("exposure", "2")
    user.type("odds_ratio", "0.3", wait=False)
    user.export(tmp_path / "design.pdf")
    text = " ".join(PdfReader(tmp_path / "design.pdf").pages[0].extract_text().split())
    assert "p<a #x *y*" in text
    assert "965 cases" in text
    user.wait()
    user.click(user.plan.report.copy_button)
    assert "965 cases" in QApplication.clipboard().text()


def test_a_failed_export_says_why(user, tmp_path):
    dialog = user.start_export()
    user.picks_file(tmp_path / "missing" / "design.pdf")
    asked = user.clicks("Cancel")
    user.click(dialog.export_button)
    user.qtbot.waitUntil(lambda: dialog.at_rest, timeout=60_000)
    assert "could not be written" in asked[0]
    assert dialog.export_button.isEnabled()
    dialog.reject()


def test_the_preview_and_the_report_follow_the_choices(user, tmp_path):
    user.click(user.window.scenarios.plus)
    user.type("exposure", "40")
    dialog = user.start_export()
    dialog.scenarios.item(0).setCheckState(Qt.CheckState.Unchecked)
    user.choose(dialog.paper, "letter")
    user.qtbot.waitUntil(lambda: dialog.at_rest, timeout=60_000)
    page = dialog.preview.pictures[0]
    assert page.height() / page.width() == pytest.approx(11 / 8.5, rel=0.01)
    user.export(tmp_path / "short.html", dialog)
    text = text_of(tmp_path / "short.html")
    assert "40% of controls" in text
    assert "233 cases" not in text
    assert "Appendix" not in text


def test_the_preview_draws_only_what_is_in_view(user, monkeypatch):
    blocks = [Paragraph("Brief"), *(Appendix(f"Appendix {number}") for number in range(9))]
    monkeypatch.setattr(export, "study_report", lambda *_: Document("Title", [], blocks, ""))
    drawn, draw = [], Pages.pictures
    monkeypatch.setattr(Pages, "pictures", lambda pages, page, ppi: drawn.append(page) or draw(pages, page, ppi))
    dialog = user.start_export()
    user.qtbot.waitUntil(lambda: dialog.at_rest, timeout=60_000)
    assert dialog.status.text().startswith("10 pages")
    for key, page in ((Qt.Key.Key_End, 9), (Qt.Key.Key_Home, 0)):
        user.qtbot.keyClick(dialog.preview.verticalScrollBar(), key)
        user.qtbot.waitUntil(lambda: dialog.at_rest, timeout=60_000)
        assert page in dialog.preview.pictures
        assert len(dialog.preview.pictures) <= 2
    assert {0, 9} <= set(drawn) <= {0, 1, 8, 9}
    assert len(drawn) == len(set(drawn))
    dialog.reject()


def test_one_tick_adds_the_appendix_and_the_file_can_be_opened(user, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    dialog = user.start_export()
    assert not dialog.scenarios.isVisible()
    user.qtbot.keyClick(dialog.appendix, Qt.Key.Key_Space)
    user.picks_file(tmp_path / "full.html")
    with user.qtbot.waitSignal(dialog.exported, timeout=120_000):
        dialog.export_button.click()
    assert "Appendix for the statistician" in text_of(tmp_path / "full.html")
    offer = user.window.findChild(QMessageBox)
    assert not offer.isModal()
    offer.button(QMessageBox.StandardButton.Open).click()
    assert [url.fileName() for url in opened] == ["full.html"]


def test_a_formula_that_falls_short_does_not_leave_unasked(user, monkeypatch):
    user.type("exposure", "2")
    user.type("odds_ratio", "0.3")
    user.click(user.plan.answer.use_formula)
    QApplication.clipboard().setText("untouched")
    asked = []
    monkeypatch.setattr(dialogs, "ask_about_shortfall", lambda _, verb, _said: asked.append(verb))
    user.press("Ctrl+E")
    user.press("Ctrl+Shift+C")
    assert (asked, QApplication.clipboard().text()) == (["Export", "Copy"], "untouched")
    assert user.window.findChild(ExportDialog) is None
    for reply, size in ((False, "715 cases"), (True, "965 cases")):
        user.answers("ask_about_shortfall", reply)
        user.press("Ctrl+Shift+C")
        assert size in QApplication.clipboard().text()
        assert user.headline.startswith(size)


def test_a_source_is_marked_once_its_value_changes(user):
    report = user.open("Report")
    row = report.sources.rows["odds_ratio"]
    user.type(row.editor, "Smith 2020")
    assert "2.25 (Smith 2020)" in report.blocks[0].text
    user.click(user.window.scenarios.plus)
    user.type("odds_ratio", "1.5")
    assert (row.label.text(), row.mark.isVisible()) == ("Odds ratio to detect: 1.5", True)
    assert "Smith" not in report.blocks[0].text
    assert "was given for 2.25" in user.text()
    user.click(row.confirm)
    assert not row.mark.isVisible()
    report.verticalScrollBar().setValue(10_000)
    assert not report.copy_button.visibleRegion().isEmpty()
    user.click(report.copy_button)
    assert "1.5 (Smith 2020)" in QApplication.clipboard().text()
    assert user.study.scenarios[0].source("odds_ratio").value == "2.25"
