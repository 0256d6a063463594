"""Decides what a table's rows are, and hands it to the reader for that shape."""

from dataclasses import replace
from itertools import islice
from statistics import mode

from ccplanner.engine.display import flag
from ccplanner.engine.observed.data import COUNTS, EarlierData
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import Account
from ccplanner.files.tables.choices import Choices, Refusal, listed, quoted
from ccplanner.files.tables.grid import NONE, Row, grid_of
from ccplanner.files.tables.shapes import paper, percentages
from ccplanner.files.tables.shapes.block import LAYOUTS, PAIRS, Block, choose_layout, find_block, read_block
from ccplanner.files.tables.shapes.counts import read_counts
from ccplanner.files.tables.shapes.header import find_header
from ccplanner.files.tables.shapes.levels import counting, read_levels
from ccplanner.files.tables.shapes.pairs import paired_columns, read_pair_rows, read_pair_table
from ccplanner.files.tables.shapes.people import read_people
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.source import HEAD_ROWS, Source
from ccplanner.files.tables.values import exposure, words
from ccplanner.files.tables.values.numbers import looks_numeric
from ccplanner.files.tables.values.printed import printed_number
from ccplanner.files.tables.values.words import recognised_names

NO_TABLE = "No row of it was recognised as a header that names the columns, and it is not a 2×2 block."
_SHAPES = {
    "people": ("One person", read_people),
    "counts": ("A stratum, with its four counts", read_counts),
    "levels": ("A level of exposure, with its numbers of cases and controls", read_levels),
    PAIRS: ("A matched pair, with the exposure of its case and of its control", read_pair_rows),
}
_CASE_HINTS = ("case_column", "case_value", "control_value", "person_column")
# More rows than this are seldom counts under headers that are not recognised.
_FEW_ROWS = 12


class Candidate:
    """A source whose first rows have been looked at, to see whether it holds a table and of what shape."""

    def __init__(self, source: Source, choices: Choices) -> None:
        self._source = source
        self._choices = choices
        self.head = list(islice(source.rows, HEAD_ROWS))
        complete = len(self.head) < HEAD_ROWS
        # Only a small table can be one that was printed for people to read.
        self._small = complete and not source.headed
        if self._small and source.delimiter == " ":
            self.head = [(row, paper.with_brackets_joined(cells)) for row, cells in self.head]
        self._as_seen = self.head
        self._complete = complete
        if self._small:
            self.head = paper.with_one_header(self.head)
        self._look()

    def _look(self) -> None:
        """Looks for a 2×2 block, a table on its side and a header, and settles which is to be read."""
        source, choices, small = self._source, self._choices, self._small
        hinted, layout = choices.named_columns(), choices.hints.get("layout", "").strip()
        self.block = find_block(self.head) if small else None
        self._turned = _turned(self.head) if small else None
        rows = self._turned or self.head
        self.header = 0 if source.headed or self._turned else find_header(rows, hinted)
        known = self.header is not None and recognised_names(rows[self.header][1], hinted) > 1
        if self.block and not self.block.paired and self.header is not None and layout not in LAYOUTS:
            by_row = spelling.key(layout) in _SHAPES.keys() - {PAIRS} or (
                self.block.labelled and choices.given(*exposure.HINTS, "exposure_column")
            )
            unlabelled = not self.block.labelled and layout != PAIRS and (known or hinted)
            # Two rows such as smoking and alcohol are two exposures, and not the two sides of one.
            unrelated = not self.block.plain and paper.outruns_sizes(rows[self.header][1], rows[self.header + 1 :])
            if by_row or unlabelled or unrelated:
                self.block = None
        self.recognised = known or bool(self.block and (self.block.labelled or self.block.paired))

    def read(self, account: Account) -> EarlierData:
        """Reads the table, entering each of its rows in the account."""
        choices = self._choices
        choices.grid = grid_of(self._as_seen, self._source.delimiter, self._complete)
        if not self.head:
            raise Refusal("It is empty.")
        if choices.given("header_row"):
            self._take_marked_header()
        elif self.header is not None and not self._turned and self.head is self._as_seen:
            choices.grid = replace(choices.grid, header=str(self.head[self.header][0]))
        if self._small and (counted := percentages.as_counts(self.head, choices)) is not self.head:
            self.head = counted
            if not choices.given("header_row"):
                self._look()
        if self.block or self._turned:
            choices.grid = replace(choices.grid, header="")
        data = self._read_block(self.block, account) if self.block else self._read_table(account)
        choices.notes += self._source.notes
        return data

    def _take_marked_header(self) -> None:
        """Takes the header that the user marked, and drops all that was guessed about the table's form."""
        choices, grid = self._choices, self._choices.grid
        choices.used.add("header_row")
        given = spelling.code(choices.hints["header_row"])
        numbers = [str(row) for row, _ in grid.rows]
        if given not in (NONE, *numbers):
            raise Refusal(
                f"{flag('header_row')} must be none, or the number of a row from {numbers[0]} to {numbers[-1]} that "
                f"is not blank, not {quoted(choices.hints['header_row'])}."
            )
        choices.grid = replace(grid, header=given)
        self.block = self._turned = None
        self.head = list(grid.rows if len(grid.column_names) > grid.own_width else self._as_seen)
        if given == NONE:
            self.head.insert(0, (grid.rows[0][0] - 1, []))
        self.header = 0 if given == NONE else numbers.index(given)
        # Columns beyond the end of the header have no name, but can still be marked.
        row, cells = self.head[self.header]
        widths = [len(below) for _, below in self.head[self.header + 1 :]]
        self.head[self.header] = row, cells + [""] * (mode(widths or [0]) - len(cells))

    def _read_block(self, block: Block, account: Account) -> EarlierData:
        layout, delimiter = choose_layout(block, self._choices), self._source.delimiter
        if layout == PAIRS:
            return read_pair_table(block, delimiter, self._choices, account)
        return read_block(block, layout, delimiter, self._choices, account)

    def _read_table(self, account: Account) -> EarlierData:
        if self.header is None:
            raise Refusal(NO_TABLE)
        if not (self._turned or self.head[self.header + 1 :]):
            raise Refusal("It has no row of data below its header.")
        if self._turned:
            self._choices.notes.append("The table was turned on its side, so that each level of exposure is a row.")
        table = DataTable(self._source, self._turned or self.head, self.header, self._choices, account)
        if self._turned:
            _note_statistics(self.head, self._turned, self._choices)
        return _SHAPES[self._choose_shape(table)][1](table)

    def _choose_shape(self, table: DataTable) -> str:
        choices, options, doubt = self._choices, list(_SHAPES), ""
        roles = set(words.count_roles(table.headers)) - {None}
        pairs, only_pairs = ([], False) if len(roles) == 4 or self._turned else _pairs_in(table)
        recognised: str | None = None
        if len(roles) == 4 and not choices.given(*_CASE_HINTS, "exposure_column", "exposed_value", "cases_column"):
            recognised = "counts"
        elif pairs and (only_pairs or not choices.given(*_CASE_HINTS)):
            options = [PAIRS] if only_pairs else options
            doubt = f"Columns {listed(table.labels[at] for at in pairs)} look like the exposures of matched pairs."
            if only_pairs and spelling.key(choices.hints.get("layout", PAIRS)) != PAIRS:
                raise Refusal(f"{doubt} Read any other way, they give a wrong odds ratio. Pass --layout pairs.")
        else:
            # As R writes a table: an empty corner, and two columns of counts.
            from_r = (
                len(table.headers) == 3
                and not table.headers[0]
                and all(
                    len(table.distinct(at) - {"0", "1", "2"}) > 1 and all(map(looks_numeric, table.sample(at)))
                    for at in (1, 2)
                )
                and len(self.head) <= _FEW_ROWS
            )
            recognised = _plain_shape(table, bool(self._turned) or from_r)
        shown = [_SHAPES[option][0] for option in options]
        return choices.require("layout", "What is each row?", options, recognised, doubt, shown)


def _turned(rows: list[Row]) -> list[Row] | None:
    """Turns a table with a row of cases and a row of controls so that each level is a row. Any other gives None."""
    lines = [cells for _, cells in rows if not words.is_total(cells[0]) and any(text.strip() for text in cells[1:])]
    if len(lines) != 3 or len(lines[1]) != len(lines[2]):
        return None
    top, *body = lines
    top = [""] * (len(body[0]) - len(top)) + top
    named = {words.group_counted(cells[0]) for cells in body} == {"case", "control"}
    coded = not top[0].strip() and {spelling.code(cells[0]) for cells in body} in ({"0", "1"}, {"1", "2"})
    statistics = [at for at in paper.statistic_columns(top, body) if at]
    levels = [text for at, text in enumerate(top) if at and at not in statistics]
    levels = [text for text in levels if text.strip() and not words.is_total(text)]
    # The exposed and a total are enough.
    fewest = 3 - named - (named and any(map(words.is_total, top[1:])))
    if not (named or coded) or len(levels) < fewest or len(top) != len(body[0]) or recognised_names(levels) > 1:
        return None
    if not all(looks_numeric(text) or not text.strip() for cells in body for text in cells[1:]):
        return None
    columns = [list(cells) for cells in zip(["exposure", *top[1:]], *body, strict=True)]
    return [(at + 1, cells) for at, cells in enumerate(columns) if at not in statistics and "".join(cells)]


def _note_statistics(rows: list[Row], turned: list[Row], choices: Choices) -> None:
    """Names the columns that did not become levels when the table was turned."""
    levels = {cells[0] for _, cells in turned}
    headers = [text for _, cells in rows for text in cells[1:] if words.is_statistic(text) and text not in levels]
    if headers:
        choices.notes.append(f"Columns not used, since they count nobody: {listed(headers)}.")


def _pairs_in(table: DataTable) -> tuple[list[int], bool]:
    """Returns the columns that look like the exposures of a case and its controls, and whether that is certain."""
    choices = table.choices
    for case, controls in paired_columns(table).items():
        columns = [case, *controls]
        rest = [at for at in table.unused() if at not in columns]
        coded = len(set.union(*map(table.distinct, columns))) <= 3
        long = len(table.sample(case)) > _FEW_ROWS
        plural = "cases" in table.headers[case].lower()
        # Counts under "cases" and "controls" have labels beside them, and are seldom all 0 or 1.
        if (plural and not coded) or (counting(table, "case") and rest and not long and (plural or not coded)):
            continue
        # A person's exposure is never printed as 40 (40.0).
        if any(_is_count_with_share(text) for text in table.sample(case)):
            continue
        if rest and long and _status_twice(table, case, controls[0]):
            continue
        named = {*table.named(words.CASE_HEADER, words.EXPOSURE_HEADER)}
        named |= {
            at
            for at in rest
            if spelling.key(table.labels[at]) in choices.named_columns()
            and choices.given("case_column", "exposure_column")
        }
        return columns, not (named & set(rest) or (plural and rest))
    return [], False


def _is_count_with_share(text: str) -> bool:
    number = printed_number(text)
    return number is not None and number.bracketed is not None


def _status_twice(table: DataTable, case: int, control: int) -> bool:
    """Whether each row is 1 in one of the columns and 0 in the other."""
    cells = [
        (spelling.code(a), spelling.code(b)) for a, b in zip(table.sample(case), table.sample(control), strict=False)
    ]
    return all(set(pair) == {"0", "1"} for pair in cells)


def _plain_shape(table: DataTable, by_level: bool) -> str | None:
    """Returns the shape that the flags show, or else the headers, or else the cells. None leaves it to be asked."""
    choices = table.choices
    roles = {words.count_role(header) for header in table.headers} - {None}
    four = choices.given(*(f"{role}_column" for role in COUNTS))
    if not four and not choices.given(*_CASE_HINTS) and (by_level or _counts_cases(table)):
        return "levels"
    people = choices.given(*_CASE_HINTS, "exposure_column", *exposure.HINTS, "adjust_for", "exposures")
    if four == people:
        four, people = bool(roles), bool(table.named(words.CASE_HEADER, words.EXPOSURE_HEADER))
    if four or people:
        return None if four and people else "counts" if four else "people"
    columns = range(len(table.headers))
    long = any(len(table.sample(at)) > _FEW_ROWS and len(table.distinct(at)) <= 2 for at in columns)
    numbers = [at for at in columns if table.distinct(at) - {"0", "1"} and all(map(looks_numeric, table.sample(at)))]
    # Every other shape has at least two columns of counts.
    return "people" if long or len(columns) < 3 or len(numbers) < 2 or table.named(words.COUNT_HEADER) else None


def _counts_cases(table: DataTable) -> bool:
    cases, controls = counting(table, "case"), counting(table, "control")
    if table.choices.given("cases_column", "controls_column"):
        return True
    if cases and controls:
        return not (len(table.sample(cases[0])) > _FEW_ROWS and _status_twice(table, cases[0], controls[0]))
    # "Cases" alone may be a status, but not if it holds numbers other than codes.
    counts = [table.distinct(at) - {"0", "1", "2", "9"} for at in cases if "cases" in table.headers[at].lower()]
    return any(len(values) > 1 and all(map(looks_numeric, values)) for values in counts)
