"""Reduces the different spellings of a header, a value or an identifier to one, so that they can be compared."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
_WHOLE = re.compile(r"(\d{1,18})(?:[.,]00?)?")
_WORD = re.compile(r"[^\W\d_]{3}")
_GENOTYPE = re.compile(r"(?i)(?:([a-z])\1[ /]?)+")


def key(text: str) -> str:
    """Returns one form for the spellings of a header that differ only in capitals, spacing or punctuation."""
    return re.sub(r"[^\w%+<>]|_", "", unicodedata.normalize("NFKC", text).casefold())


def code(text: str) -> str:
    """Returns one form for the spellings of a value. Signs count here: 1.0 is 1, and -1 is not."""
    text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).strip().replace("−", "-")
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0+)?(?:[eE][+-]?0+)?", text):
        return number[1]
    return re.sub(r"(?<=[^\W\d])[\s_-]+(?=[^\W\d])", "", text.casefold())


def identifier(text: str) -> str:
    """Returns one spelling for the name of a set, a stratum or a person.

    3, ３, 03 and 3.0 are the same, and so are "Young", "young" and "young.". Capitals are kept in anything but a word,
    since AA and aa can be different genotypes.
    """
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
    elif text.isdigit():
        return text.lstrip("0") or "0"
    text = " ".join(text.split())
    if not _WORD.search(text):
        whole = _WHOLE.fullmatch(text)
        return str(int(whole[1])) if whole else text
    in_plain_case = text[1:].islower() or text.istitle() or text.isupper()
    return text.casefold().rstrip(".") if in_plain_case and not _GENOTYPE.fullmatch(text) else text
