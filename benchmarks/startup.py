"""Times a checked answer on the command line, and the window's first answer, against bare imports in the same run."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

# The real start, with the process ended once the answer has been painted and, if asked, the plots too.
WINDOW = """
import os
from PySide6.QtCore import QEvent, QObject, QTimer
from ccplanner.cli.main import main
from ccplanner.gui.window import Window

class Watch(QObject):
    def eventFilter(self, label, event):
        if event.type() == QEvent.Type.Paint and " cases" in label.text():
            QTimer.singleShot(0, lambda: end(label.window()))
        return False

def end(window):
    if not {plots} or (window.at_rest and all(view.drawn for view in window.plan.overview.charts)):
        os._exit(0)
    QTimer.singleShot(1, lambda: end(window))

def show(window, show=Window.show):
    window.plan.answer.headline.installEventFilter(Watch(window))
    show(window)

Window.show = show
main([])
"""
RUNS = {
    "scipy.stats": ["-c", "import scipy.stats"],
    "A checked answer": ["-m", "ccplanner", "size", "--exposure", "8%", "--odds-ratio", "2.25"],
    "Qt and matplotlib": ["-c", "import PySide6.QtWidgets, matplotlib.backends.backend_qtagg"],
    "The window's answer": ["-c", WINDOW.format(plots=False)],
    "The window's plots": ["-c", WINDOW.format(plots=True)],
}
TARGETS = [
    ("A checked answer", "scipy.stats", "target 0.8"),
    ("The window's answer", "Qt and matplotlib", "target 1.5"),
    ("The window's plots", "Qt and matplotlib", "target 1.8"),
]


def main():
    times = {name: [] for name in RUNS}
    with tempfile.TemporaryDirectory() as home:
        # In turn, so that a slow spell falls on all alike.
        for _ in range(9):
            for name, arguments in RUNS.items():
                start = time.perf_counter()
                environment = os.environ | {"XDG_DATA_HOME": home}
                subprocess.run(
                    [sys.executable, *arguments], check=True, capture_output=True, timeout=60, env=environment
                )
                times[name].append(time.perf_counter() - start)
    for name, baseline, target in TARGETS:
        ours, theirs = statistics.median(times[name]), statistics.median(times[baseline])
        print(f"{name}: {ours:.2f} s, {ours / theirs:.2f} of importing {baseline} ({theirs:.2f} s; {target})")


if __name__ == "__main__":
    main()
