"""Finds the files shipped with the program."""

from pathlib import Path


def resource(name: str) -> Path:
    """A wheel holds resources/ inside the package; a checkout holds it alongside."""
    package = Path(__file__).parent
    return (package if (package / "resources").is_dir() else package.parent) / "resources" / name
