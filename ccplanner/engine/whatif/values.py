"""Lists and ranges of an input's values, as people type them."""

import math
import re

import numpy as np

from ccplanner.engine.inputs import parse
from ccplanner.engine.inputs.described import Input

MOST_VALUES = 100
# These words may end a plausible range of exposures or of odds ratios.
AS_MEASURED = " as measured"

_RANGE = re.compile(r"(\S+?) ?(?: to |\.\.|–|(?<![eE])-) ?(\S+)(?: by (\S+)| in (\d{1,9})(?: values)?)?", re.IGNORECASE)


def read_values(described: Input, text: str, most: int = MOST_VALUES) -> tuple[float, ...]:
    """Reads `1.5 2 3`, `1.5 to 3`, `1.5 to 3 by 0.25` or `1.5 to 3 in 10` as sorted values without repeats."""
    words = parse.words(text, 4 * MOST_VALUES)
    if found := _RANGE.fullmatch(" ".join(words)):
        values = _range(described, found, most)
    else:
        values = [described.read(word) for word in parse.with_percent_signs(words)]
    if len(set(values)) > most:
        raise ValueError(f"Give at most {most} values.")
    return tuple(sorted(set(values)))


def read_ends(described: Input, text: str) -> tuple[float, float]:
    """Reads the two ends of a range. One value stands for both."""
    values = read_values(described, text)
    if not values or (len(values) > 2 and not _RANGE.fullmatch(" ".join(parse.words(text, 4 * MOST_VALUES)))):
        raise ValueError("Give the lowest and the highest plausible value, with “to” between them.")
    return values[0], values[-1]


def _range(described: Input, found: re.Match[str], most: int) -> list[float]:
    ends = parse.with_percent_signs([found[1], found[2]])
    low, high = sorted(described.read(end) for end in ends)
    if found[3]:
        in_percent = ends[1].endswith("%")
        reader = parse.count if described.kind == "count" else parse.proportion if in_percent else parse.number
        step = reader(found[3].rstrip("%") + "%" if in_percent else found[3])
        if step <= 0:
            raise ValueError("The step must be above 0.")
        count = math.floor((high - low) / step + 1e-9) + 1
        high = min(low + (count - 1) * step, high)
    else:
        count = int(found[4] or min(7, most))
    if not 1 <= count <= most:
        raise ValueError(f"That is {count:,} values. Give from 1 to {most}.")
    whole = described.kind == "count"
    return [described.read(round(v) if whole else float(f"{v:.6g}")) for v in np.linspace(low, high, count)]


def around(described: Input, own: float | None, null: float = 1) -> tuple[float, ...]:
    """Returns a few round values on each side of the plan's own. An effect stays on its side of the `null`."""
    if described.usual or own is None:
        near = list(described.usual or described.slider or ())
    elif described.effect:
        reach = math.log(own / null) or math.log(2)
        near = [
            float(f"{own * math.exp(reach * share):.{2 if abs(reach) > 0.5 else 3 - int(math.log10(abs(reach)))}g}")
            for share in (-0.4, -0.2, 0.2, 0.4)
        ]
    elif described.name == "effectiveness":
        room = min(own - (1 - null), 1 - own) / 2.5
        step = next((step for step in (0.1, 0.05, 0.02, 0.01, 0.005, 0.001) if step <= room), abs(room) or 0.1)
        near = [round(own + steps * step, 9) for steps in (-2, -1, 1, 2)]
    elif described.kind == "percent" and described.limits[1] <= 1:
        rarer = min(own, 1 - own)
        near = [float(f"{rarer * times:.2g}") for times in (0.5, 0.75, 1.25, 1.5)]
        near = near if own <= 0.5 else [round(1 - share, 9) for share in near]
    else:
        near = [float(f"{own * times:.2g}") for times in (0.5, 0.75, 1.5, 2)]
    low, high = described.limits
    kept = {round(value) if described.kind == "count" else value for value in near}
    return tuple(sorted({value for value in kept if low <= value <= high} | ({own} if own is not None else set())))
