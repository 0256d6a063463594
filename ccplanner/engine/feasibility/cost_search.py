"""Searches whole numbers of cases and controls for the cheapest that have the power, or the best in a budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers, ceiling, floor
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.limits import MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.allocation import PerCase
from ccplanner.engine.parts.resources import Prices
from ccplanner.engine.power.methods import Method
from ccplanner.engine.power.true_power import Exactly
from ccplanner.engine.spec import Spec

_MOST = MOST_CONTROLS_PER_CASE
# One search by formula may try this many studies.
_MOST_BY_FORMULA = 400_000


@dataclass(frozen=True)
class CostSearch:
    """The search is over studies with from 1/100 to 100 controls per case."""

    spec: Spec
    prices: Prices
    method: Method
    most_tried: int = _MOST_BY_FORMULA

    def cost(self, cases: Numbers, controls: Numbers) -> Array:
        return np.asarray(self.prices.of(cases, controls))

    def power(self, cases: Numbers, controls: Numbers) -> Array:
        return self.method.power(cases, controls, self.spec.theta)

    @property
    def ratios(self) -> Array:
        if not self.spec.matching.in_sets:
            return np.geomspace(1 / _MOST, _MOST, 1201)
        whole: Any = np.arange(1.0, _MOST + 1)
        return np.extract(self.spec.with_allocation(PerCase(whole)).possible & (whole > 0), whole)

    def frontier(self, ratios: Array) -> Array:
        """Returns, by formula, the unrounded cases at which each ratio has the power, counting both tails."""
        parts = self.method.nearest_formula.formula(ratios, self.spec.theta)
        low, high = np.full(len(ratios), 0.5), np.full(len(ratios), 2.0 * MOST_CASES)
        for _ in range(45):
            middle = np.sqrt(low * high)
            reached = parts.power(middle, self.method.test) >= self.method.target
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return high

    def between(self, least: float, most: float, ratios: tuple[float, float]) -> tuple[Array, Array] | None:
        """Returns every study with a cost and a ratio in these ranges, or None if they are too many to try."""
        per_case, per_control = self.prices.case_cost, self.prices.control_cost
        fewest = float(self.method.model.round_cases(1))
        first = max(float(ceiling(least / (per_case + ratios[1] * per_control))), fewest)
        last = min(float(floor(most / (per_case + ratios[0] * per_control))), self.method.most_cases)
        if last - first > 20 * _MOST_BY_FORMULA:
            return None
        cases = np.arange(first, last + 1)
        low = np.maximum(ceiling(np.maximum((least - cases * per_case) / per_control, cases * ratios[0])), fewest)
        high = np.floor(np.minimum((most - cases * per_case) / per_control, cases * ratios[1]) + 1e-7)
        counts = np.maximum(high - low + 1, 0).astype(np.int64)
        if counts.sum() > self.most_tried:
            return None
        steps = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        return np.repeat(cases, counts), np.repeat(low, counts) + steps

    def _slack(self, cases: float, controls: float) -> float:
        """Returns the share by which the teeth of exact power can put a size off the smooth curve's."""
        if not isinstance(self.method, Exactly):
            return 1e-7
        tooth = self.method.tooth(np.array(1 / min(cases, controls)), cases, np.array(controls), self.spec.theta)
        return min(4.4 * float(tooth / max(self.method.test.z + ndtri(self.method.target), 0.5)), 1)

    def _reaches(self, cases: float, controls: float) -> bool:
        return bool(self.power(int(cases), int(controls)) >= self.method.target)

    def _exact_frontier(self, limit: int) -> tuple[Array, Array]:
        """Returns some ratios, and cases that have the exact power at each. With rare exposure a formula is far off."""
        ratios = self.ratios if self.spec.matching.in_sets else self.ratios[::25]
        guess = self.frontier(ratios)
        cost = self.cost(guess, guess * ratios)
        ratios, guess = (values[(cost < 2 * cost.min()) & (guess <= limit)] for values in (ratios, guess))
        low, high = np.floor(guess / 4), ceiling(3 * guess + 10)
        while (high - low > 1).any():
            middle = ceiling((low + high) / 2)
            with progress.step("Finding the cheapest design", 0.2):
                reached = self.power(middle, ceiling(middle * ratios)) >= self.method.target
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return ratios, high

    def cheapest(self, own: tuple[int, int] | None = None) -> tuple[int, int, bool]:
        """Returns cases, controls, and whether every study that could be cheaper was tried. Raises TooLarge."""
        model = self.method.model
        if isinstance(self.method, Exactly):
            ratios, needed = self._exact_frontier(limit := self.method.most_searched)
        else:
            ratios, needed, limit = self.ratios, self.frontier(self.ratios), MOST_CASES
        if needed.min(initial=np.inf) > limit:
            raise TooLarge(f"Costs are searched up to {display.count(limit)} cases.")
        smooth = self.cost(needed, needed * ratios)
        rounded = np.maximum(ceiling(needed), model.round_cases(1))
        best = int(self.cost(rounded, ceiling(rounded * ratios)).argmin())
        cases = float(rounded[best])
        while not self._reaches(cases, ceiling(cases * ratios[best]).item()):
            cases = float(ceiling(cases * 1.002))
        known = int(cases), int(ceiling(cases * ratios[best]))
        if own and self.cost(*own) < self.cost(*known) and self._reaches(*own):
            known = own
        if self.spec.matching.in_sets:
            return *known, True
        # Only a study between the smooth curve and the known one's cost can have the power and cost less.
        most, wanted = float(self.cost(*known)), self._slack(*known)
        for slack in wanted * 0.6 ** np.arange(30):
            bound = smooth * (1 - slack) - 1e-5 * min(smooth.min(), 1e4 * self.prices.of(1, 1))
            near = np.flatnonzero(bound <= most)
            first, last = near.min(initial=best) - 1, near.max(initial=best) + 1
            ends = ratios[first] if first >= 0 else 1 / _MOST, ratios[last] if last < len(ratios) else _MOST
            if (studies := self.between(bound.min(), most, ends)) is not None:
                return *(self._first_reaching(*studies) or known), slack == wanted
        return *known, False

    def _first_reaching(self, cases: Array, controls: Array) -> tuple[int, int] | None:
        """Returns the cheapest study that has the power, and of equal costs the one with the most."""
        cost = self.cost(cases, controls)
        with progress.step("Finding the cheapest design", 0.5):
            power = self.power(cases, controls) if len(cases) else cost
        for at in np.lexsort((-power, np.round(cost / min(self.prices.case_cost, self.prices.control_cost), 6))):
            if power[at] >= self.method.target and self._reaches(cases[at], controls[at]):
                return int(cases[at]), int(controls[at])
        return None

    def best_within(self, budget: float) -> tuple[int, int]:
        """Tries every study while they are few, and past that those that leave under a control's cost unspent."""
        per_case, per_control = self.prices.case_cost, self.prices.control_cost
        model = self.method.model
        if self.spec.matching.in_sets:
            cases = np.minimum(floor(budget / (per_case + self.ratios * per_control)), MOST_CASES)
            return self._best(cases[cases > 0], (cases * self.ratios)[cases > 0])
        if (studies := self.between(0, budget, (1 / _MOST, _MOST))) is not None:
            return self._best(*studies)
        fewest = float(model.round_cases(1))
        low = fewest
        high = min(float(floor((budget - fewest * per_control) / per_case)), self.method.most_cases)
        while True:
            cases = np.unique(np.round(np.geomspace(low, high, self.most_tried // 20)))
            cases = np.arange(low, high + 1) if high - low < self.most_tried // 10 else cases
            controls = np.minimum(np.floor((budget - cases * per_case) / per_control + 1e-7), cases * _MOST)
            allowed = (controls * _MOST >= cases) | (cases == low)
            best = self._best(cases[allowed], controls[allowed])
            if len(cases) > high - low:
                return best
            at = int(np.searchsorted(cases, best[0]))
            low, high = cases[max(at - 20, 0)], cases[min(at + 20, len(cases) - 1)]

    def _best(self, cases: Array, controls: Array) -> tuple[int, int]:
        with progress.step("Finding the most power within the budget", 0.5):
            at = np.lexsort((self.cost(cases, controls), -np.round(self.power(cases, controls), 12)))[0]
        return int(cases[at]), int(controls[at])
