"""What each allowance costs."""

from collections.abc import Callable, Mapping

from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Mark


def steps_chart(label: str, figures: Mapping[str, float], shown: Callable[[float], str], percent: bool) -> Chart:
    """A bar for each step, with what it changes in another colour."""
    marks, before = list[Mark](), next(iter(figures.values()))
    for row, value in enumerate(figures.values()):
        same = min(before, value)
        marks.append(Area([0, same], [row + 0.3] * 2, "blue", opacity=0.55, base=row - 0.3))
        marks.append(
            Area([same, max(before, value)], [row + 0.3] * 2, "red", "", 0.7 if value > before else 0.2, row - 0.3)
        )
        marks.append(Label(max(before, value), row, shown(value), towards=(1, 0)))
        before = value
    x = axes.linear(label, 0, 1.25 * max(*figures.values(), 1e-3), percent=percent)
    y = Axis("", len(figures) - 0.5, -0.5, tuple((float(row), name) for row, name in enumerate(figures)), steps=True)
    return Chart("What each allowance costs", x, y, marks, "Orange is what each step adds, or takes away.")
