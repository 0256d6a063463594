"""Opens and saves `.ccplan` files."""

import errno
import hashlib
import re
from pathlib import Path

from ccplanner.engine.study import Study
from ccplanner.files.atomic import require_replaceable, write_atomically
from ccplanner.files.encoding import decode, evident_encoding
from ccplanner.files.originals import remember_original
from ccplanner.files.readable import HELD_OR_FORBIDDEN, require_readable
from ccplanner.files.study_format import from_toml, to_toml

MOST_BYTES = 1_000_000

# A study that no longer opens is known by the comment that ccplanner writes first, or by its first key and a scenario.
_STUDY_COMMENT = "# A ccplanner study"
_FIRST_KEY = re.compile(r"(?:\s|#.*+)*+format\s*=")


class StudyFileError(ValueError):
    """A study that cannot be opened or saved. The message names the file and the cause, and can be shown as it is."""


def load_study(path: Path) -> Study:
    """Open a study file. Raises only StudyFileError."""
    return load_with_fingerprint(path)[0]


def load_with_fingerprint(path: Path) -> tuple[Study, str]:
    """The study and its file's fingerprint, from one reading so that no change can fall between them."""
    try:
        content = _content(path)
        return _study(content), _digest(content)
    except PermissionError as fault:
        raise StudyFileError(f"Cannot open {path}. {HELD_OR_FORBIDDEN}") from fault
    except OSError as fault:
        raise StudyFileError(f"Cannot open {path}. {fault.strerror}.") from fault
    except ValueError as fault:
        raise StudyFileError(f"Cannot open {path}. {fault}") from None


def save_study(study: Study, path: Path) -> str:
    """Write a study to a new file or over another study, and return the file's fingerprint.

    Raises OSError, or StudyFileError for a study that would not open again. Either way the old file is kept.
    """
    try:
        content = to_toml(study).encode()
        _study(content)
    except UnicodeEncodeError as fault:
        broken = ord(fault.object[fault.start])
        raise StudyFileError(
            f"Cannot save {path}. Its text has a broken character (U+{broken:X}). Retype it."
        ) from None
    except ValueError as fault:
        raise StudyFileError(f"Cannot save {path}. {fault}") from None
    require_place_for_study(path)
    write_atomically(path, content, may_replace_original=True)
    remember_original(path)
    return _digest(content)


def require_place_for_study(path: Path) -> None:
    """Raise OSError unless the path is free, or is a writable file that is empty or holds a study."""
    require_replaceable(path)
    if not path.exists():
        return
    try:
        content = _first_bytes(path)
    except PermissionError as fault:
        raise PermissionError(fault.errno, HELD_OR_FORBIDDEN.removesuffix("."), str(path)) from None
    if not (_is_blank(content) or _is_study(content)):
        cause = "It holds something other than a study, which would be lost. Use another name, ending in .ccplan"
        raise FileExistsError(errno.EEXIST, cause, str(path))


def _is_blank(content: bytes) -> bool:
    """Whether a file holds nothing. A power cut can leave one filled with zero bytes."""
    return len(content) <= MOST_BYTES and not content.strip(b"\0 \t\r\n")


def _is_study(content: bytes) -> bool:
    """Whether a file is a study, even a damaged one or one from a newer ccplanner."""
    text = content.decode(evident_encoding(content) or "utf-8", errors="replace").lstrip("\ufeff")
    if text.startswith(_STUDY_COMMENT) or (_FIRST_KEY.match(text) and "[[scenario]]" in text):
        return True
    try:
        _study(content)
    except ValueError:
        return False
    return True


def fingerprint(path: Path) -> str | None:
    """A hash of the file's bytes, or None if there is no such file. Raises OSError.

    The file's date would not do, because sync clients change it.
    """
    try:
        return _digest(_content(path))
    except ValueError:
        return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _content(path: Path) -> bytes:
    require_readable(path, "a study file")
    return _first_bytes(path)


def _first_bytes(path: Path) -> bytes:
    """As much of the file as a study may take, and one byte more to show whether it is too large."""
    with path.open("rb") as stream:
        return stream.read(MOST_BYTES + 1)


def _study(content: bytes) -> Study:
    if len(content) > MOST_BYTES:
        raise ValueError(f"It is larger than {MOST_BYTES / 1e6:g} MB, the limit for a study file.")
    return from_toml(decode(content))
