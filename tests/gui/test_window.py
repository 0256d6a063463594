import threading

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox

from ccplanner.engine import progress
from ccplanner.engine.inputs import GROUPS
from ccplanner.gui.canvas import ChartView
from ccplanner.gui.worker import Worker


def pixels(user):
    QApplication.processEvents()
    views = user.open("Overview").findChildren(ChartView)
    return [view.canvas.grab().toImage() for view in views if view.isVisible() and view.isEnabled()]


def answer(user):
    return [text.text() for text in user.plan.answer.findChildren(QLabel) if text.isVisible()]


def test_opens_on_a_solved_example_that_fits_a_small_screen(user):
    assert "ccplanner" in user.window.windowTitle()
    assert user.headline == "301 cases and 301 controls (602 in all)"
    assert "89.0%" in user.plan.answer.notes.text()
    assert len(pixels(user)) == 2
    assert user.window.width() <= 1280
    assert user.window.height() <= 720


@pytest.mark.parametrize(
    ("action", "name", "value"),
    [
        ("type", "exposure", "20"),
        ("type", "odds_ratio", "1,8"),
        ("type", "controls_per_case", "3:1"),
        ("type", "power", "90"),
        ("type", "alpha", "5e-8"),
        ("choose", "sides", 1),
        ("choose", "method", "fleiss"),
        ("choose", "test", "fisher"),
        ("choose", "question", "power"),
        ("choose", "question", "detectable"),
        ("choose", "question", "controls"),
    ],
)
def test_every_input_moves_the_answer_the_plots_and_the_report(user, action, name, value):
    if name == "test":
        user.qtbot.keyClick(user.plan.overview.overlay, Qt.Key.Key_Space)

    def seen():
        return answer(user), pixels(user), user.open("Report").blocks[1].text

    before = seen()
    user.open("Overview")
    getattr(user, action)(name, value)
    assert [old != new for old, new in zip(before, seen(), strict=True)] == [True] * 3


def test_openepis_example(user):
    user.type("exposure", "40")
    user.type("odds_ratio", "2")
    user.choose("method", "fleiss-cc")
    assert user.headline.startswith("144 cases")


def test_effect_as_exposure_among_cases_and_the_exact_size_in_one_click(user):
    user.choose("odds_ratio", "exposure_cases", box="given_as")
    assert user.headline.startswith("301 cases")
    user.type("exposure", "40")
    user.type("exposure_cases", "60")
    user.choose("test", "fisher")
    user.click(user.plan.answer.use_exact)
    assert user.headline.startswith("108 cases")  # R, pwrss


def test_slider_follows_keys_but_not_the_wheel(user):
    field = user.plan.form.fields["odds_ratio"]
    place, none = QPointF(5, 5), Qt.KeyboardModifier.NoModifier
    wheel = (place, place, QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, none, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(field.slider, QWheelEvent(*wheel))
    assert field.editor.text() == "2.25"
    user.qtbot.keyClick(field.slider, Qt.Key.Key_PageUp)
    user.wait()
    assert float(field.editor.text()) > 2.25
    assert user.plan.result.cases < 301


@pytest.mark.parametrize(("name", "text"), [("odds_ratio", "1"), ("exposure", "abc"), ("odds_ratio", "1.00001")])
def test_bad_input_is_explained_by_its_field_and_withdraws_the_answer(user, name, text):
    user.type(name, text)
    assert user.plan.form.fields[name].remark.isVisible()
    assert not user.plan.answer.isEnabled()
    assert not user.window.export_action.isEnabled()
    assert pixels(user) == []
    user.type(name, "2")
    assert user.plan.answer.isEnabled()
    assert len(pixels(user)) == 2


def test_the_plots_of_a_withdrawn_answer_are_faded(user):
    def darkest():
        picture = user.plan.overview.charts[0].canvas.grab().toImage()
        return min(picture.pixelColor(x, 12).lightness() for x in range(picture.width()))

    assert darkest() < 100
    user.type("exposure", "x")
    assert darkest() > 180


def test_a_fraction_typed_as_a_percentage_is_echoed(user):
    user.type("exposure", "0.08")
    assert user.plan.form.fields["exposure"].remark.text() == "about 1 in 1,250"


@pytest.mark.parametrize("question", ["size", "power", "detectable", "controls"])
def test_every_tab_fills(user, question):
    user.choose("question", question)
    user.click(user.window.scenarios.plus)
    for name in set(user.plan.pages) - set(GROUPS):
        assert user.open(name).content.isEnabled()
        assert getattr(user.plan.page.blocks[0], "style", "") != "warning"
        assert user.plan.result is not None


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
    user.qtbot.waitUntil(lambda: dialog.settled, timeout=60_000)
    assert "could not be written" in user.window.findChild(QMessageBox).text()
    assert dialog.export_button.isEnabled()
    dialog.reject()


def start_long_search(user):
    user.choose("method", "exact")
    user.choose("test", "fisher")
    user.type("odds_ratio", "1.08", wait=False)
    assert user.plan.worker.busy
    assert not user.plan.answer.isEnabled()


def test_the_newest_request_wins(user):
    start_long_search(user)
    user.type("odds_ratio", "2.25")
    user.qtbot.wait(100)
    assert user.headline.startswith("258 cases")  # R, exact2x2


def test_long_work_can_be_stopped(user):
    start_long_search(user)
    user.click(user.window.stop)
    assert user.plan.result is None
    assert "Stopped" in user.plan.answer.basis.text()


def test_closing_midway_ends_the_thread(user):
    start_long_search(user)
    threads = threading.active_count()
    user.answers("ask_to_save", False)
    user.window.close()
    assert threading.active_count() == threads - 1


def test_a_finished_but_superseded_answer_is_dropped(qtbot, qapp):
    worker, delivered, finished = Worker(qapp), [], threading.Event()

    def old():
        progress.report("old", 0)
        finished.set()
        return "old"

    worker.submit(old, delivered.append, delivered.append)
    assert finished.wait(10)
    worker.submit(lambda: "new", delivered.append, delivered.append)
    qtbot.waitUntil(lambda: not worker.busy)
    worker.close()
    assert delivered == ["new"]
