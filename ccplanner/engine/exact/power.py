"""The exact probability that a test of the 2×2 table rejects."""

from dataclasses import dataclass

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.exact import asymptotic, conditional
from ccplanner.engine.exact.binomial import TAIL, Group, reach
from ccplanner.engine.inference.significance import SignificanceTest

_ASYMPTOTIC = {"score": asymptotic.score, "wald": asymptotic.wald, "lr": asymptotic.likelihood_ratio}
# Counts handled at once: few enough to stay in the cache, and to notice a cancellation within a frame.
_BATCH = 16_000


@dataclass(frozen=True)
class Enumeration:
    """Of the tables that a test rejects. A one-sided test must have its direction."""

    test: SignificanceTest

    def power(self, cases: Numbers, controls: Numbers, exposure_cases: Numbers, exposure: Numbers) -> Array:
        """Power of each study; the arguments broadcast."""
        arguments = np.broadcast_arrays(cases, controls, exposure_cases, exposure)
        c, d, tau, pi = (np.asarray(values, dtype=float).reshape(-1, 1) for values in arguments)
        # The true α of a stringent test lies far out, so the window must too.
        tail = min(TAIL, self.test.alpha * 1e-5)
        widths = (reach(c, tau, tail) + reach(d, pi, tail))[:, 0] * 2
        power, start = np.empty(len(c)), 0
        while start < len(c):
            progress.report("Working out exact power", start / len(c))
            widest = np.maximum.accumulate(widths[start : start + 1000])
            count = max(int(np.searchsorted(widest * np.arange(1, len(widest) + 1), _BATCH)), 1)
            rows = slice(start, start + count)
            power[rows] = self._rejected_mass(Group.of(c[rows], tau[rows], tail), Group.of(d[rows], pi[rows], tail))
            start += count
        return np.clip(power, 0, 1).reshape(arguments[0].shape)

    def _tails(self, cases: Group, controls: Group) -> list[tuple[Group, Group]]:
        """For each tail that counts, the group that is the more exposed there, and the other."""
        both = [(cases, controls), (controls, cases)]
        return both if self.test.sides == 2 else [both[0 if self.test.harmful else 1]]

    def _critical_counts(self, tails: list[tuple[Group, Group]], t: Array) -> list[Array]:
        if self.test.name == "fisher" and self.test.sides == 2:
            cases, controls = tails[0]
            return list(conditional.least_likely(cases.size, controls.size, t, self.test.alpha))
        seen = 0.5 if self.test.name == "midp" else 1.0
        tail = self.test.alpha / self.test.sides
        return [conditional.one_tail(high.size, other.size, t, tail, seen) for high, other in tails]

    def _rejected_mass(self, cases: Group, controls: Group) -> Array:
        tails, mass = self._tails(cases, controls), np.zeros(len(cases.size))
        if self.test.name in _ASYMPTOTIC:
            for high, other in tails:
                start, stop = _ASYMPTOTIC[self.test.name](high, other, float(self.test.z))
                inside = high.at_least(start) if stop is None else high.at_least(start) - high.at_least(stop)
                mass += np.einsum("ij,ij->i", inside, other.probability)
        else:
            t = conditional.margins(cases, controls)
            for (high, other), start in zip(tails, self._critical_counts(tails, t), strict=True):
                mass += conditional.rejected_mass(high, other, t, start)
        return mass


def empty_cell_probability(cases: int, controls: int, exposure_cases: float, exposure: float) -> float:
    """Chance that a group ends with everyone or no one exposed, so that the odds ratio has no finite estimate."""
    in_cases = exposure_cases**cases + (1 - exposure_cases) ** cases
    in_controls = exposure**controls + (1 - exposure) ** controls
    return float(in_cases + in_controls - in_cases * in_controls)
