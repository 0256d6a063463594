"""The step before any of the user's files is read."""

from pathlib import Path

from ccplanner.files.originals import remember_original

# Windows gives the same error for a file that is open elsewhere and for one that is forbidden.
HELD_OR_FORBIDDEN = "Close it in any other program that has it open, and check that you have permission to read it."


def require_readable(path: Path, wanted: str) -> None:
    """Check that a file can be read to its end, and protect it from being replaced by an output.

    `wanted` is what the path should be, such as "a study file". Raises ValueError with the cause, or OSError.
    """
    if path.is_dir():
        raise ValueError(f"It is a folder, not {wanted}.")
    if not path.exists():
        raise ValueError("There is no such file.")
    # Reading a pipe or a device could wait for ever.
    if not path.is_file():
        raise ValueError("It is not an ordinary file.")
    remember_original(path)
