"""Times a slider step in the real window: to new numbers, and to redrawn plots."""

import statistics
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from ccplanner.gui.window import Window


def main():
    application = QApplication([])
    window = Window(Path(tempfile.mkdtemp()))
    window.show()

    def settle():
        application.processEvents()
        while not window.plan.at_rest:
            time.sleep(0.0005)
            application.processEvents()
        application.processEvents()

    settle()
    slider = window.plan.form.fields["odds_ratio"].slider
    numbers, plots, sizes = [], [], []
    for step in range(120, 170):
        start = time.perf_counter()
        slider.setValue(step)
        numbers.append(time.perf_counter() - start)
        settle()
        plots.append(time.perf_counter() - start)
        sizes.append(window.plan.solution.answer.cases)
    window.plan.close_down()
    print(f"{len(sizes)} steps of the odds ratio, {max(sizes)} to {min(sizes)} cases")
    for name, times, target in (("new numbers", numbers, 16), ("redrawn plots", plots, 50)):
        met = sum(taken * 1000 <= target for taken in times)
        print(
            f"Slider step to {name}: median {statistics.median(times) * 1000:.1f} ms, "
            f"worst {max(times) * 1000:.1f} ms, {met} steps within {target} ms"
        )


if __name__ == "__main__":
    main()
