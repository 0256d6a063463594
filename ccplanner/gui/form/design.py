"""The design, as two short lists: how controls are matched, and what kind of exposure is studied."""

from typing import Any

from PySide6.QtWidgets import QLabel, QWidget

from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.designs import DESIGNS, EXPOSURE_TYPE, MATCHING, design_named
from ccplanner.gui.form.fields import Field
from ccplanner.gui.form.remarks import HelpMark
from ccplanner.gui.widgets.editors import Choice

# A study file may hold this design, which is offered only to it. A covariate marked as a modifier is the general form.
_TWO_FACTORS = "interaction"


class DesignField(Field):
    """Its own editor is the list of matchings."""

    def __init__(self, described: Input, parent: QWidget) -> None:
        super().__init__(MATCHING, parent)
        self.exposure_type = Choice(self)
        self.exposure_type.setFixedWidth(self.editor.width())
        self.exposure_type.setAccessibleName(EXPOSURE_TYPE.label)
        self.exposure_type.setAccessibleDescription(EXPOSURE_TYPE.help)
        mark = HelpMark(self)
        mark.text = EXPOSURE_TYPE.help
        self._grid.addWidget(mark, 1, 2)
        self.exposure_type.activated.connect(self.edited)
        self._grid.addWidget(QLabel(EXPOSURE_TYPE.label, self), 1, 0)
        self._grid.addWidget(self.exposure_type, 1, 1)
        self._grid.setVerticalSpacing(5)
        self.put(described.neutral)

    def describe(self, described: Input) -> None:
        """The two lists read the same in every design."""

    def value(self) -> str:
        matching, exposure_type = super().value(), self.exposure_type.currentData()
        if exposure_type == _TWO_FACTORS and matching == "none":
            return _TWO_FACTORS
        if exposure_type == _TWO_FACTORS:
            exposure_type = "binary"
            self.exposure_type.offer(EXPOSURE_TYPE.choices, exposure_type)
        return design_named(matching, exposure_type)

    @property
    def entry(self) -> str:
        return self.value()

    def put(self, entry: Any) -> None:
        matching, exposure_type = DESIGNS[entry].pair
        super().put(matching)
        if entry == _TWO_FACTORS:
            self.exposure_type.offer({**EXPOSURE_TYPE.choices, entry: "Two factors, and their interaction"}, entry)
        else:
            self.exposure_type.offer(EXPOSURE_TYPE.choices, exposure_type)
