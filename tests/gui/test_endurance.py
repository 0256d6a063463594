"""A long run of hurried, random work."""

import gc
import os
import random
from collections import Counter

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QMessageBox

from ccplanner.engine.solve import solve
from ccplanner.engine.study import NEW_STUDY
from ccplanner.gui.widgets.editors import Choice

TEXTS = {
    "exposure": ["1", "40", "99", "x", "0.01"],
    "odds_ratio": ["0.2", "1", "1.3", "50"],
    "cases": ["5", "900", "5,000,000"],
    "controls_per_case": ["0.25", "1", "3"],
    "alpha": ["0.05", "5e-8"],
    "correlation": ["0.2", "-0.9"],
    "specificity": ["", "90"],
    "control_response": ["", "50"],
    "case_cost": ["", "10"],
    "control_cost": ["", "3"],
}
STEPS = 1200 if os.environ.get("HYPOTHESIS_PROFILE") == "deep" else 120


def act(user, chance):
    plan, kind = user.plan, chance.random()
    if kind < 0.55:
        field = chance.choice(
            [
                field
                for name, field in plan.form.fields.items()
                if field.isVisible()
                and field.editor.isEnabled()
                and (name in TEXTS or isinstance(field.editor, Choice))
            ]
        )
        if isinstance(field.editor, Choice):
            user.qtbot.keyClick(field.editor, chance.choice([Qt.Key.Key_Down, Qt.Key.Key_Up, Qt.Key.Key_Home]))
        else:
            user.type(field.described.name, chance.choice(TEXTS[field.described.name]), wait=False)
    elif kind < 0.7:
        plan.open_page(chance.choice([name for name in plan.pages if name != "What drives power"]))
    elif kind < 0.85:
        chance.choice(
            [user.window.consultation.undo, user.window.consultation.undo, user.window.consultation.redo]
        ).trigger()
    else:
        commands = user.window.scenarios.commands
        commands[chance.choice(["add", "duplicate", "delete", "delete", "next", "previous", "left"])].trigger()
    QApplication.processEvents()


def live_objects(user):
    """With a new study open, and every tab drawn for it."""
    user.window.consultation.begin(NEW_STUDY)
    for name in user.plan.pages:
        # A chart holds its last layout until it is painted again.
        for view in user.open(name).charts:
            view.grab()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    return Counter(type(thing).__name__ for thing in gc.get_objects()), len(QApplication.allWidgets())


@pytest.mark.slow
def test_no_exception_no_stale_answer_and_no_growth(user):
    chance, plan, checked = random.Random(8), user.plan, 0
    for title in ("Analysis", "Allowances", "Cost"):
        user.unfold(title)
    before, widgets = live_objects(user)
    for step in range(STEPS):
        act(user, chance)
        if step % 10 == 9:
            plan.open_page("Overview")
            user.wait()
            assert user.window.findChild(QMessageBox) is None
            assert plan.page.content.isEnabled() == (plan.solution is not None)
            if plan.solution is not None:
                assert plan.solution == solve.__wrapped__(plan.form.entries().spec)
                assert plan.solution.spec == user.window.consultation.scenario.spec
                checked += 1
            else:
                user.window.consultation.edit_entries("start again", NEW_STUDY.scenarios[0].entries)
    assert checked > STEPS / 40
    after, widgets_after = live_objects(user)
    assert widgets_after <= widgets + 40
    for kind in ("Figure", "Chart", "Study", "_Edit", "Grid"):
        assert after[kind] <= before[kind] + 4, kind
