"""Remembers which of the user's files this process has read, so that no output replaces one of them.

The record is kept here, and not passed from each reader to each writer, so that no command or dialog can forget it.
"""

import errno
import os
from pathlib import Path

# A file's device, number, size and date. Renaming keeps all four, and a new file that reuses the number does not.
_Identity = tuple[int, int, int, int]

_read: dict[Path, _Identity | None] = {}


def remember_original(path: Path) -> None:
    """Protect a file that is being read. Raises OSError if there is no such file."""
    _read[Path(os.path.realpath(path))] = _identity(path)


def forget_original(path: Path) -> None:
    """Stop protecting a name whose file is gone, because an output is about to take that name."""
    _read.pop(Path(os.path.realpath(path)), None)


def require_not_original(path: Path) -> None:
    """Raise FileExistsError if the path leads to a file that was read, even one since edited or renamed."""
    if not path.exists():
        return
    identity = _identity(path)
    # A copy is searched, because the window reads files on another thread.
    for original, as_read in _read.copy().items():
        if same_file(path, original) or (identity is not None and identity == as_read):
            cause = f"That would replace {original.name}, which ccplanner has read. Use another name"
            raise FileExistsError(errno.EEXIST, cause, str(path))


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, through links or other spellings. The file need not exist yet."""
    if os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other)):
        return True
    try:
        identity = _identity(one)
        return identity is not None and identity == _identity(other)
    except OSError:
        return False


def _identity(path: Path) -> _Identity | None:
    """The file's identity, or None on a network drive that gives every file the number 0."""
    status = path.stat()
    if not status.st_ino:
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns
