"""Builds dist/ccplanner, a folder that runs without Python. Run it as `python run.py --build`."""

import shutil
import sys
import tempfile
from pathlib import Path

import docx.parts
import PyInstaller.__main__
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "dist" / "ccplanner"
# Installed for the tests, or optional in a library, and never used by the program.
UNUSED = ("tkinter", "pandas", "statsmodels", "pytest", "hypothesis", "mypy", "setuptools", "pygments", "scipy.stats")


def draw_icon(path: Path) -> None:
    picture = QImage(512, 512, QImage.Format.Format_ARGB32)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icon.svg")).render(painter)
    picture.save(str(path))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        draw_icon(icon := Path(scratch, "icon.png"))
        options = [
            *(f"--{name}={scratch}" for name in ("workpath", "specpath")),
            *(f"--add-data={ROOT / name}:ccplanner/{name}" for name in ("resources", "docs")),
            # python-docx finds its templates by a path through this folder, so it must exist.
            f"--add-data={docx.parts.__file__}:docx/parts",
            # Commands and picture formats are imported by name.
            *(f"--hidden-import=ccplanner.cli.{path.stem}" for path in (ROOT / "ccplanner" / "cli").glob("[a-z]*.py")),
            *(f"--hidden-import=matplotlib.backends.backend_{name}" for name in ("agg", "svg", "pdf")),
            *(f"--exclude-module={name}" for name in UNUSED),
            *([f"--icon={icon}"] if sys.platform != "linux" else []),
            # One program serves the window and the command line.
            *(["--hide-console=hide-early"] if sys.platform == "win32" else []),
        ]
        named = [
            "--name=ccplanner",
            f"--distpath={FOLDER.parent}",
            f"--paths={ROOT}",
            "--noconfirm",
            "--log-level=WARN",
        ]
        PyInstaller.__main__.run([str(ROOT / "ccplanner" / "__main__.py"), *named, *options])
    if sys.platform == "linux":
        shutil.copytree(ROOT / "packaging" / "linux", FOLDER, dirs_exist_ok=True)
        shutil.copy(ROOT / "resources" / "icon.svg", FOLDER / "ccplanner.svg")
    print(f"Built {FOLDER}")


if __name__ == "__main__":
    main()
