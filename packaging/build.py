"""Builds ccplanner in dist/, to run without Python. Run it as `python run.py --build`."""

import filecmp
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import docx.parts
import PyInstaller.__main__
from PyInstaller.config import CONF
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import contents
import notices
from ccplanner.version import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
FOLDER = ROOT / "dist" / "ccplanner"
LICENCES = Path("_internal", "ccplanner", "resources", "licences")
# Each program's name, and whether it has a console. Only on Windows can one program not serve both ways.
PROGRAMS = {
    "win32": {"ccplanner": True, "ccplanner-window": False},
    "darwin": {"ccplanner": False},
    "linux": {"ccplanner": True},
}
IDENTIFIER = "org.ccplanner"
INFO_PLIST = {
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": "ccplanner study",
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [f"{IDENTIFIER}.study"],
        }
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": f"{IDENTIFIER}.study",
            "UTTypeDescription": "ccplanner study",
            "UTTypeConformsTo": ["public.data", "public.content"],
            "UTTypeTagSpecification": {"public.filename-extension": ["ccplan"]},
        }
    ],
    "NSPrincipalClass": "NSApplication",
}


def draw_icon(path: Path) -> None:
    picture = QImage(512, 512, QImage.Format.Format_ARGB32)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icon.svg")).render(painter)
    picture.save(str(path))


def with_notices(files: list[contents.Entry], modules: list[contents.Entry], scratch: Path) -> list[contents.Entry]:
    """Nothing is shipped without its notice."""
    own = [ROOT / "ccplanner", ROOT / "resources", ROOT / "docs", scratch]
    sources = [Path(source) for _, source, kind in files + modules if kind != "SYMLINK" and source not in (None, "-")]
    texts, unknown = notices.gather(path for path in sources if not any(map(path.is_relative_to, own)))
    if unknown:
        listing = "\n".join(f"    {path}" for path in sorted(unknown))
        if sys.platform != "linux" or not all(path.is_relative_to("/usr") or path.match("/lib*/*") for path in unknown):
            sys.exit(f"No licence was found for:\n{listing}")
        print(f"No licence was found for these, so the system that runs the folder must supply them:\n{listing}")
    entries = [entry for entry in files if Path(entry[1]) not in unknown]
    for title, text in texts.items():
        (path := scratch / f"{title}.txt").write_text(text, encoding="utf-8")
        entries.append((str(Path("ccplanner", "resources", "licences", path.name)), str(path), "DATA"))
    return entries


def assemble() -> None:
    from PyInstaller.building.api import COLLECT, EXE, PYZ
    from PyInstaller.building.build_main import Analysis
    from PyInstaller.building.osx import BUNDLE
    from PyInstaller.depend.bindepend import get_imports

    scratch = Path(CONF["workpath"])
    found = Analysis(
        [str(ROOT / "ccplanner" / "__main__.py")],
        pathex=[str(ROOT)],
        datas=[
            *((str(ROOT / name), f"ccplanner/{name}") for name in ("resources", "docs")),
            # python-docx finds its templates by a path through this folder, so it must exist.
            (docx.parts.__file__, "docx/parts"),
        ],
        # Commands and picture formats are imported by name.
        hiddenimports=[
            *(f"ccplanner.cli.{path.stem}" for path in (ROOT / "ccplanner" / "cli").glob("[a-z]*.py")),
            *(f"matplotlib.backends.backend_{name}" for name in ("agg", "svg", "pdf")),
        ],
        hooksconfig={"matplotlib": {"backends": "Agg"}},
        excludes=list(contents.UNUSED_MODULES),
    )
    files = contents.needed(found.binaries + found.datas, lambda path: (name for name, _ in get_imports(path)))
    if barred := contents.under_gpl(files):
        sys.exit(f"These may be under the GPL alone, and must be left out: {', '.join(barred)}")
    files = with_notices(files, found.pure + found.scripts, scratch)

    draw_icon(icon := scratch / "icon.png")
    look = {} if sys.platform == "linux" else {"icon": str(icon)}
    modules = PYZ(found.pure)
    programs = [
        EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, **look)
        for name, console in PROGRAMS[sys.platform].items()
    ]
    folder = COLLECT(*programs, files, name=FOLDER.name)
    if sys.platform == "darwin":
        BUNDLE(
            folder,
            name="ccplanner.app",
            bundle_identifier=IDENTIFIER,
            version=__version__,
            info_plist=INFO_PLIST,
            **look,
        )


def finish_for_linux() -> None:
    shutil.copytree(HERE / "linux", FOLDER, dirs_exist_ok=True)
    shutil.copy(ROOT / "resources" / "icon.svg", FOLDER / "ccplanner.svg")
    (FOLDER / "licences").symlink_to(LICENCES)
    libraries = [path for path in FOLDER.rglob("*.so*") if not path.is_symlink()]
    # strip damages the libraries that a wheel's maker has patched, which are those in a .libs folder.
    subprocess.run(["strip", "--strip-unneeded", *(p for p in libraries if p.parent.suffix != ".libs")], check=True)
    # NumPy and SciPy each bring the same Fortran runtime.
    for copy in FOLDER.glob("_internal/scipy.libs/*"):
        original = Path("..", "numpy.libs", copy.name)
        if (copy.parent / original).exists() and filecmp.cmp(copy, copy.parent / original, shallow=False):
            copy.unlink()
            copy.symlink_to(original)


def make_installer() -> None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    if not (compiler := shutil.which("makensis") or shutil.which("makensis.exe", path=usual)):
        print("No installer was made, because NSIS is not installed. The folder works without one.")
        return
    setup = FOLDER.with_name(f"ccplanner-{__version__}-setup.exe")
    values = [f"-DFOLDER={FOLDER}", f"-DVERSION={__version__}", f"-DSETUP={setup}"]
    subprocess.run([compiler, "-V2", *values, HERE / "windows" / "installer.nsi"], check=True)
    print(f"Built {setup}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        places = [f"--workpath={Path(scratch).resolve()}", f"--distpath={FOLDER.parent}"]
        PyInstaller.__main__.run([str(HERE / "ccplanner.spec"), *places, "--noconfirm", "--log-level=WARN"])
    if sys.platform == "darwin":
        # The app holds its own copy.
        shutil.rmtree(FOLDER)
    elif sys.platform == "win32":
        shutil.copytree(FOLDER / LICENCES, FOLDER / "licences")
        make_installer()
    else:
        finish_for_linux()
    print(f"Built {FOLDER}{'.app' if sys.platform == 'darwin' else ''}")


if __name__ == "__main__":
    main()
