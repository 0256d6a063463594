"""Keeps a copy of unsaved work, to offer back after a crash.

Each draft has a lock beside it, held by its window. The operating system frees a lock when its process ends,
however it ends, so a draft whose lock can be taken has been abandoned.
"""

import json
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from filelock import FileLock

from ccplanner.engine.study import Study
from ccplanner.files.atomic import write_atomically
from ccplanner.files.study_format import from_toml, to_toml

_SUFFIX = ".draft"


class _Claim:
    """The lock on one draft file. Making one raises OSError if another window holds it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FileLock(path.with_suffix(".lock"), thread_local=False)
        self._lock.acquire(blocking=False)

    def release(self) -> None:
        self._lock.release()

    def delete(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.release()
        with suppress(OSError):
            Path(self._lock.lock_file).unlink()


@dataclass(frozen=True)
class Draft:
    """Unsaved work that a crash left behind.

    `origin` is the file that the study came from, if any, and `fingerprint` is that file's as it then was. `saved_at`
    is in local time, with its zone.
    """

    study: Study
    origin: Path | None
    fingerprint: str | None
    saved_at: datetime
    _claim: _Claim = field(repr=False, compare=False)

    def discard(self) -> None:
        """Delete the draft, once it is restored or declined. Otherwise it is offered again at the next start."""
        self._claim.delete()


class Recovery:
    """One window's draft, and its access to those that other windows abandoned.

    No method raises for a fault of the disk, because failing to keep a draft must not stop the work.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._own: _Claim | None = None
        self._found: dict[Path, _Claim] = {}

    def keep(self, study: Study, origin: Path | None, fingerprint: str | None = None) -> bool:
        """Replace this window's draft, and return whether it could be written."""
        record = {
            "origin": str(origin.absolute()) if origin else None,
            "fingerprint": fingerprint,
            "saved_at": datetime.now().astimezone().isoformat(),
            "study": to_toml(study),
        }
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._own = self._own or _Claim(self._folder / f"{secrets.token_hex(8)}{_SUFFIX}")
            write_atomically(self._own.path, json.dumps(record).encode())
        except OSError:
            return False
        return True

    def clear(self) -> None:
        """Delete this window's draft, when nothing is unsaved."""
        if self._own:
            self._own.delete()
            self._own = None

    def close(self) -> None:
        """Delete this window's draft at an orderly exit, and leave undiscarded ones for the next start."""
        self.clear()
        while self._found:
            self._found.popitem()[1].release()

    def abandoned(self) -> list[Draft]:
        """The drafts of windows that are no longer running, newest first.

        No other window is offered them until this one calls `close`.
        """
        drafts = []
        with suppress(OSError):
            drafts = [draft for path in self._folder.glob(f"*{_SUFFIX}") if (draft := self._lock_and_read(path))]
        return sorted(drafts, key=lambda draft: draft.saved_at, reverse=True)

    def hand_over(self, folder: Path) -> None:
        """Move the abandoned drafts to another folder, and close. One that cannot be moved stays where it is."""
        for draft in self.abandoned():
            path = draft._claim.path
            with suppress(OSError):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                write_atomically(folder / path.name, path.read_bytes())
                draft.discard()
        self.close()

    def _lock_and_read(self, path: Path) -> Draft | None:
        """Lock and read a draft, or return None if it is in use or cannot be read."""
        try:
            claim = self._found[path] = self._found.get(path) or _Claim(path)
            record = json.loads(path.read_bytes())
            origin = Path(record["origin"]) if record["origin"] else None
            saved_at = datetime.fromisoformat(record["saved_at"]).astimezone()
            return Draft(from_toml(str(record["study"])), origin, record.get("fingerprint"), saved_at, claim)
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            # The file is left in place, since a newer ccplanner may have written it.
            return None
