"""The ways in which a plan leaves the window: a copied paragraph, or an exported report."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QApplication, QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import Scenario
from ccplanner.files.atomic import write_atomically
from ccplanner.gui.consultation.saving import Saving
from ccplanner.gui.plan.workspace import Plan
from ccplanner.gui.widgets import dialogs
from ccplanner.report.wording.findings import advisories
from ccplanner.report.wording.paragraph import paragraph

# More would make the question taller than a small screen.
_MOST_LISTED = 4


def _shortfalls(scenarios: Iterable[Scenario]) -> dict[str, str]:
    """Returns the warning of each scenario whose named formula lacks the power."""
    found = {}
    for scenario in scenarios:
        if scenario.spec.by_formula and scenario.spec.question.is_about_power:
            with suppress(InputError):
                for advisory in advisories(checked_answer(scenario.spec).findings):
                    if advisory.code == "power_shortfall":
                        found[scenario.name] = advisory.message
    return found


class Sharing(QObject):
    # For the status bar.
    said = Signal(str)

    def __init__(self, plan: Plan, saving: Saving, settings: QSettings, window: QWidget) -> None:
        super().__init__(window)
        self._plan, self._saving, self._settings, self._window = plan, saving, settings, window
        self._consultation = plan.consultation
        self._to_copy: Spec | None = None
        plan.arrived.connect(self._copy_if_awaited)

    def _may_go_on(self, verb: str, scenarios: Iterable[Scenario]) -> bool:
        if not (short := _shortfalls(scenarios)):
            return True
        listed = [f"{name}: {message}" for name, message in short.items()][:_MOST_LISTED]
        if len(short) > _MOST_LISTED:
            listed.append(f"And {len(short) - _MOST_LISTED} more.")
        reply, study = dialogs.ask_about_shortfall(self._window, verb, listed), self._consultation.study
        if reply:
            mended = tuple(
                replace(each, entries=each.entries.changed(method=None)) if each.name in short else each
                for each in study.scenarios
            )
            self._consultation.edit("plan by true power", replace(study, scenarios=mended))
        return reply is not None

    def copy_paragraph(self) -> None:
        if self._plan.solution is None:
            self.said.emit("Nothing was copied: the plan is not in yet.")
        elif self._may_go_on("Copy", [self._consultation.scenario]):
            # A change to true power may still be under way.
            self._to_copy = self._consultation.scenario.spec
            self.said.emit("The paragraph will be copied when the plan is in.")
            self._copy_if_awaited()

    def _copy_if_awaited(self) -> None:
        if (solution := self._plan.solution) is None:
            return
        awaited, self._to_copy = self._to_copy, None
        if solution.asked == awaited:
            text = paragraph(solution, self._consultation.study.details, self._consultation.scenario)
            QApplication.clipboard().setText(text)
            self.said.emit("Paragraph copied.")

    @property
    def _stem(self) -> str:
        return str(self._saving.path.with_suffix("")) if self._saving.path else "design"

    def export_script(self) -> None:
        from ccplanner.report.script.whole import script

        if self._plan.solution is None or self._consultation.scenario.placeholders:
            self.said.emit("No script was written: the plan is not in yet.")
            return
        try:
            code = script(self._plan.solution).encode()
        except InputError as fault:
            dialogs.tell(self._window, f"This plan has no R script. {fault.message}")
            return
        formats = {".R": "R script"}
        path = dialogs.ask_where(self._window, "Export R script", self._stem, formats)
        dialogs.write_somewhere(self._window, path, formats, partial(self._write_script, code))

    def _write_script(self, code: bytes, path: Path) -> None:
        write_atomically(path, code)
        self.said.emit(f"R script saved as {path}")

    def export(self) -> None:
        # Imported here, so that it adds nothing to start-up.
        from ccplanner.gui.plan.export import ExportDialog

        if not (self._saving.may_go_on("Export") and self._may_go_on("Export", self._consultation.study.scenarios)):
            return
        dialog = ExportDialog(self._consultation.study, self._stem, self._settings, self._window)
        dialog.exported.connect(self._exported)
        dialog.open()

    def _exported(self, path: Path) -> None:
        self.said.emit(f"Report saved as {path}")
        dialogs.offer_to_open(self._window, path)
