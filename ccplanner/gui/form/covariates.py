"""The table of covariates, whose rows can be ticked as matching factors, and one picked as the modifier."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QLabel, QWidget

from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.usage import covariate_labels
from ccplanner.gui.form.lists import Lists
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import Choice

_NO_ROW = -1


class CovariateTable(Lists):
    """The modifier is held in a column that is never shown, so that it stays with its row through every change."""

    def __init__(self, columns: list[Input], parent: QWidget) -> None:
        super().__init__(columns, parent)
        described = self.columns["modifier"]
        self._picker = QWidget(self)
        self.modifier = Choice(self._picker)
        self.modifier.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.modifier.setAccessibleName(described.label)
        self.modifier.setAccessibleDescription(described.help)
        self.modifier.setToolTip(f"<p>{described.help}</p>")
        self.modifier.activated.connect(self._pick)
        row = theme.without_margins(QHBoxLayout(self._picker))
        row.addWidget(QLabel(described.label, self._picker))
        row.addWidget(self.modifier, 1)
        self._stack.addWidget(self._picker)
        self.edited.connect(self._offer_rows)
        self._offer_rows()

    def _labels(self) -> list[str]:
        names = [cell.text().strip() for cell in self.cells["confounder_names"]]
        return covariate_labels({"confounder_names": names, "confounders": names})

    def _offer_rows(self) -> None:
        picked = (row for row, cell in enumerate(self.cells["modifier"]) if cell.text())
        self.modifier.offer({_NO_ROW: "None", **dict(enumerate(self._labels()))}, next(picked, _NO_ROW))
        self._picker.setVisible(bool(self.cells["modifier"]))

    def _pick(self) -> None:
        for row, cell in enumerate(self.cells["modifier"]):
            cell.put("yes" * (row == self.modifier.currentData()))
        self._announce("modifier")

    def show_columns(self, used: tuple[str, ...]) -> None:
        super().show_columns(tuple(name for name in used if name != "modifier"))

    def value(self, name: str) -> Any:
        if not self.columns[name].marks_rows:
            return super().value(name)
        marked = tuple(label for label, cell in zip(self._labels(), self.cells[name], strict=True) if cell.text())
        return (marked if self.columns[name].lengths else marked[0]) if marked else None

    def load(self, values: Mapping[str, Any]) -> None:
        marked = {"match_on": values["match_on"] or (), "modifier": [values["modifier"]]}
        labels = covariate_labels(dict(values))
        super().load(
            {**values, **{name: ["yes" * (label in names) for label in labels] for name, names in marked.items()}}
        )

    def put(self, texts: Mapping[str, Sequence[str]]) -> None:
        super().put(texts)
        self._offer_rows()
