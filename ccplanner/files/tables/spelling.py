"""Reduces the different spellings of a header, a value or an identifier to one, so that they can be compared."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")


def key(text: str) -> str:
    """The same for spellings that differ only in case, spacing or punctuation."""
    return re.sub(r"[^\w%+<>]|_", "", unicodedata.normalize("NFKC", text).casefold())


def code(text: str) -> str:
    """As `key`, for a value: 1.0 is 1, and -1 is not."""
    text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).strip().replace("−", "-")
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0+)?(?:[eE][+-]?0+)?", text):
        return number[1]
    return re.sub(r"(?<=[^\W\d])[\s_-]+(?=[^\W\d])", "", text.casefold())


def identifier(text: str) -> str:
    """Returns one spelling for the name of a set, a stratum or a person: 3, ３, 03 and 3.0 are the same.

    Capitals are kept, since AA and aa can be different genotypes.
    """
    if text.isascii() and text.isdigit():
        return text.lstrip("0") or "0"
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).split())
    whole = re.fullmatch(r"0*(\d+?)(?:[.,]00?)?", text)
    return str(int(whole[1])) if whole and len(text) < 20 else text
