import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox

from ccplanner.report.compose import SECTIONS
from tests.report.test_writers import text_of


def test_export_and_copy_carry_the_answer(user, tmp_path):
    user.open("Report")
    user.type(user.plan.report.editors["title"], "p<a #x *y*")
    user.type("exposure", "2")
    user.type("odds_ratio", "0.3", wait=False)
    user.export(tmp_path / "design.pdf")
    text = " ".join(PdfReader(tmp_path / "design.pdf").pages[0].extract_text().split())
    assert "p<a #x *y*" in text
    assert "715 cases" in text
    assert "965" in text
    user.wait()
    user.click(user.plan.report.copy_button)
    assert "715 cases" in QApplication.clipboard().text()


def test_a_failed_export_says_why(user, tmp_path):
    dialog = user.start_export()
    user.picks_file(tmp_path / "missing" / "design.pdf")
    user.click(dialog.export_button)
    user.qtbot.waitUntil(lambda: dialog.at_rest, timeout=60_000)
    assert "could not be written" in user.window.findChild(QMessageBox).text()
    assert dialog.export_button.isEnabled()
    dialog.reject()


def test_the_preview_and_the_report_follow_the_choices(user, tmp_path):
    user.click(user.window.scenarios.plus)
    user.type("exposure", "40")
    dialog = user.start_export()
    dialog.scenarios.item(0).setCheckState(Qt.CheckState.Unchecked)
    for at, key in enumerate(SECTIONS):
        dialog.sections.item(at).setCheckState(Qt.CheckState.Checked if key == "protocol" else Qt.CheckState.Unchecked)
    user.choose(dialog.paper, "letter")
    user.qtbot.waitUntil(lambda: dialog.at_rest, timeout=60_000)
    (page,) = dialog.pages
    assert page.pixmap().height() / page.pixmap().width() == pytest.approx(11 / 8.5, rel=0.01)
    user.export(tmp_path / "short.html", dialog)
    text = text_of(tmp_path / "short.html")
    assert "40% of controls" in text
    assert "301 cases" not in text
    assert "References" not in text
