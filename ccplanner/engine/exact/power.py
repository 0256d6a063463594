"""The exact probability that a test of the 2×2 table rejects."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.exact import asymptotic, conditional
from ccplanner.engine.exact.by_margin import Margins, likely_margins
from ccplanner.engine.inference.binomial import Group, reach
from ccplanner.engine.inference.significance import SignificanceTest

_ASYMPTOTIC = {"score": asymptotic.score, "lr": asymptotic.likelihood_ratio}
_BY_MARGIN: dict[str, Callable[[Margins], Array]] = {
    "score": Margins.score,
    "yates": Margins.yates,
    "lr": Margins.likelihood_ratio,
    "fisher": partial(Margins.conditional, seen=1),
    "fisher-central": partial(Margins.conditional, seen=1),
    "midp": partial(Margins.conditional, seen=0.5),
}
# So many counts are handled at once, which is few enough to stay in the cache and to notice a cancellation quickly.
_BATCH = 16_000


@dataclass(frozen=True)
class Enumeration:
    """Sums the probabilities of the tables that a test rejects. A one-sided test must have its direction."""

    test: SignificanceTest

    def power(self, cases: Numbers, controls: Numbers, exposure_cases: Numbers, exposure: Numbers) -> Array:
        """Returns the power of each study. The arguments broadcast."""
        arguments = np.broadcast_arrays(cases, controls, exposure_cases, exposure)
        c, d, tau, pi = (np.asarray(values, dtype=float).reshape(-1, 1) for values in arguments)
        tail = self.test.negligible
        widths = (reach(c, tau, tail) + reach(d, pi, tail))[:, 0] * 2
        power = np.empty(len(c))
        start = 0
        while start < len(c):
            progress.report("Working out exact power", start / len(c))
            widest = np.maximum.accumulate(widths[start : start + 1000])
            count = max(int(np.searchsorted(widest * np.arange(1, len(widest) + 1), _BATCH)), 1)
            rows = slice(start, start + count)
            power[rows] = self._rejected_mass(Group.of(c[rows], tau[rows], tail), Group.of(d[rows], pi[rows], tail))
            start += count
        return np.clip(power, 0, 1).reshape(arguments[0].shape)

    def averaged_power(self, tested: int, positivity: float, exposure_cases: float, exposure: float) -> float:
        """Returns the power when only the number tested is fixed. A study that lacks either group does not reject."""
        positive = Group.of(np.array([[float(tested)]]), np.array([[positivity]]))
        kept = (positive.counts > 0) & (positive.counts < tested) & (positive.probability > 1e-12)
        cases = positive.counts[kept]
        return float(positive.probability[kept] @ self.power(cases, tested - cases, exposure_cases, exposure))

    def _tails(self, cases: Group, controls: Group) -> list[tuple[Group, Group]]:
        """Returns, for each tail that counts, the group that is the more exposed there and then the other."""
        both = [(cases, controls), (controls, cases)]
        return both if self.test.tails == 2 else [both[0 if self.test.harmful else 1]]

    @property
    def _by_margin(self) -> bool:
        return self.test.null != 1 or self.test.name == "yates"

    @property
    def _null(self) -> float:
        """The null odds ratio of the group that is the more exposed in the tail, against the other group."""
        return self.test.null if self.test.harmful else 1 / self.test.null

    def _critical_counts(self, tails: list[tuple[Group, Group]], t: Array) -> list[Array]:
        tail = self.test.alpha / self.test.sides
        if self._by_margin:
            first_rejected = _BY_MARGIN[self.test.name]
            return [first_rejected(Margins(high.size, other.size, t, self._null, tail)) for high, other in tails]
        if self.test.name == "fisher" and self.test.sides == 2:
            cases, controls = tails[0]
            return list(conditional.least_likely(cases.size, controls.size, t, self.test.alpha))
        seen = 0.5 if self.test.name == "midp" else 1.0
        return [conditional.one_tail(high.size, other.size, t, tail, seen) for high, other in tails]

    def _rejected_run(self) -> Callable[[Group, Group, float], tuple[Array, Array | None]] | None:
        """Returns the function that gives the test's rejected counts, or None if it must go by the margins."""
        if self.test.name == "wald":
            return partial(asymptotic.wald, null=self._null)
        return _ASYMPTOTIC.get(self.test.name) if self.test.null == 1 else None

    def _rejected_mass(self, cases: Group, controls: Group) -> Array:
        tails = self._tails(cases, controls)
        mass = np.zeros(len(cases.size))
        if run := self._rejected_run():
            for high, other in tails:
                start, stop = run(high, other, float(self.test.z))
                inside = high.at_least(start) if stop is None else high.at_least(start) - high.at_least(stop)
                mass += np.einsum("ij,ij->i", inside, other.probability)
            return mass
        if self._by_margin:
            t = likely_margins(cases, controls, self.test.negligible)
        else:
            t = conditional.margins(cases, controls)
        for (high, other), start in zip(tails, self._critical_counts(tails, t), strict=True):
            mass += conditional.rejected_mass(high, other, t, start)
        return mass


def empty_cell_probability(cases: int, controls: int, exposure_cases: float, exposure: float) -> float:
    """Returns the probability that a group has everyone or no one exposed, which leaves no finite odds ratio."""
    in_cases = exposure_cases**cases + (1 - exposure_cases) ** cases
    in_controls = exposure**controls + (1 - exposure) ** controls
    return float(in_cases + in_controls - in_cases * in_controls)
