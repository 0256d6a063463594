"""Reduces the different spellings of a header, a value or an identifier to one, so that they can be compared."""

import re
import unicodedata


def key(text: str) -> str:
    """The same for spellings that differ only in case, spacing or punctuation."""
    return re.sub(r"[^\w%+<>]|_", "", unicodedata.normalize("NFKC", text).casefold())


def code(text: str) -> str:
    """As `key`, for a value: 1.0 is 1, and -1 is not."""
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0+)?(?:[eE][+-]?0+)?", text):
        return number[1]
    return re.sub(r"(?<=[^\W\d])[\s_-]+(?=[^\W\d])", "", text.casefold())
