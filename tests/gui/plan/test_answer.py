"""The card, and the stages in which it is filled."""

import threading
import time

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ccplanner.engine import progress
from ccplanner.engine.exact.pairs import pairs_power
from ccplanner.engine.solve import completed
from ccplanner.gui.plan import workspace


def test_one_click_plans_by_the_formula_and_one_goes_back(user):
    card = user.plan.answer
    assert not card.use_true_power.isVisible()
    user.click(card.use_formula)
    assert user.headline.startswith("301 cases")
    assert "Planned by Woolf" in card.basis.text()
    assert user.plan.form.folds["Analysis"].summary.text() == "χ² (score), two-sided, Woolf"
    assert not card.use_formula.isVisible()
    user.click(card.use_true_power)
    assert user.headline.startswith("233 cases")
    user.press("Ctrl+Z")
    assert user.headline.startswith("301 cases")


def test_warnings_come_gravest_first_and_move_nothing(user):
    card, place = user.plan.answer, user.plan.tabs.geometry()
    user.type("exposure", "2")
    user.type("odds_ratio", "0.3")
    user.click(card.use_formula)
    assert "only 66.3%" in card.advice.text()
    assert user.plan.tabs.geometry() == place
    user.click(card.more)
    popup = QApplication.activePopupWidget()
    assert len(popup.blocks) == len(card.advisories) > 1
    assert popup.height() > len(popup.blocks) * popup.fontMetrics().height()
    user.qtbot.keyClick(popup, Qt.Key.Key_Escape)
    assert QApplication.activePopupWidget() is None
    user.type("exposure", "x")
    assert user.plan.tabs.geometry() == place


def test_a_refused_field_is_scrolled_into_view(user):
    for key in user.plan.form.folds:
        user.unfold(key)
    user.plan.side.verticalScrollBar().setValue(0)
    field = user.plan.form.fields["years"]
    assert field.visibleRegion().isEmpty()
    user.type("years", "x")
    assert field.editor.visibleRegion().boundingRect() == field.editor.rect()
    assert "not a number" in user.refusal


def test_a_provisional_answer_is_marked_and_never_copied(user, monkeypatch):
    def slowly(*study):
        time.sleep(0.05)
        return pairs_power(*study)

    user.choose("design", "matched")
    monkeypatch.setattr("ccplanner.engine.power.matched_sets.pairs_power", slowly)
    QApplication.clipboard().setText("untouched")
    user.type("odds_ratio", "3", wait=False)
    assert user.plan.answer.advice.text().startswith("Provisional")
    assert "pairs" in user.headline
    user.window.copy_action.trigger()
    monkeypatch.setattr("ccplanner.engine.power.matched_sets.pairs_power", pairs_power)
    user.wait()
    assert QApplication.clipboard().text() == "untouched"
    assert "rovisional" not in user.text()


def test_the_main_tabs_do_not_wait_for_the_searches(user, monkeypatch):
    allowed = threading.Event()

    def slow(solution):
        while not allowed.wait(0.01):
            progress.report("Searching", 0)
        return completed(solution)

    monkeypatch.setattr(workspace, "completed", slow)
    user.type("odds_ratio", "3", wait=False)
    for name in ("Overview", "Power", "Report"):
        user.plan.open_page(name)
        user.qtbot.waitUntil(lambda: bool(user.plan.page.blocks) and user.plan.page.content.isEnabled())
    assert "odds ratio of 3" in user.plan.report.blocks[0].text
    user.plan.open_page("Methods")
    assert not user.plan.page.content.isEnabled()
    allowed.set()
    user.wait()
    assert user.plan.page.content.isEnabled()


def test_a_formula_that_agrees_is_not_repeated_or_offered(user):
    card = user.plan.answer
    user.choose("design", "trend")
    solution = user.plan.solution
    assert solution.formula.answer.cases == solution.answer.cases
    assert card.formula.text().endswith("gives the same.")
    assert not card.use_formula.isVisible()
