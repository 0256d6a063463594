"""A table with a header: its columns, the choice among them, and its rows."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain

from ccplanner.engine import display
from ccplanner.files.tables import words
from ccplanner.files.tables.choices import NONE, Choices, Refusal, listed, quoted
from ccplanner.files.tables.source import MOST_ROWS, Row, Source, too_long

_SPLIT_NUMBER = re.compile(r"(^|,)\d{1,3},\d{3}(,|$)")


class Table:
    def __init__(self, source: Source, head: Sequence[Row], header: int, choices: Choices) -> None:
        self._source, self.choices, self.delimiter = source, choices, source.delimiter
        self._start, cells = head[header]
        if source.length - self._start > MOST_ROWS:
            raise too_long()
        self._head = head[header + 1 :]
        self.headers = [" ".join(cell.split()) for cell in cells]
        repeats = Counter([*self.headers, NONE, "", ""])
        # Every column needs a name of its own, for a hint to pick it by.
        self.labels = [
            text if repeats[text] == 1 else f"{text} (column {_letters(column)})".strip()
            for column, text in enumerate(self.headers)
        ]
        self.chosen: dict[str, int] = {}
        if header:
            choices.notes.append(f"The header is row {self._start}, and what stands above it was left out.")

    def sample(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self._head if column < len(cells) and not words.is_missing(cells[column])]

    def named(self, *patterns: re.Pattern[str]) -> list[int]:
        return self.having(lambda header: any(pattern.fullmatch(words.key(header)) for pattern in patterns))

    def having(self, test: Callable[[str], object]) -> list[int]:
        return [column for column, header in enumerate(self.headers) if test(header)]

    def hinted(self, hint: str) -> bool:
        """Whether the user named a column for this."""
        return words.key(self.choices.hints.get(hint, NONE)) != NONE

    def choose(
        self, hint: str, prompt: str, sure: Collection[int], possible: Collection[int] = (), optional: bool = False
    ) -> int | None:
        """Takes the one sure column. Several, or only possible ones, leave the question open."""
        claimed = {words.key(text) for other, text in self.choices.hints.items() if other.endswith("_column")}
        taken = {*self.chosen.values(), *(c for c, label in enumerate(self.labels) if words.key(label) in claimed)}
        sure, possible = set(sure) - taken, set(possible) - taken
        recognised = self.labels[min(sure)] if len(sure) == 1 else NONE if optional and not sure | possible else None
        answer = self.choices.choose(hint, prompt, [NONE] * optional + self.labels, recognised)
        if answer is None or answer == NONE:
            return None
        column = self.labels.index(answer)
        if column in self.chosen.values():
            other = next(other for other, used in self.chosen.items() if used == column)
            raise Refusal(f"Column {quoted(answer)} cannot be both the {_role(other)} and the {_role(hint)} column.")
        self.chosen[hint] = column
        return column

    def note_columns(self) -> None:
        used = ", ".join(f"{_role(hint)} from {quoted(self.labels[column])}" for hint, column in self.chosen.items())
        self.choices.notes.append(f"Columns read: {used}.")
        if unused := [self.labels[column] for column in self.unused() if self.headers[column] or self.sample(column)]:
            self.choices.notes.append(f"Columns not used: {listed(unused)}.")

    def unused(self) -> list[int]:
        return [column for column in range(len(self.labels)) if column not in self.chosen.values()]

    def rows(self) -> Iterator[Row]:
        """Each is at least as wide as the header."""
        width, last = len(self.labels), self._start + MOST_ROWS
        for number, cells in chain(self._head, self._source.rows):
            if number > last:
                raise too_long()
            if len(cells) != width:
                self._check_width(number, cells)
                cells = cells + [""] * (width - len(cells))
            yield number, cells

    def _check_width(self, number: int, cells: list[str]) -> None:
        """In text, a cell too many or too few may have moved its neighbours under the wrong headers."""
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


class Skipped:
    """Rows left out for one reason."""

    def __init__(self) -> None:
        self.count = 0
        self._first: list[int] = []

    def add(self, row: int) -> None:
        self.count += 1
        if self.count <= 5:
            self._first.append(row)

    def note(self, choices: Choices, reason: str) -> None:
        if self.count:
            rows = ", ".join(map(str, self._first)) + (", ..." if self.count > 5 else "")
            verb, noun = ("was", "row") if self.count == 1 else ("were", "rows")
            choices.notes.append(f"{display.counted(self.count, 'row')} {verb} left out {reason} ({noun} {rows}).")


def _role(hint: str) -> str:
    return hint.removesuffix("_column").replace("_", " ")


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
