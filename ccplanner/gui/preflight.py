"""Finds out whether the window can open, before Qt is asked: Qt aborts the process when it cannot."""

import ctypes
import importlib.util
import os
import shutil
import sys
import threading
from pathlib import Path

_PATIENCE_SECONDS = 5.0
_WITHOUT_WINDOW = "The command line needs no window. For example:\n    ccplanner size --exposure 8% --odds-ratio 2.25"

_INSTALLERS = {"apt-get": "sudo apt-get install", "dnf": "sudo dnf install", "pacman": "sudo pacman -S --needed"}

# The system libraries that Qt's wheels link to, and their packages in the order of _INSTALLERS.
_Libraries = dict[str, tuple[str, str, str]]
_ALWAYS: _Libraries = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libX11", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "libzstd", "zstd"),
}
_BY_PLATFORM: dict[str, _Libraries] = {
    "xcb": {
        "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
        "libxcb.so.1": ("libxcb1", "libxcb", "libxcb"),
        "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
        "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
        "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
        "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
        "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
        "libxcb-render.so.0": ("libxcb-render0", "libxcb", "libxcb"),
        "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
        "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
        "libxcb-shm.so.0": ("libxcb-shm0", "libxcb", "libxcb"),
        "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
        "libxcb-util.so.1": ("libxcb-util1", "xcb-util", "xcb-util"),
        "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
        "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
        "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    },
    "wayland": {
        "libwayland-client.so.0": ("libwayland-client0", "libwayland-client", "wayland"),
        "libwayland-cursor.so.0": ("libwayland-cursor0", "libwayland-cursor", "wayland"),
    },
}


def obstacle() -> str | None:
    """Returns why the window cannot open and what to do about it, or None if it can open."""
    if sys.platform != "linux":
        return None
    reasons = []
    for platform in _platforms():
        reason = _plugin_fault(platform) or _display_fault(platform)
        if reason is None:
            return None
        reasons.append(reason)
    reasons = reasons or ["There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set."]
    return "\n".join(["The window cannot open.", *reasons, _WITHOUT_WINDOW])


def _platforms() -> list[str]:
    """Returns the platform plugins that Qt would try, in its order."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        # As in "wayland-egl;xcb" or "offscreen:configfile=screens.json".
        return [entry.split(":")[0].split("-")[0].lower() for entry in chosen.split(";") if entry]
    wayland = os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland"
    return [platform for platform, offered in (("wayland", wayland), ("xcb", os.environ.get("DISPLAY"))) if offered]


def _plugin_fault(platform: str) -> str | None:
    package = importlib.util.find_spec("PySide6")
    if package is None or package.origin is None:
        return "Qt is not installed. Install it with:\n    python -m pip install PySide6-Essentials"
    folder = Path(package.origin).parent / "Qt" / "plugins" / "platforms"
    if not folder.is_dir():
        # This Qt is not from a wheel, so the package manager that installed it has installed its libraries too.
        return None
    plugins = [path for path in folder.iterdir() if path.name in (f"libq{platform}.so", f"libq{platform}-generic.so")]
    if not plugins:
        return f"Qt has no platform called “{platform}”. Unset QT_QPA_PLATFORM, or set it to xcb or wayland."
    complaint = _load_fault(str(plugins[0]))
    if complaint is None:
        return None
    # The loader stops at the first library that it misses, so try each to name them all.
    needed = _ALWAYS | _BY_PLATFORM.get(platform, {})
    missing = {library: packages for library, packages in needed.items() if _load_fault(library)}
    return _install_advice(missing) if missing else f"Qt cannot be loaded: {complaint}"


def _load_fault(library: str) -> str | None:
    try:
        ctypes.CDLL(library)
    except OSError as fault:
        return str(fault)
    return None


def _install_advice(missing: _Libraries) -> str:
    lines = {
        program: f"    {command} {' '.join(dict.fromkeys(packages[column] for packages in missing.values()))}"
        for column, (program, command) in enumerate(_INSTALLERS.items())
    }
    usable = [line for program, line in lines.items() if shutil.which(program)] or list(lines.values())
    return "\n".join([f"Qt needs system libraries that are missing: {', '.join(missing)}. Install them with:", *usable])


def _display_fault(platform: str) -> str | None:
    if platform not in _BY_PLATFORM:
        return None
    variable, connect = ("DISPLAY", _x_connects) if platform == "xcb" else ("WAYLAND_DISPLAY", _wayland_connects)
    answers: list[bool] = []
    # A forwarded display whose far end has gone can keep a connection waiting for minutes.
    attempt = threading.Thread(target=lambda: answers.append(connect()), daemon=True)
    attempt.start()
    attempt.join(_PATIENCE_SECONDS)
    if any(answers):
        return None
    if name := os.environ.get(variable):
        return f"The display does not answer ({variable}={name})."
    return f"There is no display: {variable} is not set."


def _x_connects() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection is left open, since an X server resets when its last client leaves, and would then turn Qt away.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def _wayland_connects() -> bool:
    # An inherited socket serves one connection only, and that must be Qt's.
    if "WAYLAND_SOCKET" in os.environ:
        return True
    wayland = ctypes.CDLL("libwayland-client.so.0")
    wayland.wl_display_connect.restype = ctypes.c_void_p
    if connection := wayland.wl_display_connect(None):
        wayland.wl_display_disconnect(ctypes.c_void_p(connection))
    return bool(connection)
