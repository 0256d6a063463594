"""Opens and saves `.ccplan` files."""

import hashlib
from pathlib import Path

from ccplanner.engine.study import Study
from ccplanner.files.atomic import write_atomically
from ccplanner.files.encoding import decode
from ccplanner.files.readable import HELD_OR_FORBIDDEN, require_readable
from ccplanner.files.study_format import from_toml, to_toml

MOST_BYTES = 1_000_000


class StudyFileError(ValueError):
    """A study that cannot be opened or saved. The message names the file and the cause, and can be shown as it is."""


def load_study(path: Path) -> Study:
    """Raises only StudyFileError."""
    return load_with_fingerprint(path)[0]


def load_with_fingerprint(path: Path) -> tuple[Study, str]:
    """Both come from one reading, so that no change can fall between them."""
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
    """Returns the file's fingerprint.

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
    write_atomically(path, content)
    return _digest(content)


def fingerprint(path: Path) -> str | None:
    """None if there is no such file. It is of the bytes, since sync clients change the dates. Raises OSError."""
    try:
        return _digest(_content(path))
    except ValueError:
        return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _content(path: Path) -> bytes:
    require_readable(path, "a study file")
    with path.open("rb") as stream:
        return stream.read(MOST_BYTES + 1)


def _study(content: bytes) -> Study:
    if len(content) > MOST_BYTES:
        raise ValueError(f"It is larger than {MOST_BYTES / 1e6:g} MB, the limit for a study file.")
    return from_toml(decode(content))
