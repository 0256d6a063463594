"""The row of scenarios, and what can be done to them."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QMenu, QToolButton, QWidget

from ccplanner.engine.limits import MOST_SCENARIOS
from ccplanner.engine.study import NEW_STUDY, Scenario
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.gui.widgets.tabs import FlatBar

_NAME_WIDTH = 200  # pixels


class ScenarioBar(QWidget):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent)
        self.consultation = consultation
        self.names = FlatBar(self, "Scenarios")
        self.names.setMovable(True)
        self.names.setToolTip("★ marks the study. Double-click to rename, drag to reorder, right-click for more.")
        self.names.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.names.customContextMenuRequested.connect(self._offer_commands)
        self.commands: dict[str, QAction] = {}
        for key, text, shortcut, command in (
            ("add", "&New scenario", "Ctrl+T", lambda: self.add("New scenario", NEW_STUDY.scenarios[0])),
            ("duplicate", "&Duplicate scenario", "Ctrl+D", self._duplicate),
            ("rename", "&Rename scenario…", "F2", self._rename),
            ("main", "Make this scenario the &study", "Ctrl+Shift+M", self._make_main),
            ("left", "Move scenario &left", "Ctrl+Shift+PgUp", lambda: self._shift(-1)),
            ("right", "Move scenario r&ight", "Ctrl+Shift+PgDown", lambda: self._shift(1)),
            ("delete", "D&elete scenario", "Ctrl+Shift+D", self._delete),
            ("previous", "&Previous scenario", "Alt+PgUp", lambda: self._step(-1)),
            ("next", "Ne&xt scenario", "Alt+PgDown", lambda: self._step(1)),
        ):
            self.commands[key] = self.names.addAction(text, QKeySequence(shortcut), command)
        self.plus = QToolButton(self, autoRaise=True)
        self.plus.setText("+ Scenario")
        self.plus.setToolTip("Copy this scenario, to try other inputs and compare them")
        self.plus.clicked.connect(self.commands["duplicate"].trigger)
        row = theme.without_margins(QHBoxLayout(self))
        row.addWidget(self.names)
        row.addWidget(self.plus)
        row.addStretch()
        self.edits_all = QCheckBox("Edit all scenarios", self)
        self.edits_all.setToolTip("While this is ticked, an input that you change is set in every scenario")
        self.edits_all.toggled.connect(partial(setattr, consultation, "edits_all"))
        row.addWidget(self.edits_all)
        self.names.currentChanged.connect(self._chosen)
        self.names.tabMoved.connect(self._move)
        self.names.tabBarDoubleClicked.connect(self.commands["rename"].trigger)
        self._loading = False
        consultation.changed.connect(self._load)

    def _load(self) -> None:
        scenarios = self.consultation.study.scenarios
        index = self.consultation.index
        self._loading = True
        while self.names.count() > len(scenarios):
            self.names.removeTab(0)
        for at, scenario in enumerate(scenarios):
            name = self.fontMetrics().elidedText(scenario.name, Qt.TextElideMode.ElideRight, _NAME_WIDTH)
            text = " ".join(name.split()).replace("&", "&&")
            if len(scenarios) > 1 and scenario is self.consultation.study.main:
                text = f"★ {text}"
            if at == self.names.count():
                self.names.addTab(text)
            elif self.names.tabText(at) != text:
                self.names.setTabText(at, text)
        self.names.setUsesScrollButtons(len(scenarios) > 1)
        self.names.setCurrentIndex(index)
        self._loading = False
        room = len(scenarios) < MOST_SCENARIOS
        others = len(scenarios) > 1
        allowed = {"add": room, "duplicate": room, "left": index > 0, "right": index < len(scenarios) - 1}
        allowed["main"] = scenarios[index] is not self.consultation.study.main
        self.edits_all.setVisible(others)
        if not others:
            self.edits_all.setChecked(False)
        for key, action in self.commands.items():
            action.setEnabled(allowed.get(key, others or key == "rename"))
        self.plus.setEnabled(room)

    def _offer_commands(self, place: QPoint) -> None:
        """The commands act on the scenario in view, so the one under the pointer comes into view first."""
        if (clicked := self.names.tabAt(place)) >= 0:
            self._chosen(clicked)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(list(self.commands.values()))
        menu.popup(self.names.mapToGlobal(place))

    def _chosen(self, index: int) -> None:
        if not self._loading and index != self.consultation.index:
            self.consultation.view(index)

    def _step(self, by: int) -> None:
        self._chosen((self.consultation.index + by) % self.names.count())

    def add(self, name: str, like: Scenario) -> None:
        study = self.consultation.study
        after = self.consultation.index + 1
        added = replace(like, name=study.unused_name(name))
        self.consultation.edit("new scenario", study.spliced(after, after, added), after)

    def _duplicate(self) -> None:
        stem = re.sub(r"(?<=\S) \d{1,2}$", "", self.consultation.scenario.name)
        self.consultation.copy_scenario(self.consultation.study.unused_name(stem))

    def _rename(self) -> None:
        prompt = "Name:"
        name = self.consultation.scenario.name
        taken = {other.name for other in self.consultation.study.scenarios} - {name}
        while name := dialogs.ask_text(self, "Rename scenario", prompt, name):
            if name not in taken:
                self.consultation.rename(name)
                return
            prompt = "Another scenario has that name. Choose a different one:"

    def _make_main(self) -> None:
        self.consultation.edit("choose the study", self.consultation.study.with_main(self.consultation.index))

    def _shift(self, by: int) -> None:
        self._move(self.consultation.index, self.consultation.index + by, dragged=False)

    def _move(self, start: int, end: int, dragged: bool = True) -> None:
        study = self.consultation.study
        current = self.consultation.scenario
        moved = study.spliced(start, start + 1).spliced(end, end, study.scenarios[start])
        self.consultation.edit("move scenario", moved, moved.scenarios.index(current), self if dragged else None)

    def _delete(self) -> None:
        study = self.consultation.study
        at = self.consultation.index
        self.consultation.edit("delete scenario", study.spliced(at, at + 1), min(at, len(study.scenarios) - 2))
