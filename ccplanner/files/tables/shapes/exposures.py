"""Reads several yes-or-no exposures of the same people, each with those who have a value of it."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace

from ccplanner.engine.errors import InputError
from ccplanner.engine.observed.data import MOST_EXPOSURES, EarlierData
from ccplanner.engine.progress import report
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import Account
from ccplanner.files.tables.choices import Choices, Refusal, Undecided, ValueQuestion, listed, quoted
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.source import TASK, Labelled
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column

HINT, ALL = "exposures", "all"
_PLAIN = words.YES_NO.keys() | words.EXPOSURE_WORDS.keys()
_OTHER_USES = (words.SET_HEADER, words.STRATUM_HEADER, words.COUNT_HEADER)


def _is_yes_or_no(table: DataTable, column: int) -> bool:
    """Whether the first rows hold only such words, or two values of which the user has named one as exposed."""
    texts = [text for text in table.sample(column) if not words.is_suspect(text)]
    values = set(map(spelling.code, texts))
    named = {
        spelling.code(text)
        for hint in ("exposed_value", "unexposed_value")
        for text in table.choices.lists.get(hint, ())
    }
    codes = values | {spelling.code(text.code) for text in texts if isinstance(text, Labelled)}
    # F alone may be a sex, and T an initial.
    return (
        bool(values - {"f", "t"} and values <= _PLAIN)
        or values == {"f", "t"}
        or (len(values) == 2 and bool(codes & named))
    )


def wanted(table: DataTable) -> list[int]:
    """Returns the columns that the user asked to compare, other than that of case status."""
    given = [spelling.key(text) for text in table.choices.lists.get(HINT, ())]
    keys = [spelling.key(label) for label in table.labels]
    columns = [keys.index(key) for key in given if key in keys]
    if ALL in given and ALL not in keys:
        taken = table.choices.named_columns() - {spelling.key(table.choices.hints.get("exposure_column", ""))}
        columns += [
            column
            for column, key in enumerate(keys)
            if key not in taken and column not in table.named(*_OTHER_USES) and _is_yes_or_no(table, column)
        ]
    return [column for column in dict.fromkeys(columns) if column != table.chosen.get("case_column")]


def choose_others(table: DataTable) -> None:
    """Asks which columns to compare with the exposure. Those that have another use cannot be."""
    choices, own = table.choices, table.chosen.get("exposure_column")
    free = [column for column in table.unused() if table.headers[column]]
    if not choices.given(HINT) and not any(len(table.distinct(column)) <= 3 for column in free):
        return
    offered = [*dict.fromkeys([*free, *wanted(table)])]
    prompt = f"Compare these yes-or-no exposures in one table, if any. “{ALL}” takes every such column."
    choices.choose_several(HINT, prompt, [*dict.fromkeys([ALL, *(table.labels[at] for at in sorted(offered))])], ())
    others = table.several[HINT] = [column for column in wanted(table) if column in free]
    if busy := [table.labels[column] for column in wanted(table) if column not in (*free, own)]:
        choices.notes.append(f"Not compared as exposures, since they have another use: {listed(busy)}.")
    if len(others) >= MOST_EXPOSURES:
        raise Refusal(f"It has {len(others) + 1} exposures to compare, and the limit is {MOST_EXPOSURES}. Name fewer.")


def _for_column(table: DataTable, column: int) -> DataTable:
    """Returns the same table with another exposure, and with notes and an account of its own."""
    own, choices = copy(table), Choices({**table.choices.hints, **table.choices.lists})
    choices.questions, choices.found, choices.used = (
        dict(table.choices.questions),
        table.choices.found,
        table.choices.used,
    )
    own.choices, own.account = choices, Account(choices.notes)
    own.chosen = table.chosen | {"exposure_column": column}
    return own


def _asked(table: DataTable, label: str) -> list[ValueQuestion]:
    return [question for question in table.choices.value_questions if question.column == label]


def with_others(
    read_own: Callable[[], EarlierData],
    table: DataTable,
    columns: Mapping[int, Column],
    read: Callable[[DataTable], EarlierData],
) -> EarlierData:
    """Returns the exposure's data, with those of any that are compared with it. `read` reads another table's."""
    choices, own = table.choices, table.chosen["exposure_column"]
    if not choices.given(HINT):
        return read_own()
    try:
        named = replace(read_own(), exposure_name=table.labels[own])
    except InputError as fault:
        doubt = f"{quoted(table.labels[own])} cannot be the exposure that is analysed in full. {fault.message}"
        raise choices.reopen("exposure_column", doubt) from None
    found, unread = {own: replace(named, left_out=table.account.left_out)}, []
    for done, column in enumerate(table.several[HINT]):
        report(TASK, done / len(table.several[HINT]))
        other, label = _for_column(table, column), table.labels[column]
        other.account.receive(len(columns[column].rows))
        try:
            found[column] = replace(other.account.close(read(other)), exposure_name=label)
        except (Refusal, InputError) as fault:
            if isinstance(fault, Undecided) and not fault.doubt:
                choices.value_questions += _asked(other, label)
                continue
            cause = (
                fault.message
                if isinstance(fault, InputError)
                else fault.doubt
                if isinstance(fault, Undecided)
                else fault
            )
            choices.notes.append(f"{quoted(label)} is not in the table of exposures. {cause}")
            unread.append(label)
        else:
            # A code that was asked about must stay in view, so that the answer can be changed.
            choices.value_questions += [
                one for one in _asked(other, label) if any(value.suspect for value in one.values)
            ]
            if choices.given("exposed_value", "unexposed_value", "missing_value"):
                choices.notes += [note for note in other.choices.notes if note.startswith(f"In column {quoted(label)}")]
    choices.settle()
    order = [column for column in dict.fromkeys([*wanted(table), own]) if column in found]
    return replace(named, exposures=tuple(found[column] for column in order), unread_exposures=tuple(unread))
