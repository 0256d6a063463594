"""The worked examples shipped with the program."""

from pathlib import Path

from ccplanner.assets import resource
from ccplanner.files.study_file import load_study


def examples() -> list[tuple[str, Path]]:
    """Each example's title and file, simplest first. Files of one kind start with the same digit."""
    return [(load_study(path).details.title, path) for path in sorted(resource("examples").glob("*.ccplan"))]
