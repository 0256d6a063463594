import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QLabel

from ccplanner.gui.widgets.chart import ChartView


def pixels(user):
    QApplication.processEvents()
    views = user.open("Overview").findChildren(ChartView)
    return [view.canvas.grab().toImage() for view in views if view.isVisible() and view.isEnabled()]


def answer(user):
    return [text.text() for text in user.plan.answer.findChildren(QLabel) if text.isVisible()]


def test_opens_on_a_solved_example_that_fits_a_small_screen(user):
    assert "ccplanner" in user.window.windowTitle()
    assert user.headline == "233 cases and 233 controls"
    assert "301 cases and 301 controls, for which power is really 89.0%" in user.plan.answer.formula.text()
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
        ("choose", "question", "detectable"),
        ("choose", "question", "controls"),
    ],
)
def test_every_input_moves_the_answer_the_plots_and_the_report(user, action, name, value):
    def seen():
        return answer(user), pixels(user), user.open("Report").blocks[0].text

    before = seen()
    user.open("Overview")
    getattr(user, action)(name, value)
    assert [old != new for old, new in zip(before, seen(), strict=True)] == [True] * 3


def test_openepis_example(user):
    user.type("exposure", "40")
    user.type("odds_ratio", "2")
    user.choose("method", "fleiss-cc")
    assert user.headline.startswith("144 cases")


def test_effect_as_exposure_among_cases(user):
    user.choose("odds_ratio", "exposure_cases", box="given_as")
    assert user.headline.startswith("233 cases")
    user.type("exposure", "40")
    user.type("exposure_cases", "60")
    user.choose("test", "fisher")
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
    assert user.plan.solution.answer.cases < 233


@pytest.mark.parametrize(("name", "text"), [("odds_ratio", "1"), ("exposure", "abc"), ("odds_ratio", "1.00001")])
def test_bad_input_is_explained_by_its_field_and_withdraws_the_answer(user, name, text):
    user.type(name, text)
    assert (user.headline, bool(user.refusal)) == ("No answer yet", True)
    assert user.refusal == user.plan.form.fields[name].remark.text()
    assert not user.plan.answer.figures.shown
    assert not user.plan.answer.formula.text()
    assert not user.window.export_action.isEnabled()
    assert pixels(user) == []
    user.type(name, "2")
    assert " cases" in user.headline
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
