"""Reads a single 2×2 block by its labels, or asks which way round it is."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ccplanner.engine.observed.data import COUNTS, EarlierData, Stratum
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import Account
from ccplanner.files.tables.choices import Choices, Refusal, quoted
from ccplanner.files.tables.grid import Place, Row
from ccplanner.files.tables.shapes import paper, strata
from ccplanner.files.tables.shapes.unread import not_read, note_other_numbers
from ccplanner.files.tables.source import Unreadable
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import Numbers, looks_numeric, whole_number
from ccplanner.files.tables.values.printed import stated_size

_STATUS = ("cases,controls", "controls,cases")
_EXPOSURE = ("exposed,unexposed", "unexposed,exposed")
# The rows, then the columns.
LAYOUTS = tuple(
    f"{rows}/{columns}"
    for down, across in ((_STATUS, _EXPOSURE), (_EXPOSURE, _STATUS))
    for rows in down
    for columns in across
)

PAIRS = "pairs"

_CODINGS = ({"0", "1"}, {"1", "2"})
_LABELS = words.CASE_WORDS | words.EXPOSURE_WORDS


class _Cell(NamedTuple):
    text: str
    place: Place


class _Unread(NamedTuple):
    """A count beside or below the block, its label, and the indexes of the block's two cells in line with it."""

    label: str
    cell: _Cell
    in_line_with: tuple[int, int]


@dataclass(frozen=True)
class Block:
    """Four numbers in two rows, with the labels around them.

    `totals` pairs each stated total with the indexes of the `cells` that it should be the sum of.
    """

    cells: tuple[_Cell, ...]
    row_labels: tuple[str, ...] = ("", "")
    column_labels: tuple[str, ...] = ("", "")
    totals: tuple[tuple[_Cell, tuple[int, ...]], ...] = ()
    corner: str = ""
    # The words that span the column labels.
    above: str = ""
    bare_totals: bool = False
    unread: tuple[_Unread, ...] = ()

    @property
    def plain(self) -> bool:
        """Whether one side is, by its own words, the exposed and the unexposed."""
        return any(words.exposed_first(labels) is not None for labels in (self.row_labels, self.column_labels))

    @property
    def row_group(self) -> str:
        """Whether both rows are of "case" or of "control", as in a table of pairs. It is empty if neither."""
        return _group_of(self.row_labels, self.corner.partition("\\")[0])

    @property
    def column_group(self) -> str:
        return _group_of(self.column_labels, self.corner.partition("\\")[2] or self.above)

    @property
    def paired(self) -> bool:
        """Whether it can only be a table of pairs."""
        sides = self.row_labels, self.column_labels
        if any(_named(labels) in _STATUS for labels in sides):
            return False
        if any(all(map(_is_pair_label, labels)) and _group_of(labels, "") for labels in sides):
            return True
        down, across = ([words.without_group(label) for label in labels] for labels in sides)
        alike = set(map(spelling.code, down)) == set(map(spelling.code, across)) or None not in map(
            words.exposed_first, (down, across)
        )
        return bool(_named(down) and _named(across)) or (
            alike and {self.row_group, self.column_group} == {"case", "control"}
        )

    def described(self, rows: Sequence[str], columns: Sequence[str]) -> str:
        """Words a layout in terms of the block's own labels."""

        def side(roles: Sequence[str], labels: Sequence[str]) -> str:
            named = zip(roles, labels, strict=True)
            return ", ".join(
                role if spelling.key(text) in ("", spelling.key(role)) else f"{text} = {role}" for role, text in named
            )

        return f"Rows: {side(rows, self.row_labels)}. Columns: {side(columns, self.column_labels)}"

    @property
    def labelled(self) -> bool:
        return bool(_named(self.row_labels) or _named(self.column_labels))


def find_block(rows: Sequence[Row]) -> Block | None:
    """Returns the 2×2 block that a whole table is, if it is one."""
    rows, bare_totals = paper.trimmed(rows)
    block = _by_shape(rows) or _by_labels(rows)
    return block and replace(block, bare_totals=bare_totals)


def _by_labels(rows: Sequence[Row]) -> Block | None:
    """Finds a block by its four plain labels, whatever its cells hold, so that a bad cell can be named."""
    for at in range(len(rows) - 2):
        header, body = rows[at][1], rows[at + 1 : at + 3]
        columns = [
            column for column, text in enumerate(header) if spelling.code(text) in _LABELS or _is_pair_label(text)
        ]
        if len(columns) != 2 or any(len(cells) != len(header) for _, cells in body):
            continue
        others = [cells for _, cells in (*rows[:at], *rows[at + 3 :]) if not any(map(_is_total, cells))]
        if any(sum(map(_is_value, cells)) > 1 or sum(spelling.code(t) in _LABELS for t in cells) for cells in others):
            return None
        across = tuple(header[column] for column in columns)
        for column in set(range(len(header))) - set(columns):
            down = tuple(cells[column] for _, cells in body)
            if (_named(down) and _named(across)) or all(map(_is_pair_label, down + across)):
                found = [_Cell(cells[c], Place(number, c)) for number, cells in body for c in columns]
                unread = (*_beside(header, body, columns, across), *_below(rows[at + 3 :], columns, column))
                return Block(tuple(found), down, across, unread=unread)
    return None


def _beside(header: Sequence[str], body: Sequence[Row], columns: Sequence[int], across: Sequence[str]) -> list[_Unread]:
    """Returns the counts in further columns, such as `Unknown` beside `Exposed` and `Unexposed`."""
    found = []
    for column, label in enumerate(header):
        if _named(across) in _STATUS:
            counts_people = words.says_unknown(label) or bool(words.group_counted(label))
        else:
            counts_people = True
        cells = [_Cell(texts[column], Place(number, column)) for number, texts in body]
        whole = all(whole_number(cell.text) is not None or not cell.text.strip() for cell in cells)
        if column not in columns and counts_people and whole and words.may_name_a_level(label):
            found += [_Unread(label, cell, in_row) for cell, in_row in zip(cells, ((0, 1), (2, 3)), strict=True)]
    return found


def _below(rows: Sequence[Row], columns: Sequence[int], label_column: int) -> list[_Unread]:
    """Returns the counts in further rows, such as `Unknown` with a count of cases and none of controls."""
    return [
        _Unread(cells[label_column], _Cell(cells[column], Place(number, column)), in_column)
        for number, cells in rows
        if label_column < len(cells) and words.may_name_a_level(cells[label_column])
        for column, in_column in zip(columns, ((0, 2), (1, 3)), strict=True)
        if column < len(cells) and whole_number(cells[column])
    ]


def _by_shape(rows: Sequence[Row]) -> Block | None:
    """Finds a block by where its numbers lie. Any number that a block does not account for rules one out."""
    filled = [
        (number, [_Cell(text, Place(number, at)) for at, text in enumerate(cells) if text.strip()])
        for number, cells in rows
    ]
    lines = [cells for _, cells in filled]
    numeric = [at for at, cells in enumerate(lines) if _is_value(cells[-1][0])]
    everything = [cell for at in numeric for cell in lines[at]]
    bare = len(everything) == 4 and all(_is_value(text) for text, _ in everything)
    if bare and len({len(lines[at]) for at in numeric}) == 1 and (len(numeric) != 2 or not numeric[0]):
        # One row below a header is a table of counts.
        return None if len(numeric) == 1 and numeric[0] and len(lines[numeric[0] - 1]) > 3 else Block(tuple(everything))
    # Two rows and perhaps a total, below anything else that ends in a number: a title, or labels such as 1 and 0.
    has_total = bool(numeric) and _is_total(lines[numeric[-1]][0][0])
    body = numeric[-3:] if has_total else numeric[-2:]
    if len(body) != 2 + has_total or body != list(range(body[0], body[-1] + 1)):
        return None
    above = [text for text, _ in lines[body[0] - 1]] if body[0] else []
    for at in numeric[: -len(body)]:
        texts = [text for text, _ in lines[at]]
        coded = at == body[0] - 1 == numeric[0] and _are_codes(texts[-2:]) and not any(map(_is_value, texts[:-2]))
        if not coded and (len(texts) > 2 or sum(map(_is_value, texts)) > 1):
            return None
    others = [at for at in range(len(lines)) if at not in numeric and not (at == body[0] - 1 and _is_total(above[-1]))]
    if any(sum(_is_value(text) for text, _ in lines[at]) > 1 for at in others):
        return None
    # N is a total, unless it follows Y.
    ends_in_n = len(above) > 2 and spelling.key(above[-1]) == "n" and spelling.key(above[-2]) != "y"
    with_totals = ends_in_n or (len(above) > 2 and _is_total(above[-1]))
    width = 2 + with_totals
    column_labels = tuple(above[-width:][:2]) if len(above) >= width else ("", "")
    first, second = (lines[at] for at in body[:2])
    if any(_is_total(label) for label in column_labels) or not all(width <= len(lines[at]) <= width + 2 for at in body):
        return None
    if not all(_is_value(text) for at in body for text, _ in lines[at][-width:]):
        return None
    down = [[text for text, _ in line[:-width]] for line in (first, second)]
    row_labels = tuple(texts[-1] if texts else "" for texts in down)
    # A title merged down beside the labels is the same in both rows.
    if (all(len(texts) > 1 for texts in down) and down[0][0] != down[1][0]) or any(map(_is_total, row_labels)):
        return None
    # A blank cell, or a number split at its thousands, has moved a count to where a label should be.
    if any(texts[1:] and any(map(_is_value, texts)) for texts in down) or bool(down[0]) != bool(down[1]):
        return None
    if _is_value(row_labels[0]) != _is_value(row_labels[1]):
        return None
    # A number at the left is a label only where the columns say plainly what they are, or as R writes a table.
    from_r = _are_codes(row_labels) and all(column_labels) and (len(above) == width or _are_codes(column_labels))
    if any(map(_is_value, row_labels)) and not (_named(column_labels) or from_r):
        return None
    if any(spelling.key(pair[1]) == "n" and spelling.key(pair[0]) != "y" for pair in (row_labels, column_labels)):
        return None
    totals: list[tuple[_Cell, tuple[int, ...]]] = [(first[-1], (0, 1)), (second[-1], (2, 3))] if with_totals else []
    if has_total:
        totals += zip(lines[body[2]][-width:], ((0, 2), (1, 3), (0, 1, 2, 3)), strict=False)
    corner = down[0][0] if down[0][1:] else above[0] if len(above) > width else ""
    top = [text for text, _ in lines[body[0] - 2] if not _is_total(text)] if body[0] > 1 else []
    *beside, spanning = dict.fromkeys(top) or [""]
    cells = (*first[-width:][:2], *second[-width:][:2])
    return Block(cells, row_labels, column_labels, tuple(totals), corner or " ".join(beside), spanning)


def choose_layout(block: Block, choices: Choices) -> str:
    """Returns what the rows and the columns are, and asks if the labels allow more than one answer."""
    if block.paired:
        if spelling.key(choices.hints.get("layout", PAIRS)) != PAIRS:
            raise Refusal(
                "Its four numbers count matched pairs, and read as people they give a wrong odds ratio. "
                "Pass --layout pairs."
            )
        return choices.require("layout", "What do these four numbers count?", [PAIRS], PAIRS, "", ["Matched pairs"])
    down, across = _named(block.row_labels), _named(block.column_labels)
    plain = not words.is_negative(block.corner)
    if plain and down and not across:
        across = _by_yes_no(block.column_labels, down)
    elif plain and across and not down:
        down = _by_yes_no(block.row_labels, across)
    options = [layout for layout in LAYOUTS if layout.startswith(down) and layout.endswith(across)]
    if not options:
        raise Refusal("Its rows and its columns are both cases and controls. Label one side exposed and unexposed.")
    shown = [block.described(*(side.split(",") for side in layout.split("/"))) for layout in options]
    if down not in _STATUS and across not in _STATUS:
        options, shown = [*options, PAIRS], [*shown, "Matched pairs: the case's exposure by the control's"]
    prompt = f"What are the rows{_listed(block.row_labels)}, and then the columns{_listed(block.column_labels)}?"
    return choices.require("layout", prompt, options, options[0] if len(options) == 1 else None, "", shown)


def block_counts(block: Block, delimiter: str, choices: Choices, whole: Sequence[bool] = (True,) * 4) -> list[float]:
    """Returns the block's four numbers, row by row, and notes any total that is not their sum."""
    cells = [(cell.text, str(cell.place), is_whole) for cell, is_whole in zip(block.cells, whole, strict=True)]
    numbers = Numbers(delimiter, choices)
    for cell in cells:
        numbers.see(*cell)
    numbers.settle()
    values = [numbers.value(*cell) for cell in cells]
    if block.totals or block.bare_totals:
        choices.notes.append("The table's totals were left out.")
    for (text, place), parts in block.totals:
        if looks_numeric(text) and not strata.agree(
            [numbers.value(text, str(place), False)], [sum(values[p] for p in parts)]
        ):
            choices.notes.append(f"{place}: the total is not the sum of the counts. Check them.")
    known = [*block.cells, *(total for total, _ in block.totals), *(unread.cell for unread in block.unread)]
    note_other_numbers({cell.place for cell in known}, block.cells[0].place, choices)
    return values


def read_block(block: Block, layout: str, delimiter: str, choices: Choices, account: Account) -> EarlierData:
    rows, columns = (side.split(",") for side in layout.split("/"))
    roles = [{row, column} for row in rows for column in columns]
    person_time = any(map(words.is_person_time, block.row_labels + block.column_labels))
    choices.notes.append(f"Read a 2×2 block, with {' and '.join(rows)} as rows and {' and '.join(columns)} as columns.")
    values = block_counts(block, delimiter, choices, [not (person_time and "controls" in role) for role in roles])
    if person_time:
        choices.notes.append("The person-time was read as denominators, not as sampled controls.")
    order = [roles.index(set(count.split("_"))) for count in COUNTS]
    a, b, c, d = (values[at] for at in order)
    choices.grid = replace(
        choices.grid, counts={n: [block.cells[at].place] for n, at in zip(COUNTS, order, strict=True)}
    )
    sizes = {"case": a + b} if person_time else {"case": a + b, "control": c + d}
    _enter(block, roles, sizes, choices, account)
    return EarlierData((Stratum(strata.WHOLE, a, b, c, d),), "denominators" if person_time else "controls")


def _enter(
    block: Block, roles: Sequence[set[str]], sizes: Mapping[str, float], choices: Choices, account: Account
) -> None:
    """Enters the block's people and any counted next to it, and holds each group to a size stated in the table."""
    account.use(sum(sizes.values()))
    unused = Counter[str]()
    for label, cell, (first, second) in block.unread:
        (shared,) = roles[first] & roles[second]
        group = {"cases": "case", "controls": "control"}.get(shared, "")
        if group != "control" or "control" in sizes:
            people = whole_number(cell.text) or 0
            unused[group] += people
            account.leave_out(not_read(label, people, group))
    labels = {words.group_counted(text): text for _, cells in choices.grid.rows for text in cells if stated_size(text)}
    for group, used in sizes.items():
        if size := stated_size(labels.get(group, "")):
            account.check_size(labels[group], size, used, unused[group], group)


def _listed(labels: Sequence[str]) -> str:
    return f" ({', '.join(map(quoted, labels))})" if all(labels) else ""


def _are_codes(labels: Sequence[str]) -> bool:
    return set(map(spelling.code, labels)) in _CODINGS


def _is_pair_label(text: str) -> bool:
    """Whether a label names both a group and its exposure, as `Case +` and `Unexposed controls` do."""
    rest = words.without_group(text)
    return len(words.groups_named(text)) == 1 and any(words.exposed_first([rest, sign]) is not None for sign in "+-")


def _group_of(labels: Sequence[str], heading: str) -> str:
    group, other = map(words.groups_named, labels)
    # A title that mentions cases says nothing of one side.
    if not (group or other) and len(heading.split()) <= 3:
        group = other = words.groups_named(heading)
    return next(iter(group)) if len(group) == 1 and group == other else ""


def _is_value(text: str) -> bool:
    return isinstance(text, Unreadable) or looks_numeric(text)


def _is_total(text: str) -> bool:
    return words.is_total(text) or spelling.key(text) == "all"


def _order(labels: Sequence[str], vocabulary: Mapping[str, bool], orders: tuple[str, str]) -> str:
    first, second = (vocabulary.get(spelling.code(label).removesuffix("(n)").strip(" :")) for label in labels)
    return "" if first is None or second is None or first == second else orders[second]


def _named(labels: Sequence[str]) -> str:
    """Returns what two labels are by their own words, such as "cases,controls", or nothing."""
    statuses = ["controls" if words.is_person_time(label) else label for label in labels]
    return _order(statuses, words.CASE_WORDS, _STATUS) or _order(labels, words.EXPOSURE_WORDS, _EXPOSURE)


def _by_yes_no(labels: Sequence[str], other_side: str) -> str:
    """Reads yes and no as exposure, if the other side is cases and controls.

    They are never read as cases and controls, since "yes" may answer "survived?".
    """
    return _order(labels, words.YES_NO, _EXPOSURE) if other_side in _STATUS else ""
