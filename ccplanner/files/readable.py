"""Checks that a path is a file that can be read to its end."""

from pathlib import Path

# Windows gives the same error for both.
HELD_OR_FORBIDDEN = "Close it in any other program that has it open, and check that you have permission to read it."


def require_readable(path: Path, wanted: str) -> None:
    """Raises ValueError with the cause. `wanted` is what the path should be, such as "a study file"."""
    if path.is_dir():
        raise ValueError(f"It is a folder, not {wanted}.")
    if not path.exists():
        raise ValueError("There is no such file.")
    # Reading a pipe or a device could wait for ever.
    if not path.is_file():
        raise ValueError("It is not an ordinary file.")
