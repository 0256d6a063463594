"""The distribution of exposed cases given every margin: Fisher's noncentral hypergeometric, summed over strata.

Only a window about the mean is held. The count is a sum of independent Bernoulli variables, so Bernstein's
inequality says how wide that must be.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.inference.binomial import bernstein
from ccplanner.engine.observed.profile import fit
from ccplanner.engine.observed.tables import TwoByTwo, columns

MOST_TERMS = 2_000_000
TASK = "Exact analysis"


@dataclass(frozen=True, eq=False)
class Window:
    """Probabilities of consecutive counts from `first`, which is measured from the observed count."""

    first: int
    probability: Array

    @cached_property
    def steps(self) -> Array:
        return np.arange(len(self.probability), dtype=float)

    @property
    def offsets(self) -> Array:
        return self.steps + float(self.first)

    @cached_property
    def mode(self) -> int:
        return int(self.probability.argmax())

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean less the mode, and the variance."""
        away = self.steps - self.mode
        mean = float((away * self.probability).sum())
        return mean, float(((away - mean) ** 2 * self.probability).sum())


def tail_bound(variance: float, log_odds: float = 50) -> int:
    """Returns a distance from the mean that is passed with probability under exp(−log_odds)."""
    return math.ceil(bernstein(variance, log_odds)) + 1


def _log_factorial_ratio(count: int, step: int) -> float:
    """Returns log((count + step)! / count!), by Stirling's series where two log-gammas would cancel."""
    x, y = count + 1, count + step + 1
    if min(x, y) < 1000:
        return math.lgamma(y) - math.lgamma(x)
    return (x - 0.5) * math.log1p(step / x) + step * (math.log(y) - 1) + (1 / y - 1 / x) / 12


def _one_table(table: TwoByTwo, beta: float, first: int, last: int) -> tuple[Window, float]:
    """Returns one table's window, and the log probability of the observed table, which may lie outside it."""
    a, b, c, d = table.cells
    k = np.arange(last - first, dtype=float)
    rise = (float(b - first) - k) * (float(c - first) - k) / ((float(a + first + 1) + k) * (float(d + first + 1) + k))
    log_rise = np.log(rise) + beta
    mode = int(np.count_nonzero(log_rise > 0))
    # Summing outwards from the mode keeps rounding away from the counts that matter.
    logs = np.concatenate([-log_rise[:mode][::-1].cumsum()[::-1], [0.0], log_rise[mode:].cumsum()])
    weight = np.exp(logs)
    # A billion sets would magnify the rounding in 1 + rest.
    rest = float(weight[:mode].sum() + weight[mode + 1 :].sum())
    if first <= 0 <= last:
        log_observed = float(logs[-first])
    else:
        j = first + mode
        log_observed = sum(_log_factorial_ratio(*move) for move in ((a, j), (b, -j), (c, -j), (d, j))) - beta * j
    return Window(first, weight / (1 + rest)), log_observed - math.log1p(rest)


def _repeated(window: Window, sets: int) -> Window:
    """Returns the distribution of a sum of identical sets, by a power of the characteristic function φ."""
    if sets == 1:
        return window
    p, mode, (mean, variance) = window.probability, window.mode, window.moments
    centre, half = round(sets * mean), tail_bound(sets * variance)
    low, high = max(centre - half, -sets * mode), min(centre + half, sets * (len(p) - 1 - mode))
    size = 1 << max(high - low, len(p)).bit_length()
    # φ − 1 comes from the tail sums, since φ's own rounding would be multiplied by the number of sets.
    above, below = p[:mode:-1].cumsum()[::-1], p[:mode].cumsum()[::-1]
    turn = np.expm1(-2j * np.pi / size * np.arange(size // 2 + 1))
    less_one = turn * np.fft.rfft(np.append(above, 0), size) + np.conj(turn * np.fft.rfft(np.append(below, 0), size))
    x, y = less_one.real, less_one.imag
    log_size = sets / 2 * np.log1p(np.maximum(x * (2 + x) + y * y, -1 + 2e-16))
    wrapped = np.fft.irfft(np.exp(log_size + 1j * sets * np.arctan2(y, 1 + x)), size)
    return Window(sets * (window.first + mode) + low, np.maximum(wrapped[np.arange(low, high + 1) % size], 0))


def _added(one: Window, other: Window, variance: float, mean: float) -> Window:
    """Convolves two windows. `mean` is measured from the sum of their first counts."""
    p, q = one.probability, other.probability
    length = len(p) + len(q) - 1
    if min(len(p), len(q)) < 300:
        both = np.convolve(p, q)
    else:
        size = 1 << (length - 1).bit_length()
        both = np.maximum(np.fft.irfft(np.fft.rfft(p, size) * np.fft.rfft(q, size), size)[:length], 0)
    low = max(round(mean) - tail_bound(variance), 0)
    return Window(one.first + other.first + low, both[low : round(mean) + tail_bound(variance) + 1])


class Distribution:
    """The distribution of the number of exposed cases, over tables that have no empty margin."""

    def __init__(self, tables: Sequence[TwoByTwo]) -> None:
        self.tables, self._counts = tables, columns(tables)

    def parts(self, beta: float, least_half_width: int = 0) -> tuple[list[Window], float]:
        """Returns one set's window for each table, and the log probability of all the observed tables."""
        fitted, spans, terms = fit(self._counts, beta), [], 0
        rows = zip(self.tables, fitted.whole.tolist(), fitted.part.tolist(), fitted.variance.tolist(), strict=True)
        for table, whole, part, variance in rows:
            fewer, more = min(table.a, table.d), min(table.b, table.c)
            centre = (-fewer if whole > 0 or part < 0 else more) - round(part)
            # The conditional mean is within 1 of the fitted count, and the variance a little over the fitted one.
            half = max(tail_bound(variance + 1, 60), least_half_width)
            first, last = max(centre - half, -fewer), min(centre + half, more)
            spans.append((first, last))
            terms += min(table.sets * (last - first), max(2 * tail_bound(table.sets * variance), last - first)) + 1
        if terms > MOST_TERMS:
            raise TooLarge(f"The exact methods hold up to {display.count(MOST_TERMS)} probabilities at a time.")
        windows: list[Window] = []
        log_observed = []
        for table, span in zip(self.tables, spans, strict=True):
            progress.report(TASK, len(windows) / len(spans))
            window, log_probability = _one_table(table, beta, *span)
            windows.append(window)
            log_observed.append(table.sets * log_probability)
        return windows, math.fsum(log_observed)

    def moments(self, beta: float) -> tuple[float, float]:
        """Returns the mean less the observed count, and the variance."""
        pairs = [(table.sets, window) for table, window in zip(self.tables, self.parts(beta)[0], strict=True)]
        whole = sum(sets * (window.first + window.mode) for sets, window in pairs)
        mean, variance = (math.fsum(sets * window.moments[i] for sets, window in pairs) for i in range(2))
        return whole + mean, variance

    def total(self, beta: float) -> tuple[Window, float]:
        """Returns the window of the sum, good to about 1e-14 of its peak, and the log probability of the tables."""
        windows, log_observed = self.parts(beta)
        if len(windows) == 1:
            return _repeated(windows[0], self.tables[0].sets), log_observed
        queue: list[tuple[float, int, float, Window]] = []
        for order, (table, window) in enumerate(zip(self.tables, windows, strict=True)):
            progress.report(TASK, order / len(windows))
            whole = _repeated(window, table.sets)
            queue.append((whole.moments[1], order, whole.mode + whole.moments[0], whole))
        # Adding the narrowest first keeps the long transforms few.
        heapq.heapify(queue)
        while len(queue) > 1:
            progress.report(TASK, 1 - len(queue) / len(windows))
            (v, order, m, one), (w, _, n, other) = heapq.heappop(queue), heapq.heappop(queue)
            both = _added(one, other, v + w, m + n)
            heapq.heappush(queue, (v + w, order, m + n - (both.first - one.first - other.first), both))
        return queue[0][3], log_observed
