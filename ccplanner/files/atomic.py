"""Writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path

# In seconds. A sync client or a virus scanner holds a file only for a moment.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.75)
_LIKELY_HOLDERS = {".docx": "Word", ".xlsx": "Excel", ".csv": "Excel", ".pdf": "a PDF reader"}


def write_atomically(path: Path, content: bytes) -> None:
    """A full disk or a kill leaves the old file as it was. Raises OSError."""
    target = Path(os.path.realpath(path))
    if target.exists():
        _check_replaceable(target)
    draft = target.with_name(f".ccplanner-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        _replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    """Windows denies access to a file that is open elsewhere, and a network drive calls it busy."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            draft.replace(target)
            return
        except OSError as fault:
            if fault.errno not in (errno.EACCES, errno.EBUSY):
                raise
    holder = _LIKELY_HOLDERS.get(target.suffix.lower(), "a viewer or a sync client")
    advice = f"It seems to be open in another program, such as {holder}. Close it there, or use another name"
    raise PermissionError(errno.EACCES, advice, str(target))


def _check_replaceable(target: Path) -> None:
    """Renaming asks only the folder's permission, so it would replace anything."""
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "It is a folder", str(target))
    if not target.is_file():
        raise OSError(errno.EINVAL, "It is not an ordinary file", str(target))
    # The mode counts too, because access() lets an administrator write to anything.
    if not os.access(target, os.W_OK) or not target.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise PermissionError(errno.EACCES, "The file is read-only", str(target))
