"""Makes standard output safe for a file, a pipe, a full disk or an old console."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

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


class OutputFailed(Exception):
    """Standard output could not be written. This is no OSError, so that it is never taken for a fault of a file."""

    def __init__(self, fault: OSError) -> None:
        super().__init__(fault.strerror or str(fault))
        # Windows reports a closed pipe as an invalid argument.
        self.pipe_closed = isinstance(fault, BrokenPipeError) or fault.errno == errno.EINVAL


class _GuardedStream:
    """A standard stream that, once a write has failed, discards the rest. An `essential` one raises OutputFailed."""

    def __init__(self, stream: TextIO, essential: bool) -> None:
        self._stream = stream
        self._essential = essential

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as fault:
            self._give_up(fault)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as fault:
            self._give_up(fault)

    def _give_up(self, fault: OSError) -> None:
        # Python would try to write the buffer again at exit, and complain.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
        if self._essential:
            raise OutputFailed(fault) from None


@contextmanager
def guarded_errors() -> Iterator[None]:
    """Let a message that cannot be shown pass, so that the exit status still tells the outcome."""
    with redirect_stderr(_GuardedStream(sys.stderr, essential=False) if sys.stderr else None):
        yield


@contextmanager
def guarded_output() -> Iterator[None]:
    """Raise OutputFailed unless all that is printed inside reaches standard output."""
    # A program started without a console has no standard streams.
    output = _GuardedStream(sys.stdout, essential=True) if sys.stdout else None
    with redirect_stdout(output):
        try:
            yield
        finally:
            if output:
                output.flush()
