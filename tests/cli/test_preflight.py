import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from ccplanner.gui import preflight

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs the check")
EXAMPLE = "ccplanner size --exposure 8% --odds-ratio 2.25"


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "XDG_SESSION_TYPE", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


def needs(platform):
    if fault := preflight._plugin_fault(platform):
        pytest.skip(fault)


def lack(monkeypatch, libraries, installer):
    """As on a machine without these libraries, where no Qt plugin loads."""
    monkeypatch.setattr(preflight, "_load_fault", lambda name: "no" if name in libraries or "libq" in name else None)
    monkeypatch.setattr(shutil, "which", lambda program: program == installer)


def test_no_display_points_to_the_command_line():
    assert "There is no display" in preflight.obstacle()
    assert EXAMPLE in preflight.obstacle()


@pytest.mark.parametrize("chosen", ["offscreen", "offscreen:configfile=x.json", "xcb;offscreen"])
def test_offscreen_needs_no_display(monkeypatch, chosen):
    needs("offscreen")
    monkeypatch.setenv("QT_QPA_PLATFORM", chosen)
    assert preflight.obstacle() is None


def test_unknown_platform_is_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "ofscreen")
    assert "no platform called “ofscreen”" in preflight.obstacle()


@pytest.mark.parametrize(
    ("installer", "line"),
    [
        ("apt-get", "sudo apt-get install libegl1 libxcb-cursor0 libxcb-shape0 libxcb-xkb1"),
        ("dnf", "sudo dnf install libglvnd-egl xcb-util-cursor libxcb"),
        ("pacman", "sudo pacman -S --needed libglvnd xcb-util-cursor libxcb"),
    ],
)
def test_every_missing_library_is_in_one_install_line(monkeypatch, installer, line):
    lack(monkeypatch, {"libEGL.so.1", "libxcb-cursor.so.0", "libxcb-shape.so.0", "libxcb-xkb.so.1"}, installer)
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    assert [text.strip() for text in preflight.obstacle().splitlines() if "sudo" in text] == [line]


def test_offscreen_does_not_ask_for_the_libraries_of_a_display(monkeypatch):
    lack(monkeypatch, {"libEGL.so.1", "libxcb-cursor.so.0"}, "apt-get")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert "install libegl1\n" in preflight.obstacle()


def test_qt_that_fails_for_another_reason_is_reported(monkeypatch):
    lack(monkeypatch, set(), "apt-get")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert "Qt cannot be loaded" in preflight.obstacle()


@pytest.mark.parametrize("hangs", [False, True])
def test_x_display_that_refuses_or_hangs(monkeypatch, hangs):
    needs("xcb")
    monkeypatch.setattr(preflight, "_PATIENCE_SECONDS", 0.2)
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if hangs:
            server.listen()
        display = f"127.0.0.1:{server.getsockname()[1] - 6000}"
        monkeypatch.setenv("DISPLAY", display)
        assert f"does not answer (DISPLAY={display})" in preflight.obstacle()


def test_wayland_needs_only_its_own_socket(monkeypatch, tmp_path):
    needs("wayland")
    monkeypatch.setenv("WAYLAND_DISPLAY", str(tmp_path / "w"))
    assert "does not answer (WAYLAND_DISPLAY=" in preflight.obstacle()
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(os.environ["WAYLAND_DISPLAY"])
        server.listen()
        assert preflight.obstacle() is None


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_real_display_passes_without_importing_qt_and_qt_then_starts():
    needs("xcb")
    script = (
        "import sys; from ccplanner.gui.preflight import obstacle; print(obstacle(), 'PySide6' in sys.modules);"
        "from PySide6.QtWidgets import QApplication; print(QApplication([]).platformName())"
    )
    command = ["xvfb-run", "--auto-servernum", sys.executable, "-c", script]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True, timeout=60)
    assert output.split()[-3:] == ["None", "False", "xcb"]
