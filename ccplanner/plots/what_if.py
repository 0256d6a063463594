"""The grid as a heat map, and power over the plausible ranges."""

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.whatif.assurance import Assurance
from ccplanner.engine.whatif.grid import Grid, Sweep
from ccplanner.engine.whatif.outcomes import OUTCOMES
from ccplanner.plots import axes
from ccplanner.plots.chart import Axis, Chart, Heat, Line
from ccplanner.plots.palette import series_style
from ccplanner.plots.shares import share_label


def _sweep_axis(grid: Grid, sweep: Sweep, downward: bool) -> Axis:
    described, ends = grid.base.described(sweep.name), (-0.5, len(sweep.values) - 0.5)
    ticks = tuple((float(at), described.brief(value)) for at, value in enumerate(sweep.values))
    low, high = ends[::-1] if downward else ends
    return Axis(described.title, low, high, ticks, steps=True)


def _shades(grid: Grid) -> Array:
    if grid.outcome == "power" or np.isnan(grid.planned).all():
        return grid.planned
    # Sizes span orders of magnitude.
    logs = np.log(grid.planned)
    return np.asarray((logs - np.nanmin(logs)) / max(np.nanmax(logs) - np.nanmin(logs), 1e-9))


def heat_map(grid: Grid) -> Chart:
    outcome = OUTCOMES[grid.outcome]
    texts = [["" if np.isnan(value) else outcome.shown(value) for value in row] for row in grid.planned]
    for row, column in grid.reasons:
        texts[row][column] = "×"
    caption = "No cell has an answer." if grid.complete else ""
    if not np.isnan(grid.planned).all():
        low, high = (outcome.shown(end(grid.planned)) for end in (np.nanmin, np.nanmax))
        caption = f"From {low} (faintest) to {high} (strongest colour)."
        if grid.reasons:
            caption += " Blank cells are out of reach."
    x, y = _sweep_axis(grid, grid.columns, False), _sweep_axis(grid, grid.rows, True)
    return Chart(outcome.label, x, y, [Heat(_shades(grid), texts)], caption)


def assurance_chart(found: Assurance, which: str) -> Chart:
    """`which` says whether the effects are "True" or "Measured"."""
    low, high = found.odds_ratio_range
    margin = (high / low) ** 0.03 if high > low else 1.05
    x = axes.effects(found.spec.scale, which, low / margin, high * margin)
    marks = [axes.target_line(x, found.spec.target)]
    for index, (exposure, curve) in enumerate(found.curves.items()):
        colour, dash = series_style(index)
        legend = "Power" if exposure is None else share_label(found.spec, exposure)
        marks.append(Line(found.odds_ratios, curve, colour, legend, dash, marker="o" if low == high else ""))
    summary = found.true or found.claimed
    caption = (
        f"Across these ranges power averages {display.chance(summary.average)}, and is at worst "
        f"{display.chance(summary.worst)}."
    )
    return Chart("Power if the guesses are wrong", x, axes.POWER, marks, caption)
