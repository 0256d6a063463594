"""Chooses what goes into the folder."""

import re
from collections.abc import Callable, Iterable
from pathlib import PurePath

# PyInstaller's entry for a file: where it goes, where it comes from, and its kind.
Entry = tuple[str, str, str]

UNUSED_MODULES = (
    # Installed for the tests, or optional in a library.
    *(
        "tkinter",
        "sqlite3",
        "pandas",
        "statsmodels",
        "pytest",
        "hypothesis",
        "mypy",
        "setuptools",
        "pygments",
        "rich",
        "yaml",
    ),
    *(f"scipy.{name}" for name in ("stats", "optimize", "linalg", "sparse", "spatial", "integrate", "interpolate")),
    *(f"PIL.{name}" for name in ("_avif", "_webp", "_imagingft", "_imagingcms", "_imagingtk")),
    *("lxml.objectify", "lxml.html.diff", "lxml.html._difflib", "lxml.isoschematron"),
    # The program never uses the network, and Python has hashes of its own.
    *("PySide6.QtNetwork", "ssl", "_ssl", "_hashlib"),
    # These link to libraries under the GPL.
    *("readline", "_gdbm", "_dbm"),
)
_UNUSED_DATA = re.compile(
    r"PySide6/(Qt/)?translations/|matplotlib/mpl-data/(sample_data/|images/|fonts/ttf/DejaVuSerif)"
)
_QT_PLUGIN = re.compile(r"PySide6/(?:Qt/)?plugins/(.*)")
_USED_PLUGIN = re.compile(
    r"platforms/(lib)?q(xcb|wayland.*|windows|cocoa|offscreen)\.|(iconengines|imageformats)/(lib)?qsvg"
    r"|platforminputcontexts/lib(compose|ibus)|platformthemes/libqxdg|wayland-(decoration-client/|shell.*/libxdg)"
)
# Loaded by name, so no other library's imports lead to them.
_RUNTIME = re.compile(r"(lib)?python|ucrtbase|api-ms-win-")
_QT_MODULE = re.compile(r"(?:lib)?Qt6?([A-Z]\w+)(?:\.|$)")
# Some of Qt's other modules, such as its virtual keyboard, are under the GPL alone.
_LGPL_QT = {"Core", "Gui", "Widgets", "Svg", "DBus", "Network", "OpenGL", "XcbQpa", "WaylandClient"}
_GPL_LIBRARY = re.compile(r"(lib)?(readline|gdbm)")


def _name(path: str) -> str:
    return PurePath(path).name.lower()


def needed(entries: list[Entry], imports: Callable[[str], Iterable[str]]) -> list[Entry]:
    """Drops unused plugins and data, and each library that nothing left links to. `imports` gives a file's links."""
    libraries: dict[str, list[Entry]] = {}
    waiting = []
    for entry in entries:
        place, _, kind = entry
        if plugin := _QT_PLUGIN.match(PurePath(place).as_posix()):
            waiting += [entry] if _USED_PLUGIN.match(plugin[1]) else []
        elif kind == "EXTENSION" or (kind == "BINARY" and _RUNTIME.match(_name(place))):
            waiting.append(entry)
        elif kind == "BINARY":
            libraries.setdefault(_name(place), []).append(entry)
    linked = set()
    while waiting:
        linked.add(entry := waiting.pop())
        for name in imports(entry[1]):
            waiting += libraries.pop(_name(name), [])

    def is_needed(entry: Entry) -> bool:
        place, _, kind = entry
        if kind == "BINARY":
            return entry in linked
        # A dropped library takes with it the links to it and, on macOS, the rest of its framework.
        frameworks = [part.removesuffix(".framework") for part in PurePath(place).parts if part.endswith(".framework")]
        names = [*frameworks, place] if kind == "SYMLINK" else frameworks
        return not any(_name(name) in libraries for name in names) and not _UNUSED_DATA.match(
            PurePath(place).as_posix()
        )

    return list(filter(is_needed, entries))


def under_gpl(entries: list[Entry]) -> list[str]:
    """The libraries that are under the GPL alone, and any Qt module that is not known to be under the LGPL."""
    names = [PurePath(place).name for place, _, kind in entries if kind in ("BINARY", "EXTENSION")]
    return [
        name
        for name in names
        if _GPL_LIBRARY.match(name) or ((module := _QT_MODULE.match(name)) and module[1] not in _LGPL_QT)
    ]
