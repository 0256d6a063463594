"""Accounts for everyone in a table: each row is used, or left out with a reason and a number.

The rule is held here, and not in each shape. The table counts the rows that it hands out, the shape enters each one,
and `close` refuses the reading unless the entries match both those rows and the people in the result.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.data import EarlierData, LeftOut
from ccplanner.engine.observed.diagnosis import LARGE_LOSS
from ccplanner.files.tables.choices import Refusal, quoted

AS_A_TOTAL = "as a Total row"
# Counts may pass a stated size a little, through rounded percentages or a misprint, but not by more than this share.
_EXCESS_ALLOWED = 0.1
_ROWS_NAMED = 5

RowNumbers = Sequence[int] | Array


@dataclass(frozen=True)
class People:
    """How many people each row stands for: in all, and of those the known cases and the known controls."""

    everyone: Array
    cases: Array
    controls: Array


@dataclass(frozen=True)
class Omission:
    """The rows, as a mask, whose people are left out for one reason. `reason` and `missing` are as in LeftOut."""

    rows: Array
    reason: str
    missing: bool


def missing_in(label: str, rows: Array) -> Omission:
    return Omission(rows, f"{quoted(label)} is missing", missing=True)


def excluded_by(label: str, rows: Array) -> Omission:
    return Omission(rows, f"their value of {quoted(label)} was excluded", missing=False)


class Account:
    """What became of each row below a table's header, and of the people in it."""

    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._rows_received = 0
        self._rows_used = 0
        self._people_used = 0
        self._left_out: dict[str, LeftOut] = {}
        # The numbers of the rows that were not used, by the words that say why.
        self._unused: dict[str, list[int]] = {}
        self.missing_rows = 0

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        return tuple(self._left_out.values())

    def unused_among(self, rows: Iterable[int]) -> frozenset[int]:
        """Returns those of these row numbers that were not used."""
        return frozenset(rows).intersection(chain.from_iterable(self._unused.values()))

    def receive(self, rows: int) -> None:
        """Records that this many rows were handed to a shape, which must now enter each of them."""
        self._rows_received += rows

    def use(self, people: float, rows: int = 0) -> None:
        self._people_used += int(people)
        self._rows_used += rows

    def leave_out(self, group: LeftOut, rows: RowNumbers = ()) -> None:
        """Enters people who are not analysed, with their rows if nothing else in those is used."""
        self.pass_over(rows, "for missing values" if group.missing else "as you chose")
        if group.missing:
            self.missing_rows += len(rows)
        if earlier := self._left_out.get(group.reason):
            group = replace(
                group,
                people=earlier.people + group.people,
                cases=earlier.cases + group.cases,
                controls=earlier.controls + group.controls,
            )
        if group.people:
            self._left_out[group.reason] = group

    def pass_over(self, rows: RowNumbers, why: str) -> None:
        """Enters rows that add nobody, such as headings and totals. `why` completes "2 rows were left out"."""
        if len(rows):
            self._unused.setdefault(why, []).extend(np.asarray(rows).tolist())

    def enter(self, rows: Array, people: People, omissions: Sequence[Omission], among: Array) -> None:
        """Enters the rows that the mask `among` picks. Each is used, unless an omission has it: the first counts."""
        kept = among.copy()
        for omission in omissions:
            lost = kept & omission.rows
            if lost.any():
                sizes = (int(counts[lost].sum()) for counts in (people.everyone, people.cases, people.controls))
                everyone, cases, controls = sizes
                self.leave_out(LeftOut(omission.reason, everyone, cases, controls, omission.missing), rows[lost])
                kept &= ~lost
        self.use(people.everyone[kept].sum(), int(kept.sum()))

    def check_size(self, label: str, size: int, used: float, unused: float, group: str) -> None:
        """Holds a group's counts to the size that the cell `label` states. `group` is "case" or "control".

        Counts far above the size are refused. Any people that they fall short by are entered as left out.
        """
        if used > size * (1 + _EXCESS_ALLOWED) + 1:
            raise Refusal(
                f"The counts of {group}s add up to {used:,.0f}, far above the {size:,} given by {quoted(label)}. "
                "They may be percentages, or count the same people more than once."
            )
        if size not in (used, used + unused):
            self._notes.append(f"The counts for {quoted(label)} add up to {used + unused:,.0f}. Check them.")
        if (short := int(size - used - unused)) > 0:
            cases = short if group == "case" else 0
            reason = "they are in their group's stated size but in none of the counts read"
            self.leave_out(LeftOut(reason, short, cases, short - cases, missing=True))

    def losses(self) -> str:
        """Returns a sentence that says how many people were left out and why, or nothing if none were."""
        reasons = [f"{group.people:,} because {group.reason}" for group in self._left_out.values()]
        return f"Left out: {'; '.join(reasons)}." if reasons else ""

    def explain(self, fault: str) -> str:
        """Words a refusal of the data as read. If many people were left out, that comes first, as its likely cause."""
        lost = sum(group.people for group in self._left_out.values())
        everyone = lost + self._people_used
        if lost <= LARGE_LOSS * everyone:
            return f"With the data as read: {fault}"
        usable = f"Only {self._people_used:,} of its {everyone:,} people can be used."
        return f"{usable} {self.losses()} Among the rest: {fault}"

    def close(self, data: EarlierData) -> EarlierData:
        """Returns the data with those who were left out of them. Raises Refusal if anyone is unaccounted for."""
        rows_entered = self._rows_used + sum(map(len, self._unused.values()))
        for noun, in_table, accounted_for in (
            ("rows", self._rows_received, rows_entered),
            ("people", self._people_used, data.people_used),
        ):
            if in_table != accounted_for:
                raise Refusal(
                    f"It has {in_table:,} {noun} to use, but the reading accounts for {accounted_for:,}, so no result "
                    "from it can be trusted."
                )
        if self._rows_used:
            self._notes.append(f"Used {display.counted(self._rows_used, 'row')}.")
        self._notes += [_rows_note(sorted(rows), why) for why, rows in self._unused.items()]
        return replace(data, left_out=self.left_out)


def _rows_note(rows: Sequence[int], why: str) -> str:
    named = ", ".join(map(str, rows[:_ROWS_NAMED])) + (", ..." if len(rows) > _ROWS_NAMED else "")
    verb, noun = ("was", "row") if len(rows) == 1 else ("were", "rows")
    return f"{display.counted(len(rows), 'row')} {verb} left out {why} ({noun} {named})."
