"""Finds the files shipped with the program."""

from pathlib import Path


def _folder(name: str) -> Path:
    """A wheel holds it inside the package; a checkout holds it alongside."""
    package = Path(__file__).parent
    return (package if (package / name).is_dir() else package.parent) / name


def resource(name: str) -> Path:
    return _folder("resources") / name


def manual_folder() -> Path:
    return _folder("docs")
