"""Estimates, limits and p-values conditional on the margins, for one table or many."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ccplanner.engine.arrays import Array
from ccplanner.engine.observed import profile
from ccplanner.engine.observed.hypergeometric import Distribution, Window, tail_bound
from ccplanner.engine.observed.roots import rising_root
from ccplanner.engine.observed.tables import TwoByTwo, null_moments, z_value

# Tables this close in probability count as tied, as in R and SciPy.
_TIE = math.log1p(1e-7)
# Down to this share of a window's peak, probabilities are good to far better than a tie.
_CORE = 1e-4


class PValues(NamedTuple):
    no_likelier: float
    central: float
    mid: float


class Exact:
    """The exact conditional analysis of tables that have no empty margin. Any figure may raise `TooLarge`."""

    def __init__(self, tables: Sequence[TwoByTwo]) -> None:
        self.distribution, self._tables = Distribution(tables), tables
        self._fewer, self._more = profile.count_range(tables)
        self._totals: dict[float, tuple[Window, float]] = {}

    @cached_property
    def _anchor(self) -> tuple[float, float]:
        """A finite log odds ratio that makes the observed count likely, and its SE."""
        target, variances = profile.target_residual(self._tables), []

        def excess(beta: float) -> tuple[float, float]:
            mean, variance = self.distribution.moments(beta)
            variances.append(variance)
            return mean - target, variance

        beta = rising_root(excess, profile.maximum_likelihood(self._tables)[0])
        return beta, variances[-1] ** -0.5

    @property
    def odds_ratio(self) -> float:
        if self._fewer and self._more:
            return math.exp(self._anchor[0])
        return math.inf if self._fewer else 0.0

    @property
    def se(self) -> float:
        """That of the log odds ratio, as conditional logistic regression gives it, if the odds ratio is finite."""
        return self._anchor[1]

    def limits(self, confidence: float, observed_weight: float = 1) -> tuple[float, float]:
        """Returns the confidence limits. The observed count's weight in each tail is 1, or ½ for mid-P."""
        z = z_value(confidence)
        return self._limit(1, z, observed_weight) if self._fewer else 0.0, self._limit(
            -1, z, observed_weight
        ) if self._more else math.inf

    def _limit(self, side: int, z: float, observed_weight: float) -> float:
        def deviate(beta: float) -> tuple[float, float]:
            # On the normal scale the tail is nearly straight in beta.
            window = self.distribution.total(beta)[0]
            k, p = window.offsets, window.probability
            inside = p * ((side * k > 0) + observed_weight * (k == 0))
            tail = float(inside.sum())
            if not 1e-11 < tail < 1 - 1e-11:
                return side * (tail - 0.5), 0
            slope, score = float((inside * (k - (k * p).sum())).sum()), float(ndtri(tail))
            return side * (score + z), side * slope * math.sqrt(2 * math.pi) * math.exp(score * score / 2)

        beta, se = self._anchor
        start = beta - side * min(z * se + (observed_weight - 0.5) * se * se, 4)
        return math.exp(rising_root(deviate, start, min(2, 4 * se)))

    def _total(self, beta: float) -> tuple[Window, float]:
        if beta not in self._totals:
            self._totals[beta] = self.distribution.total(beta)
        return self._totals[beta]

    def _null_logs(self, beta: float) -> tuple[Window, Array]:
        """Returns log probabilities at θ = 1, read from the window at `beta`, where far tails keep their digits."""
        window, log_observed = self._total(beta)
        shift = self._total(0)[1] - log_observed
        return window, np.log(np.maximum(window.probability, 1e-300)) - beta * window.offsets + shift

    def p_values(self) -> PValues:
        excess, variance = null_moments(self._tables)
        if abs(excess) > tail_bound(variance, 800):
            # Below the smallest float.
            return PValues(0.0, 0.0, 0.0)
        null = self._total(0)[0]
        mode, p = null.first + null.mode, null.probability
        close = 0 <= -null.first < len(p) and p[-null.first] >= _CORE * p[null.mode]
        beta = 0.0 if close else self._anchor[0]
        window, logs = self._null_logs(beta)
        side, log_observed = (1 if mode <= 0 else -1), float(logs[-window.first])
        here, beyond = math.exp(log_observed), float(np.exp(logs[side * window.offsets > 0]).sum())
        central = 2 * min(beyond + here, 1 - beyond, 0.5)
        mid = 2 * min(beyond + here / 2, 1 - beyond - here / 2)
        if log_observed + _TIE >= math.log(p[null.mode]):
            return PValues(1.0, central, mid)
        tails = self._tail(side, mode, log_observed + _TIE, beta) + self._tail(-side, mode, log_observed + _TIE, -beta)
        return PValues(min(tails, 1.0), central, mid)

    def _tail(self, side: int, mode: int, level: float, beta: float) -> float:
        """Returns the null probability of the counts on one side of the mode with log probability up to `level`."""
        end, stride = (self._more if side > 0 else -self._fewer), min(2, 4 * self._anchor[1])
        near, far = None, None
        for _ in range(200):
            window, logs = self._null_logs(beta)
            k, p = window.offsets, window.probability
            core = np.flatnonzero(p >= _CORE * p[window.mode])[::side]
            counted = (side * (k[core] - mode) > 0) & (logs[core] <= level)
            if counted[0]:
                far = beta
            elif counted.any():
                return float(np.exp(logs[side * (k - k[core[counted.argmax()]]) >= 0]).sum())
            elif k[core[-1]] == end:
                return 0.0
            else:
                near = beta
            # The tail starts outside the part of this window that can be trusted, so move the window.
            if near is not None and far is not None:
                beta = (near + far) / 2
            else:
                beta += side * (stride if far is None else -stride)
                stride = min(2, 2 * stride)
        raise ArithmeticError("The search for the far tail did not settle.")
