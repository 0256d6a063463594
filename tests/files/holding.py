"""Another program with a file open."""

import errno
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch


@contextmanager
def held(path):
    """Windows really locks an open file. Elsewhere its refusal is imitated."""
    if sys.platform == "win32":
        with path.open("rb"):
            yield
        return
    replace = Path.replace

    def refusing(self, target):
        if Path(target) == path.resolve():
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    with patch.object(Path, "replace", refusing):
        yield
