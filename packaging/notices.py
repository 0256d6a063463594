"""Traces each bundled file to whoever made it, and gathers their notices and licence texts."""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterable
from importlib.metadata import Distribution, distributions
from pathlib import Path

HERE = Path(__file__).resolve().parent
_ADDED = tomllib.loads((HERE / "notices.toml").read_text(encoding="utf-8"))
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_MICROSOFT = re.compile(r"(vcruntime|msvcp|ucrtbase|api-ms-win-).*\.dll", re.IGNORECASE)
_MICROSOFT_NOTICE = (
    "Copyright Microsoft Corporation. Redistributable under the licence terms of Microsoft Visual Studio."
)


def gather(files: Iterable[Path]) -> tuple[dict[str, str], set[Path]]:
    """Each component's title and notice, and the files for which there is none."""
    left, notices = set(files), {}
    real = {os.path.realpath(path): path for path in left}
    for package in distributions():
        folder = os.path.realpath(str(package.locate_file("")))
        installed = {os.path.normpath(Path(folder, name)) for name in package.files or ()}
        if owned := {real[name] for name in installed & real.keys()}:
            left -= owned
            notices.update(_of_package(package))

    # Several wheels bring a copy, and none says whose it is.
    if runtime := {path for path in real.values() if _MICROSOFT.fullmatch(path.name)}:
        left -= runtime
        notices["Microsoft C runtime"] = _MICROSOFT_NOTICE

    debian = _debian_packages(path for path in left if not _in_python(path))
    for path in sorted(left):
        if _in_python(path) or (path not in debian and _beside_python(path)):
            notices.update(_of_python())
        elif path in debian:
            notices[debian[path]] = _of_debian(debian[path])
        elif texts := [text for text in path.resolve().parents[1].iterdir() if _is_licence(text)]:
            # As Homebrew keeps them: beside a library's lib folder.
            notices[path.name] = _joined(texts)
        else:
            continue
        left.remove(path)
    return notices, left


def _is_licence(path: Path) -> bool:
    return bool(_LICENCE_FILE.match(path.name)) and path.suffix not in (".py", ".pyc", ".pyi") and path.is_file()


def _joined(paths: Iterable[Path]) -> str:
    return "\n\n".join(f"==== {path.name} ====\n\n{path.read_text('utf-8', 'replace')}" for path in paths)


def _of_package(package: Distribution) -> dict[str, str]:
    added = _ADDED.get(re.sub(r"[-_.]+", "-", package.name.lower()), {})
    files = [Path(str(name.locate())) for name in package.files or ()]
    texts = [path for path in files if _is_licence(path) or (".dist-info/licenses/" in path.as_posix())]
    # Some of Qt's wheels hold its commercial terms, which are not those that it is used under.
    texts = [path for path in texts if "Qt-Commercial" not in path.name]
    parts, licences = [added.get("text")], set(added.get("licences", ()))
    if added.get("list_components"):
        for bill in (path for path in files if path.name.endswith(".cyclonedx.json")):
            listing, more = _components(bill)
            parts.append(listing)
            licences |= more
    # The licence that the notice names first stays first.
    order = dict.fromkeys([*added.get("licences", ()), *sorted(licences)])
    texts += [HERE / "licences" / f"{name}.txt" for name in order]
    if not texts:
        sys.exit(f"{package.name} comes with no licence text. Give it one in packaging/notices.toml.")
    return {
        f"{added.get('title', package.name)} {package.version}": "\n\n".join(filter(None, [*parts, _joined(texts)]))
    }


def _components(bill: Path) -> tuple[str, set[str]]:
    """What a CycloneDX bill of materials says is compiled in, and the licences that those come under."""
    known = {path.stem for path in (HERE / "licences").iterdir()}
    lines, licences = ["Libraries compiled into it:"], set()
    for part in json.loads(bill.read_text(encoding="utf-8"))["components"]:
        terms = " ".join(entry.get("expression", "") for entry in part.get("licenses", ()))
        if not (held := known.intersection(re.findall(r"[\w.-]+", terms))):
            sys.exit(f"{part['name']} is under “{terms}”. Add that text to packaging/licences.")
        licences |= held
        authors = f", by {part['author']}" if part.get("author") else ""
        lines.append(f"{part['name']} {part['version']}{authors}: {terms}")
    return "\n".join(lines), licences


def _in_python(path: Path) -> bool:
    return path.is_relative_to(sysconfig.get_path("stdlib")) and "site-packages" not in path.parts


def _beside_python(path: Path) -> bool:
    """A Linux system's own Python shares its prefix with every other library."""
    home = Path(sys.base_prefix).resolve()
    if sys.platform == "linux":
        return path.name.startswith("libpython")
    return path.resolve().is_relative_to(home) and "site-packages" not in path.parts


def _of_python() -> dict[str, str]:
    # On Windows the first also covers the libraries that Python comes with.
    places = [Path(folder, "LICENSE.txt") for folder in (sys.base_prefix, sysconfig.get_path("stdlib"))]
    if not (found := [path for path in places if path.is_file()]):
        sys.exit(f"This Python has no LICENSE.txt in {sys.base_prefix}. Build with one from python.org.")
    return {f"Python {platform.python_version()}": _joined(found[:1])}


def _debian_packages(paths: Iterable[Path]) -> dict[Path, str]:
    if not shutil.which("dpkg-query"):
        return {}
    # dpkg may know a file of /usr/lib by its older place in /lib.
    names = {name: path for path in paths for name in (str(path.resolve()), str(path.resolve()).removeprefix("/usr"))}
    answer = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True).stdout
    return {
        names[name]: package for package, name in re.findall(r"(?m)^([^\s:,]+)\S*: (/.*)$", answer) if name in names
    }


def _of_debian(package: str) -> str:
    notice = Path("/usr/share/doc", package, "copyright")
    cited = re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text("utf-8", "replace"))
    query = ["dpkg-query", "--show", "--showformat=${source:Package} ${source:Version}\n", package]
    source = subprocess.run(query, capture_output=True, text=True).stdout.splitlines()[0]
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    texts = _joined([notice, *sorted({path.resolve() for path in map(Path, cited) if path.is_file()})])
    return f"A library of {system}, whose source package is {source}.\n\n{texts}"
