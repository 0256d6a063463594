"""A table with a header: its columns, the choice among them, and its rows."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain

from ccplanner.engine import display
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import Account
from ccplanner.files.tables.choices import Choices, Refusal, listed, quoted
from ccplanner.files.tables.grid import NONE, Row, column_labels
from ccplanner.files.tables.source import MOST_ROWS, Source, too_long
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column, read_columns

_SPLIT_NUMBER = re.compile(r"(^|,)\d{1,3},\d{3}(,|$)")
_OPTIONAL = ("set_column", "stratum_column", "count_column", "person_column")


class DataTable:
    """A header and the rows below it. Every row that is handed out must be entered in `account`.

    `chosen` has the column picked for each hint, and `several` the columns for a hint that takes several.
    """

    def __init__(self, source: Source, head: Sequence[Row], header: int, choices: Choices, account: Account) -> None:
        self._source = source
        self.choices = choices
        self.account = account
        self.delimiter = source.delimiter
        self._start, self.header_cells = head[header]
        if source.length - self._start > MOST_ROWS:
            raise too_long()
        self.above = head[:header]
        self._head = head[header + 1 :]
        self.headers = [" ".join(cell.split()) for cell in self.header_cells]
        self.labels = column_labels(self.headers)
        self.chosen: dict[str, int] = {}
        self.several: dict[str, list[int]] = {}
        if self.above:
            rows = display.counted(len(self.above), "row")
            choices.notes.append(f"The header is row {self._start}. What stands above it, in {rows}, was left out.")

    def sample(self, column: int) -> list[str]:
        """Returns a column's values in the first rows, without the missing ones."""
        return [cells[column] for _, cells in self._head if column < len(cells) and not words.is_missing(cells[column])]

    def distinct(self, column: int) -> set[str]:
        """Returns a column's different values in the first rows."""
        return set(map(spelling.code, self.sample(column)))

    def named(self, *patterns: re.Pattern[str]) -> list[int]:
        """Returns the columns whose header, as a key, matches one of these patterns."""
        return self.having(lambda header: any(pattern.fullmatch(spelling.key(header)) for pattern in patterns))

    def having(self, test: Callable[[str], object]) -> list[int]:
        return [column for column, header in enumerate(self.headers) if test(header)]

    def hinted(self, hint: str) -> bool:
        """Whether the user named a column for this."""
        return spelling.key(self.choices.hints.get(hint, NONE)) != NONE

    def choose(
        self, hint: str, prompt: str, sure: Collection[int], possible: Collection[int] = (), optional: bool = False
    ) -> int | None:
        """Returns the column for a hint: the one that the user named, or else the only `sure` one.

        Several sure columns, or only `possible` ones, leave the question open.
        """
        claimed = self.choices.named_columns()
        taken = {*self.chosen.values(), *(c for c, label in enumerate(self.labels) if spelling.key(label) in claimed)}
        sure, possible = set(sure) - taken, set(possible) - taken
        recognised = self.labels[min(sure)] if len(sure) == 1 else NONE if optional and not sure | possible else None
        # One that the user named stays in the list, so that the refusal can say what it is already used for.
        needed = {at for other, at in self._uses() if optional and other not in _OPTIONAL}
        named = spelling.key(self.choices.hints.get(hint, NONE))
        options = [label for at, label in enumerate(self.labels) if at not in needed or spelling.key(label) == named]
        answer = self.choices.choose(hint, prompt, [NONE] * optional + options, recognised)
        if answer is None or answer == NONE:
            return None
        column = self.labels.index(answer)
        self._refuse_taken(column, hint)
        self.chosen[hint] = column
        return column

    def choose_several(self, hint: str, prompt: str, sure: Sequence[int] | None) -> list[int]:
        """Returns the columns for a hint that takes several. None for `sure` leaves the question open."""
        recognised = None if sure is None else tuple(self.labels[column] for column in sure)
        named = set(map(spelling.key, self.choices.lists.get(hint, ())))
        free = set(self.unused())
        options = [label for at, label in enumerate(self.labels) if at in free or spelling.key(label) in named]
        columns = [self.labels.index(label) for label in self.choices.choose_several(hint, prompt, options, recognised)]
        for column in columns:
            self._refuse_taken(column, hint)
        self.several[hint] = columns
        return columns

    def _uses(self) -> list[tuple[str, int]]:
        return [*self.chosen.items(), *((hint, at) for hint, columns in self.several.items() for at in columns)]

    def _refuse_taken(self, column: int, hint: str) -> None:
        for other, used in self._uses():
            if used == column and other != hint:
                name = quoted(self.labels[column])
                raise Refusal(f"Column {name} cannot be both the {_role(other)} and the {_role(hint)} column.")

    def add_column(self, label: str) -> int:
        self.headers.append(label)
        self.labels.append(label)
        return len(self.labels) - 1

    def note_columns(self) -> None:
        uses = ((hint, column) for hint, column in self._uses() if hint != "exposures")
        used = ", ".join(f"{_role(hint)} from {quoted(self.labels[column])}" for hint, column in uses)
        if others := self.several.get("exposures"):
            used += f", and other exposures from {listed(self.labels[column] for column in others)}"
        self.choices.notes.append(f"Columns read: {used}.")
        if unused := [self.labels[column] for column in self.unused() if self.headers[column] or self.sample(column)]:
            self.choices.notes.append(f"Columns not used: {listed(unused)}.")

    def unused(self) -> list[int]:
        used = {column for _, column in self._uses()}
        return [column for column in range(len(self.labels)) if column not in used]

    def read_columns(
        self, rows: Iterator[Row], watch: Callable[[list[list[str]]], None] | None = None
    ) -> dict[int, Column]:
        """Reads the chosen columns from these rows. `watch` is shown the whole rows, in batches."""
        return read_columns(rows, {column: self.labels[column] for _, column in self._uses()}, self.delimiter, watch)

    def rows(self) -> Iterator[Row]:
        """Yields the rows below the header, each at least as wide as it, and counts them in the account."""
        width = len(self.labels)
        last = self._start + MOST_ROWS
        handed_out = 0
        for number, cells in chain(self._head, self._source.rows):
            if number > last:
                raise too_long()
            if len(cells) != width:
                self._check_width(number, cells)
                cells = cells + [""] * (width - len(cells))
            handed_out += 1
            yield number, cells
        self.account.receive(handed_out)

    def _check_width(self, number: int, cells: list[str]) -> None:
        """Refuses a row of text whose cells may have moved under the wrong headers, by being too many or too few."""
        width = len(self.labels)
        if self.delimiter == " " and len(cells) > 1:
            raise Refusal(
                f"Row {number} has {len(cells)} cells and the header {width}. Separate them with commas or tabs."
            )
        if not self.delimiter or len(cells) < width:
            return
        spilt = self.delimiter == "," and width - 1 in self.unused() and _SPLIT_NUMBER.search(",".join(cells))
        if "".join(cells[width:]).strip() or (spilt and cells[width - 1].strip().isdigit()):
            raise Refusal(
                f"Row {number} has {len(cells)} cells, but the header has {width}. Give every column a header, "
                "and put quotation marks round any number or name that holds the delimiter."
            )


def _role(hint: str) -> str:
    return "covariate" if hint == "adjust_for" else hint.removesuffix("_column").replace("_", " ")
