"""Writes a file whole or not at all. Every file that ccplanner makes is written here."""

import errno
import os
import re
import secrets
import stat
import time
from contextlib import suppress
from pathlib import Path

from ccplanner.files.originals import forget_original, require_not_original
from ccplanner.files.permissions import copy_permissions

# The waits between tries, in seconds. A sync client or a virus scanner holds a file only for a moment.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.75)
_LIKELY_HOLDERS = {".docx": "Word", ".xlsx": "Excel", ".csv": "Excel", ".pdf": "a PDF reader"}
_TEMPORARY_NAME = re.compile(r"\.ccplanner-[0-9a-f]{12}\.tmp")
# A write takes seconds, so a temporary file that has not changed for this long was left by a crash.
_STALE_SECONDS = 600


def write_atomically(path: Path, content: bytes, *, may_replace_original: bool = False) -> None:
    """Write a temporary file and rename it, so that a full disk or a crash leaves the old file as it was.

    A file that ccplanner has read is replaced only with `may_replace_original`. Raises OSError.
    """
    target = Path(os.path.realpath(path))
    require_replaceable(target)
    if not may_replace_original:
        require_not_original(target)
    replacing = target.exists()
    if not replacing:
        forget_original(target)
    temporary = target.with_name(f".ccplanner-{secrets.token_hex(6)}.tmp")
    # The new content of a private file must not be open to others while it is written.
    mode = 0o600 if replacing else 0o666
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            _remove_stale_files(temporary)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if replacing:
            copy_permissions(target, temporary)
        _replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def require_replaceable(path: Path) -> None:
    """Raise OSError for a folder, a device or a read-only file, any of which a rename would replace unasked."""
    if not path.exists():
        return
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "It is a folder", str(path))
    if not path.is_file():
        raise OSError(errno.EINVAL, "It is not an ordinary file", str(path))
    # The mode counts too, because access() lets an administrator write to anything.
    if not os.access(path, os.W_OK) or not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise PermissionError(errno.EACCES, "The file is read-only", str(path))


def _remove_stale_files(fresh: Path) -> None:
    """Delete the temporary files that crashes left beside a fresh one.

    The fresh file's date stands for the present, because a network drive's clock may differ from this computer's.
    """
    with suppress(OSError):
        stale_before = fresh.stat().st_mtime - _STALE_SECONDS
        for path in fresh.parent.glob(".ccplanner-*.tmp"):
            with suppress(OSError):
                if _TEMPORARY_NAME.fullmatch(path.name) and path.lstat().st_mtime < stale_before:
                    path.unlink()


def _replace(temporary: Path, target: Path) -> None:
    """Rename, with a few tries: Windows denies access to a file open elsewhere, and a network drive calls it busy."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            temporary.replace(target)
            return
        except OSError as fault:
            if fault.errno not in (errno.EACCES, errno.EBUSY):
                raise
    holder = _LIKELY_HOLDERS.get(target.suffix.lower(), "a viewer or a sync client")
    advice = f"It seems to be open in another program, such as {holder}. Close it there, or use another name"
    raise PermissionError(errno.EACCES, advice, str(target))
