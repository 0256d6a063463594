"""The card above the tabs: the plan, what follows from it, the formula's answer, and the gravest advisory."""

from collections.abc import Collection, Mapping, Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from ccplanner.engine.parts.testing import NamedFormula
from ccplanner.engine.pilot import doubts
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Scenario
from ccplanner.gui.widgets import screen, theme
from ccplanner.gui.widgets.announcer import Announcer
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.card import Card
from ccplanner.gui.widgets.fitted import Fitted
from ccplanner.gui.widgets.page import Page
from ccplanner.report.document import Paragraph
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.findings import Advisory, plan_advisories

_PROVISIONAL = "Provisional: this is a formula's figure. The true power is being worked out…"
# Their warnings may be out of sight, behind graver ones.
_LIMITED = {"over_budget": "Cost", "over_time": "Years"}
# In digits' widths. On a narrower card the basis has a second line.
_WIDE = 105


def _marked(advisory: Advisory) -> str:
    return f"⚠ {advisory.message}" if advisory.severity == "warning" else advisory.message


class _Figures(QWidget):
    """Small figures, each under its label."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._grid = theme.without_margins(QGridLayout(self))
        self._grid.setHorizontalSpacing(22)
        self._grid.setVerticalSpacing(0)
        self._columns: list[tuple[QLabel, QLabel]] = []
        self.shown: Mapping[str, str] = {}

    def show_figures(self, figures: Mapping[str, str], over: Collection[str] = ()) -> None:
        self.shown = figures
        for column in range(len(self._columns), len(figures)):
            self._columns.append((theme.label(self, scale=0.88), theme.label(self, bold=True, scale=1.15)))
            for row, label in enumerate(self._columns[-1]):
                label.setWordWrap(False)
                self._grid.addWidget(label, row, column, Qt.AlignmentFlag.AlignRight)
        texts = [*figures.items(), *[("", "")] * (len(self._columns) - len(figures))]
        for (title, figure), (name, value) in zip(self._columns, texts, strict=True):
            theme.say(title, name, "muted")
            theme.say(figure, value, "red" if name in over else "ink")
            figure.setAccessibleName(f"{name}: {value}")


class _Popup(Page):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A scroll area does not hand Escape on to the code that closes a popup."""
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        else:
            super().keyPressEvent(event)


class AnswerCard(Card):
    """Its height depends on nothing that it says, so that the tabs under it never move."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAccessibleName("Answer")
        self._announcer = Announcer(self)
        self.headline, self.figures = Fitted(self, 1.9, 1, bold=True), _Figures(self)
        self.basis, self.formula = Fitted(self, 1.05, 0.75), Fitted(self, 0.95, 0.8)
        self.use_formula, self.use_true_power = Accent("Plan &by it", self), Accent("Plan by &true power", self)
        self.use_formula.setAccessibleName("Use the formula's answer as the plan")
        self.use_formula.setToolTip("Plan by the textbook formula, in place of true power")
        self.working = Accent("See the &working", self)
        self.take_out = Accent("&Take it out", self)
        self.advice, self.more = Fitted(self), Accent("", self)
        self.more.clicked.connect(self._show_all)
        self.advisories: Sequence[Advisory] = ()
        line = self.fontMetrics().lineSpacing()
        self.headline.setFixedHeight(round(2.6 * line))
        self._basis_has_the_room = False
        self.advice.setFixedHeight(2 * line + 2)
        top, middle, bottom = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.headline, 1)
        top.addWidget(self.figures)
        for widget in (self.take_out, self.formula, self.working, self.use_formula, self.use_true_power):
            middle.addWidget(widget)
        middle.addStretch()
        bottom.addWidget(self.advice, 1)
        bottom.addWidget(self.more)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(18, 10, 18, 6)
        self._column.setSpacing(1)
        self._column.addLayout(top)
        self._column.addWidget(self.basis)
        self._column.addLayout(middle)
        self._column.addLayout(bottom)
        for row in (top, middle, bottom):
            row.setSpacing(10)
        self._set_height()

    def _set_height(self) -> None:
        wide = self.width() >= _WIDE * self.fontMetrics().horizontalAdvance("0")
        line, for_formula = self.basis.fontMetrics().lineSpacing(), self.use_formula.sizeHint().height() + 2
        lent = for_formula * self._basis_has_the_room
        self.basis.setFixedHeight(line * (1 if wide else 2) + 2 + lent)
        self.formula.setFixedHeight(for_formula - lent)
        rows, margins = (self.headline, self.basis, self.formula, self.advice), self._column.contentsMargins()
        gaps = margins.top() + margins.bottom() + 3 * self._column.spacing()
        self.setFixedHeight(sum(row.minimumHeight() for row in rows) + gaps)

    def _lend_room(self, to_the_basis: bool) -> None:
        if to_the_basis != self._basis_has_the_room:
            self._basis_has_the_room = to_the_basis
            self._set_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._set_height()

    def show_solution(self, solution: Solution, scenario: Scenario, questions: Sequence[str] = ()) -> None:
        """`questions` are about what was typed, and come before any other warning."""
        spec = solution.spec
        agrees = words.formula_agrees(solution)
        formula = f"{words.FORMULA} gives the same." if agrees else words.formula_line(solution)
        self.headline.say(words.headline(solution), "muted" if solution.provisional else "ink")
        self.basis.say(f"{words.basis(solution)} {words.planned_by(solution)}".strip())
        over = [_LIMITED[finding.code] for finding in solution.findings if finding.code in _LIMITED]
        self.figures.show_figures(words.key_figures(solution), over)
        self.formula.say(formula, "muted")
        has_answer = solution.formula is not None and solution.formula.answer.attainable
        self.use_formula.setVisible(has_answer and not agrees and spec.planning != NamedFormula(spec.formulas[0]))
        self.use_true_power.setVisible(spec.by_formula and spec.question.is_about_power)
        self.working.setVisible(has_answer)
        self.take_out.hide()
        # Where there is no answer, the reason matters more than that the formula has none either.
        self._lend_room(not (solution.answer.attainable or has_answer or spec.by_formula))
        if solution.provisional:
            self._advise((), _PROVISIONAL, "gold")
            self._announcer.say()
        else:
            asked = [Advisory("meant", "warning", question) for question in questions]
            advisories = [*asked, *plan_advisories(solution, scenario, doubts(solution, scenario))]
            consequences = " ".join(words.consequences(solution))
            self._advise(advisories, consequences or "No warnings.", "ink" if consequences else "muted")
            warnings = [f"Warning: {each.message}" for each in self.advisories if each.severity == "warning"]
            self._announcer.say(words.headline(solution), *warnings[:1])

    def withdraw(self, message: str, detail: str = "", reason: str = "") -> None:
        """Leaves nothing that could be taken for the answer. A screen reader is told the `reason`."""
        self.headline.say(message, "muted")
        self._announcer.say(message, reason or detail)
        self.basis.say(detail, "muted")
        self.figures.show_figures({})
        self.formula.say("")
        self._lend_room(False)
        self.working.hide()
        self.use_formula.hide()
        self.use_true_power.hide()
        self.take_out.hide()
        self._advise((), "", "ink")

    def _advise(self, advisories: Sequence[Advisory], otherwise: str, colour: str) -> None:
        self.advisories = advisories
        if advisories:
            self.advice.say(_marked(advisories[0]), "red" if advisories[0].severity == "warning" else "blue")
        else:
            self.advice.say(otherwise, colour)
        self.more.setVisible(len(advisories) > 1)
        if len(advisories) > 1:
            self.more.setText(f"+ {len(advisories) - 1} &more")
            self.more.setAccessibleName(f"Show all {len(advisories)} warnings and notes")

    def _show_all(self) -> None:
        popup = _Popup(self)
        popup.setWindowFlags(Qt.WindowType.Popup)
        popup.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        popup.setFrameShape(QFrame.Shape.StyledPanel)
        popup.setAccessibleName("Warnings and notes")
        popup.show_blocks([Paragraph(_marked(advisory), advisory.severity) for advisory in self.advisories])
        corner = self.mapToGlobal(QPoint(0, self.height()))
        below = max(screen.room(self).bottom() - corner.y(), 100)
        popup.setGeometry(corner.x(), corner.y(), self.width(), below)
        popup.show()
        # Its text has no height until it is shown.
        popup.resize(self.width(), min(popup.body.heightForWidth(self.width() - 24) + 4, below))
        popup.setFocus()
