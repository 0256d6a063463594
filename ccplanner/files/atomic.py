"""Writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
from pathlib import Path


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
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _check_replaceable(target: Path) -> None:
    """Renaming asks only the folder's permission, so it would replace anything."""
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "It is a folder", str(target))
    if not target.is_file():
        raise OSError(errno.EINVAL, "It is not an ordinary file", str(target))
    # The mode counts too, because access() lets an administrator write to anything.
    if not os.access(target, os.W_OK) or not target.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise PermissionError(errno.EACCES, "The file is read-only", str(target))
