"""The blocks that reports and the window's tabs are made of. All text is plain: no writer may read it as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ccplanner.plots.chart import Chart
from ccplanner.report.mathematics import Math, plain_text


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Appendix(Heading):
    """A heading that starts a new page. The first one ends the brief."""


@dataclass(frozen=True)
class Paragraph:
    """A paragraph, whose line breaks are kept.

    The style `answer` is for the headline, `quote` for text to paste into a protocol, and `code` for a command. In a
    file, a `warning` or a `note` is led by that word.
    """

    text: str
    style: Literal["body", "answer", "quote", "note", "warning", "code", "small"] = "body"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    small: bool = False


@dataclass(frozen=True)
class Figure:
    """A number as shown, with its full value for spreadsheets. A `percent` value is a fraction.

    `flag` is a mark, such as †, that points to the table's note. A spreadsheet still gets the value as a number.
    """

    text: str
    value: float
    percent: bool = False
    flag: str = ""

    def __str__(self) -> str:
        return self.text + self.flag


Cell = str | Figure


@dataclass(frozen=True)
class Table:
    """A table, in which `marked` is the row to stress. Columns that hold figures are aligned to the right.

    `check` is a table that this one must not be exported without. The first `keys` columns say what a row is for.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    marked: int | None = None
    check: "Table | None" = None
    keys: int = 1
    # On screen, this narrows the stress to one cell of the marked row.
    marked_column: int | None = None

    def with_check(self) -> list["Table"]:
        return [self, self.check] if self.check else [self]

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Figure) for row in self.rows)


@dataclass(frozen=True)
class Equation:
    """One line of mathematics, such as `Equation([Sub("SE", "1"), " = ", Root(Fraction("1", "a"))])`."""

    math: Math

    @property
    def text(self) -> str:
        return plain_text(self.math)


@dataclass(frozen=True, eq=False)
class Plots:
    """Charts side by side. On paper they share the text width and are `height` inches tall, captions below."""

    charts: Sequence[Chart]
    height: float = 3.1


Block = Heading | Paragraph | Bullets | Table | Equation | Plots
Paper = Literal["a4", "letter"]


@dataclass(frozen=True, eq=False)
class Document:
    """A whole report. `byline` stands under the title, and `footer` on every page beside its number.

    With `brief_pages`, the blocks before the first Appendix are set as tightly as they must be to fit that many
    pages, and plots that stand between tables may move after them. If they cannot fit, they run on.
    """

    title: str
    byline: Sequence[str]
    blocks: Sequence[Block]
    footer: str
    paper: Paper = "a4"
    brief_pages: int | None = None
