"""Standard output that a file, a pipe or an old console can take."""

import codecs
import errno
import io
import os
import sys
import unicodedata

_SIGNS = {"−": "-", "–": "-", "÷": "/", "×": "x", "√": "sqrt", "≈": "about", "≤": "<=", "∞": "infinity", "±": "+/-"}
_MARKS = {"“": '"', "”": '"', "†": "*", "‡": "**"}
_GREEK = "GREEK SMALL LETTER "


def _plain_letter(letter: str) -> str:
    if (name := unicodedata.name(letter, "")).startswith(_GREEK):
        return name.removeprefix(_GREEK).lower()
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return (_SIGNS | _MARKS).get(letter) or bare or "?"


def _spelled_out(fault: UnicodeError) -> tuple[str, int]:
    assert isinstance(fault, UnicodeEncodeError)
    return "".join(map(_plain_letter, fault.object[fault.start : fault.end])), fault.end


def prepare() -> None:
    """Redirected output is UTF-8, unless another encoding was asked for. What an encoding lacks is spelled out."""
    codecs.register_error("spelled_out", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if keep else "utf-8", errors="spelled_out")


def reader_has_left(fault: OSError) -> bool:
    """If so, what is still to be written goes nowhere, since Python would complain again at exit."""
    # Windows reports a closed pipe as an invalid argument, with no file's name.
    closed = isinstance(fault, BrokenPipeError) or (fault.errno == errno.EINVAL and fault.filename is None)
    if closed:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return closed
