"""Reads matched pairs: a 2×2 table of them, or a row for each with the exposure of its case and of its controls."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.data import EarlierData, LeftOut
from ccplanner.engine.observed.pairs import pairs_data
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import AS_A_TOTAL, Account
from ccplanner.files.tables.choices import Choices, Refusal, listed
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.shapes import strata
from ccplanner.files.tables.shapes.block import Block, block_counts
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.shapes.unread import not_read
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column, counts_in
from ccplanner.files.tables.values.exposure import Exposure, choose_kind, read_exposure
from ccplanner.files.tables.values.numbers import looks_numeric, whole_number

_INCOMPLETE = "nobody is left in their set to compare them with"
_SIDES = [(f"{who}{first}", f"{who}{second}") for who in ("case", "control") for first, second in ("+-", "-+")]


def read_pair_table(block: Block, delimiter: str, choices: Choices, account: Account) -> EarlierData:
    down, across = _sides(block.row_labels, block.row_group), _sides(block.column_labels, block.column_group)
    layouts = {
        f"{','.join(rows)}/{','.join(columns)}": (rows, columns)
        for rows in down
        for columns in across
        if rows[0][:-1] != columns[0][:-1]
    }
    if not layouts:
        raise Refusal("In a table of pairs, one side is the cases and the other the controls. Label them so.")
    # Signs are not ignored here, as other punctuation is.
    if choices.hints.get("pair_layout", "").strip() not in ("", *layouts):
        raise Refusal(f"--pair-layout must be one of {listed(layouts)}.")
    shown = [
        block.described([_worded(side) for side in rows], [_worded(side) for side in columns])
        for rows, columns in layouts.values()
    ]
    only = next(iter(layouts)) if len(layouts) == 1 else None
    prompt = "In this table of pairs, what are the rows, and then the columns? A plus is the exposed."
    layout = choices.require("pair_layout", prompt, list(layouts), only, "", shown)
    rows, columns = layouts[layout]
    counts = block_counts(block, delimiter, choices)
    cells = dict(zip((frozenset((row, column)) for row in rows for column in columns), counts, strict=True))
    both, case, control, neither = (int(cells[frozenset((f"case{a}", f"control{b}"))]) for a in "+-" for b in "+-")
    choices.notes.append(
        f"Read a table of {display.counted(sum(counts), 'matched pair')}: both exposed in {both:,}, "
        f"only the case in {case:,}, only the control in {control:,}, and neither in {neither:,}."
    )
    account.use(2 * sum(counts))
    for label, cell, _ in block.unread:
        pairs = whole_number(cell.text) or 0
        account.leave_out(replace(not_read(label, 2 * pairs, ""), cases=pairs, controls=pairs))
    return pairs_data(both, case, control, neither)


def _worded(side: str) -> str:
    return f"{side[:-1]} {'exposed' if side[-1] == '+' else 'unexposed'}"


def _sides(labels: Sequence[str], who: str) -> list[tuple[str, str]]:
    """Returns what two labels could mean, such as the exposed and then the unexposed case."""
    exposed_first = words.exposed_first([words.without_group(label) for label in labels])
    return [side for side in _SIDES if who in ("", side[0][:-1]) and exposed_first in (None, side[0][-1] == "+")]


def paired_columns(table: DataTable) -> dict[int, list[int]]:
    """Maps each column such as `case_smokes` to its controls' columns, such as `control2_smokes`."""
    found: dict[str, dict[str, list[int]]] = {"case": {}, "control": {}}
    for column, header in enumerate(table.headers):
        group, stem = words.groups_named(header), spelling.key(words.without_group(header)).strip("0123456789")
        if len(group) == 1 and not words.PERSON_HEADER.fullmatch(stem):
            found[group.pop()].setdefault(stem, []).append(column)
    return {cases[0]: found["control"][stem] for stem, cases in found["case"].items() if stem in found["control"]}


def read_pair_rows(table: DataTable) -> EarlierData:
    choices, paired = table.choices, paired_columns(table)
    case = table.choose("cases_column", "Which column holds the exposure of each pair's case?", list(paired))
    prompt = "Which columns hold the exposure of its controls?"
    controls = table.choose_several("controls_column", prompt, None if case is None else paired.get(case))
    choose_kind(choices, ("groups", "cut"))
    named = [at for at in table.named(words.COUNT_HEADER, words.SETS_HEADER) if len(table.sample(at)) < 20]
    prompt = "Which column, if any, says how many pairs a row stands for?"
    counted = table.choose("count_column", prompt, named, _possible_counts(table), optional=True)
    choices.settle()
    assert case is not None
    columns = table.read_columns(_without_totals(table))
    numbers = columns[case].rows
    weights = np.ones(len(numbers), int) if counted is None else counts_in([columns[counted]], choices, True)[0]
    everyone = _stacked([columns[at] for at in (case, *controls)])
    people = np.tile(weights.clip(0), 1 + len(controls))
    exposure = read_exposure(everyone, people, np.ones(len(people), bool), choices)
    choices.settle()
    values = exposure.values.reshape(1 + len(controls), -1)
    tables = np.column_stack([(side == level).sum(axis=0) for side in (values[:1], values[1:]) for level in (1, 0)])
    kept = tables[:, :2].any(axis=1) & tables[:, 2:].any(axis=1) & (weights >= 0)
    patterns: Counter[tuple[float, ...]] = Counter()
    for counts, sets in zip(tables[kept].tolist(), weights[kept].tolist(), strict=True):
        patterns[tuple(counts)] += sets
    if not +patterns:
        raise Refusal("It has no row with the exposure of both a case and a control.")
    table.note_columns()
    _enter_losses(table.account, everyone, exposure, weights.clip(0), kept)
    table.account.use(tables[kept].sum(axis=1) @ weights[kept], int(kept.sum()))
    table.account.leave_out(LeftOut(_INCOMPLETE, 0, missing=True), numbers[~kept])
    return EarlierData(tuple(strata.strata_of_sets(+patterns, choices)), "matched")


def _without_totals(table: DataTable) -> Iterator[Row]:
    for row, cells in table.rows():
        if words.is_total(cells[0]):
            table.account.pass_over([row], AS_A_TOTAL)
        else:
            yield row, cells


def _enter_losses(account: Account, everyone: Column, exposure: Exposure, weights: Array, kept: Array) -> None:
    """Enters the people who are left out, one by one, since a set can lose a control and still be used.

    Each array has a line for the cases, and one for each column of controls.
    """
    shape = -1, len(weights)
    unknown = np.isnan(exposure.values).reshape(shape)
    excluded = exposure.left_out.reshape(shape)
    # Sets may differ in size, so a blank among the further controls is nobody.
    present = everyone.where(lambda text: bool(text.strip())).reshape(shape)
    present[0] = True
    present[1] |= ~present[1:].any(axis=0)
    for lost, reason, missing in (
        (excluded, "their exposure was excluded", False),
        (unknown & present & ~excluded, "their exposure is missing", True),
        (~unknown & ~kept, _INCOMPLETE, True),
    ):
        cases, *controls = (lost @ weights).tolist()
        account.leave_out(LeftOut(reason, cases + sum(controls), cases, sum(controls), missing))


def _possible_counts(table: DataTable) -> list[int]:
    """Returns the columns that may count pairs. A table of frequencies is short, whatever its count is called."""
    numbered = table.named(words.ID_HEADER, words.SET_HEADER)
    return [
        column
        for column in table.unused()
        if (sample := table.sample(column))
        and all(map(looks_numeric, sample))
        and (column in table.named(words.COUNT_HEADER) or (len(sample) <= 12 and column not in numbered))
    ]


def _stacked(columns: Sequence[Column]) -> Column:
    """Stacks the columns of cases and controls into one, since a value means the same in each."""
    index = {text: at for at, text in enumerate(dict.fromkeys(text for column in columns for text in column.texts))}
    codes = np.concatenate([column.by_row([index[text] for text in column.texts]) for column in columns])
    label = display.listed([column.label for column in columns])
    return Column(
        label,
        list(index),
        codes,
        np.concatenate([column.rows for column in columns]),
        columns[0].delimiter,
        pooled=True,
    )
