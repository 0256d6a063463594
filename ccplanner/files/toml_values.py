"""Checks on what a study file holds, with messages for whoever edited it."""

import difflib
from collections.abc import Collection
from typing import Any

_LONGEST_QUOTE = 60

Table = dict[str, Any]


def as_text(value: object, place: str) -> str:
    """The value, if it is a string. Otherwise raises ValueError, naming its place in the file."""
    if not isinstance(value, str):
        raise ValueError(f"{place}: This must be text in quotes, not {quoted(value)}.")
    return value


def check_keys(table: Table, known: Collection[str], place: str) -> None:
    """Raise ValueError for an unknown key, so that a misspelt input never falls back to its default."""
    for key in table:
        if key not in known:
            raise ValueError(f"{place}, the key {quoted(key)} is not known. {suggestion(key, known)}")


def suggestion(given: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all if none is near."""
    close = difflib.get_close_matches(given.lower(), known, n=1)
    return f"Did you mean “{close[0]}”?" if close else f"Use one of: {', '.join(known)}."


def quoted(value: object) -> str:
    """A value for a message: in quotes, shortened, and with invisible characters shown."""
    text = str(value)
    shown = "".join(character if character.isprintable() else "�" for character in text[:_LONGEST_QUOTE])
    return f"“{shown}{'…' if len(text) > _LONGEST_QUOTE else ''}”"
