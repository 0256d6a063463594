"""What the build puts in the folder. .ci/run makes a real one."""

import ast
import plistlib
import shutil
import tomllib
from pathlib import Path

import numpy
import PySide6.QtCore
import pytest
import typst

import build
import contents
import notices
from ccplanner.cli.main import main


def kept(files, links):
    entries = [(place, place, kind) for place, kind in files.items()]
    return [place for place, _, _ in contents.needed(entries, lambda path: links.get(Path(path).name, ()))]


def test_a_library_stays_only_if_something_used_links_to_it():
    used = {
        "PySide6/QtGui.abi3.so": "EXTENSION",
        "PySide6/Qt/plugins/platforms/libqxcb.so": "BINARY",
        "PySide6/Qt/lib/libQt6XcbQpa.so.6": "BINARY",
        "libQt6XcbQpa.so.6": "SYMLINK",
        "libxcb-cursor.so.0": "BINARY",
        "libpython3.11.so.1.0": "BINARY",
        "ccplanner/docs/install.md": "DATA",
    }
    unused = {
        "PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so": "BINARY",
        "PySide6/Qt/lib/libQt6Quick.so.6": "BINARY",
        "libQt6Quick.so.6": "SYMLINK",
        "PySide6/Qt/translations/qt_de.qm": "DATA",
    }
    links = {
        "libqxcb.so": ["libQt6XcbQpa.so.6"],
        "libQt6XcbQpa.so.6": ["libxcb-cursor.so.0", "libc.so.6"],
        "libqtvirtualkeyboardplugin.so": ["libQt6Quick.so.6", "libxcb-cursor.so.0"],
    }
    assert kept(used | unused, links) == list(used)


def test_windows_names_match_in_any_case_and_a_framework_goes_whole():
    used = {"PySide6/plugins/platforms/qwindows.dll": "BINARY", "PySide6/Qt6Gui.dll": "BINARY"}
    assert kept(used | {"PySide6/opengl32sw.dll": "BINARY"}, {"qwindows.dll": ["QT6GUI.DLL"]}) == list(used)

    def framework(name):
        inside = {f"Versions/A/{name}": "BINARY", "Versions/A/Resources/Info.plist": "DATA", "Resources": "SYMLINK"}
        return {f"PySide6/Qt/lib/{name}.framework/{place}": kind for place, kind in inside.items()} | {name: "SYMLINK"}

    used = {"PySide6/Qt/plugins/platforms/libqcocoa.dylib": "BINARY"} | framework("QtGui")
    assert kept(used | framework("QtPdf"), {"libqcocoa.dylib": ["@rpath/QtGui"]}) == list(used)


def test_gpl_libraries_are_caught():
    barred = ["libreadline.so.8", "libgdbm.so.6", "libQt6VirtualKeyboard.so.6", "Qt6Charts.dll", "QtQuick3D"]
    allowed = ["libQt6Core.so.6", "Qt6Widgets.dll", "QtGui", "QtSvg.abi3.so", "libz.so.1"]
    assert contents.under_gpl([(name, name, "BINARY") for name in barred + allowed]) == barred


def test_the_program_imports_nothing_that_is_left_out():
    imported = set()
    for path in (build.ROOT / "ccplanner").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                imported |= {f"{start}{alias.name}." for alias in node.names}
    assert "scipy.special.ndtri." in imported
    assert [name for name in imported if name.startswith(tuple(f"{out}." for out in contents.UNUSED_MODULES))] == []


def test_each_file_is_traced_to_its_licence_and_a_stranger_is_named(tmp_path):
    (stranger := tmp_path / "lib" / "libstranger.so").parent.mkdir()
    stranger.touch()
    texts, unknown = notices.gather([stranger, *(Path(one.__file__) for one in (numpy, PySide6.QtCore, typst, ast))])
    by_name = {title.split()[0]: text for title, text in texts.items()}
    assert (set(by_name), unknown) == ({"numpy", "Qt", "Typst", "Python"}, {stranger})
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in by_name["Qt"] and "GNU GENERAL PUBLIC LICENSE" in by_name["Qt"]
    assert "NumPy Developers" in by_name["numpy"] and "OpenBLAS" in by_name["numpy"]
    assert "PYTHON SOFTWARE FOUNDATION LICENSE" in by_name["Python"]
    for family in typst.Fonts(include_system_fonts=False).families():
        assert family.removesuffix(" Math") in by_name["Typst"]
    with pytest.raises(SystemExit, match="libstranger"):
        build.with_notices([(stranger.name, str(stranger), "BINARY")], [], tmp_path / "scratch")


@pytest.mark.skipif(not shutil.which("dpkg-query"), reason="Only Debian and its kin keep notices this way")
def test_a_system_library_brings_the_licence_that_its_notice_cites():
    texts, _ = notices.gather([next(Path("/usr/lib").glob("*/libglib-2.0.so.0"))])
    ((package, text),) = texts.items()
    assert package.startswith("libglib2.0") and "GNU LESSER GENERAL PUBLIC LICENSE" in text


def test_the_mac_app_opens_the_type_that_it_declares():
    plist = plistlib.loads(plistlib.dumps(build.INFO_PLIST))
    (opened,), (declared,) = plist["CFBundleDocumentTypes"], plist["UTExportedTypeDeclarations"]
    assert opened["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert declared["UTTypeTagSpecification"]["public.filename-extension"] == ["ccplan"]


def test_pip_and_the_windows_build_give_the_same_two_programs():
    project = tomllib.loads((build.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    consoles = dict.fromkeys(project["scripts"], True) | dict.fromkeys(project["gui-scripts"], False)
    assert consoles == build.PROGRAMS["win32"]


def test_the_program_runs_with_no_console(monkeypatch):
    for stream in ("stdin", "stdout", "stderr"):
        monkeypatch.setattr(f"sys.{stream}", None)
    assert main(["size", "--exposure", "8%", "--odds-ratio", "2.25"]) == 0
    assert main(["size", "--exposure", "800%", "--odds-ratio", "2.25"]) == 2


def test_microsofts_runtime_has_a_notice(tmp_path):
    texts, unknown = notices.gather([tmp_path / "VCRUNTIME140_1.dll"])
    assert (list(texts), unknown) == (["Microsoft C runtime"], set())
