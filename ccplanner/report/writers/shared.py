"""What every writer needs: printable text, and pictures of one size."""

import re

from ccplanner.engine import progress
from ccplanner.report.document import Plots

TEXT_WIDTH = 6.7  # inches
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Control characters, which pasted text can carry and XML forbids, become spaces."""
    return _UNPRINTABLE.sub(" ", str(text))


def chart_width(plots: Plots) -> float:
    return TEXT_WIDTH / len(plots.charts) - 0.15


def pictures(plots: Plots, kind: str) -> list[bytes]:
    # Imported here, so that copying a table does not load matplotlib.
    from ccplanner.plots.painter import picture

    drawn = []
    for done, chart in enumerate(plots.charts):
        progress.report("Drawing the report", done / len(plots.charts))
        drawn.append(picture(chart, kind, chart_width(plots), plots.height))
    return drawn
