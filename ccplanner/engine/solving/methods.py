"""A method is one power function. Each answers the four questions by inverting it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers, floor
from ccplanner.engine.designs.base import Design, Name
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.exact.search import (
    Crossing,
    crossing,
    lowest_reaching,
    lowest_simulated,
    scan_cases,
    scan_controls,
)
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.simulation import Effort, monte_carlo_se
from ccplanner.engine.inputs.shared import MOST_CASES, MOST_CHECKED_CASES, MOST_CONTROLS_PER_CASE

MOST_CHECKED_CONTROLS = 1_000_000_000


@dataclass(frozen=True)
class Needed:
    """`found` is None when no number of the group sought is enough; `ceiling` is the power that they level off at."""

    found: Crossing | None
    ceiling: float


@dataclass(frozen=True)
class Method(ABC):
    """`target` is the power wanted, and `retained` the share of information that adjustment for confounders leaves."""

    design: Design
    test: SignificanceTest
    target: float
    retained: float
    most_cases: ClassVar[int] = MOST_CASES

    @abstractmethod
    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """The arguments broadcast, and one call's odds ratios lie on one side of the null. nan where impossible."""

    @abstractmethod
    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        """Cases for the target, at `ratio` controls per case."""

    @abstractmethod
    def controls(self, cases: int, odds_ratio: float) -> Needed:
        """Controls for the target."""

    @abstractmethod
    def cases(self, controls: int, odds_ratio: float) -> Needed:
        """Cases for the target, with a fixed pool of controls."""

    def most_for_pool(self, controls: int) -> int:
        return min(controls * MOST_CONTROLS_PER_CASE, self.most_cases)

    @property
    @abstractmethod
    def name(self) -> Name: ...

    @property
    def nearest_formula(self) -> "ByFormula":
        """For where true power would be too slow."""
        return ByFormula(self.design, self.test, self.target, self.retained, self.design.nearest_formula(self.test))

    @property
    def most_ratio(self) -> float:
        """All the controls per case that are considered."""
        return MOST_CONTROLS_PER_CASE

    def toward(self, odds_ratio: float) -> Self:
        """With a one-sided test held to this odds ratio's side, as a planned study's is whatever the truth."""
        return replace(self, test=self.test.toward(odds_ratio))

    def before_adjustment(self, cases: Numbers, controls: Numbers) -> tuple[Numbers, Numbers]:
        """The size of an unadjusted study that carries as much information."""
        if self.retained == 1:
            return cases, controls
        fewer = np.maximum(floor(cases * self.retained), 1)
        return fewer, np.maximum(np.round(controls * fewer / cases), 1)

    def detectable(self, cases: int, controls: int, harmful: bool) -> float | None:
        """The odds ratio nearest the null, on one side, that has the target power.

        Power is not monotone in θ, so this walks out from the null and refines the first crossing.
        """

        grid = self._log_odds_ratios(cases, controls, harmful)

        def surplus(log_odds_ratio: Numbers) -> Array:
            return self.power(cases, controls, np.exp(log_odds_ratio)) - self.target

        for start in range(0, len(grid), 16):
            with progress.step("Finding the detectable odds ratio", start / len(grid)):
                reached = np.flatnonzero(surplus(grid[start : start + 16]) >= 0)
                if reached.size:
                    at = start + reached[0]
                    return math.exp(
                        root_between(lambda log: float(surplus(log)), grid[at - 1], grid[at]) if at else grid[0]
                    )
        return None

    def best_odds_ratio(self, cases: int, controls: int, step: float = 0.05) -> float:
        """The odds ratio at which this size has the most power."""
        sides = [np.exp(self._log_odds_ratios(cases, controls, harmful, step)) for harmful in self.directions]
        powers = np.concatenate([self.power(cases, controls, side) for side in sides])
        return float(np.concatenate(sides)[(powers >= np.nanmax(powers) - 5e-4).argmax()])

    @property
    def directions(self) -> tuple[bool, ...]:
        """Where an effect is sought: True for above the null."""
        return (True, False) if self.test.harmful is None else (self.test.harmful,)

    def _room(self, harmful: bool) -> float:
        """From the null to the furthest odds ratio allowed on one side, on the log scale."""
        return float(self.design.largest_log_odds_ratio - (1 if harmful else -1) * math.log(self.test.null))

    def _log_odds_ratios(self, cases: int, controls: int, harmful: bool, step: float = 0.05) -> Array:
        """From the null to the furthest allowed, in steps that suit this study's standard error."""
        largest = self._room(harmful)
        se = min(self.nearest_formula.null_se(cases, controls), largest / 18)
        distances = np.concatenate([[1e-12], np.geomspace(se, largest, int(math.log(largest / se) / step))])
        return math.log(self.test.null) + (distances if harmful else -distances)


@dataclass(frozen=True)
class ByFormula(Method):
    key: str

    @property
    def name(self) -> Name:
        return self.design.methods[self.key]

    @property
    def nearest_formula(self) -> "ByFormula":
        return self

    def formula(self, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return self.design.formula(self.key, ratio, odds_ratio).retaining(self.retained)

    def formula_at(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Formula:
        return self.design.formula_at(self.key, cases, controls, odds_ratio).retaining(self.retained)

    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        parts, test = self.formula_at(cases, controls, odds_ratio), self.test
        if test.null != 1 and test.harmful is None:
            # The test looks the way that the true effect lies, even if the one seen is across the margin.
            parts, test = (
                replace(parts, effect=parts.effect * np.sign(odds_ratio - test.null)),
                replace(test, harmful=True),
            )
        return parts.power(cases, test)

    def null_se(self, cases: int, controls: int) -> float:
        """Of the log odds ratio, at the null."""
        nudge, null = 1e-7, self.test.null
        near = self.formula(controls / cases, null * math.exp(nudge))
        # Misclassification moves every odds ratio but 1.
        rise = near.effect if null == 1 else near.effect - self.formula(controls / cases, null).effect
        return math.sqrt(near.null / cases) * nudge / max(float(rise), 1e-30)

    def unrounded(self, ratio: Numbers, odds_ratio: float) -> Array:
        return self.formula(ratio, odds_ratio).cases(self.target, self.test)

    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        if not (unrounded := float(self.unrounded(ratio, odds_ratio))) <= MOST_CASES:
            raise TooLarge(f"This design needs more than the limit of {display.count(MOST_CASES)} cases.")
        cases = int(self.design.round_cases(unrounded))
        return Crossing(cases, cases)

    @property
    def most_ratio(self) -> float:
        return MOST_CONTROLS_PER_CASE if self.design.in_sets else math.inf

    def controls(self, cases: int, odds_ratio: float) -> Needed:
        theta, target = odds_ratio, self.target
        limit = float(self.power(cases, cases * self.most_ratio, theta))
        if self.design.in_sets:
            controls = cases * np.arange(1.0, MOST_CONTROLS_PER_CASE + 1)
            return Needed(crossing(controls, self.power(cases, controls, theta), target), limit)
        # With a handful of controls a formula can claim any power, so close in on the last crossing.
        low, high = float(self.design.round_cases(1)), float(MOST_CASES * MOST_CONTROLS_PER_CASE)
        if self.power(cases, high, theta) < target:
            return Needed(None, limit)
        while high - low > 1:
            controls = np.unique(np.round(np.geomspace(low, high, 200)))
            short = np.flatnonzero(self.power(cases, controls, theta) < target)
            low, high = controls[short[-1] : short[-1] + 2] if short.size else (low, low)
        # Rounding within strata can move the crossing a little.
        needed = lowest_reaching(lambda d: self.power(cases, d, theta) >= target, int(high), int(high), 10 * int(high))
        return Needed(Crossing(needed, needed) if needed else None, limit)

    def cases(self, controls: int, odds_ratio: float) -> Needed:
        sizes = np.unique(np.round(np.geomspace(self.design.round_cases(1), self.most_for_pool(controls), 400)))
        power = self.power(sizes, controls, odds_ratio)
        if power.max() < self.target:
            return Needed(None, float(power.max()))
        # With a handful of cases a formula can claim any power, and with very many its power can fall again.
        last = np.flatnonzero(power >= self.target)[-1]
        short = np.flatnonzero(power[:last] < self.target)
        low, high = map(int, sizes[short[-1] : short[-1] + 2] if short.size else sizes[[0, 0]])
        found = lowest_reaching(lambda c: self.power(c, controls, odds_ratio) >= self.target, high, low, high) or high
        return Needed(Crossing(found, found), float(power.max()))


class ByTest(Method):
    """The true power of the test that will be run. With confounders, it is that of the size before adjustment."""

    most_cases = MOST_CHECKED_CASES

    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        if np.max(cases) > self.design.most_checked_cases or np.max(controls) > MOST_CHECKED_CONTROLS:
            most = (
                f"{display.count(self.design.most_checked_cases)} cases and {display.count(MOST_CHECKED_CONTROLS)} "
                "controls"
            )
            raise TooLarge(f"True power is worked out for up to {most}.")
        return self.design.true_power(
            self.test.toward(odds_ratio), *self.before_adjustment(cases, controls), odds_ratio
        )

    @property
    def can_see_alpha(self) -> bool:
        return True

    def alpha(self, cases: int, controls: int, odds_ratio: float) -> float:
        """The true α, with a one-sided test pointing the way that `odds_ratio` does."""
        return float(self.toward(odds_ratio).power(cases, controls, self.test.null))


class Exactly(ByTest):
    name = Name("Exact", "exact enumeration")

    @property
    def most_searched(self) -> int:
        return min(200_000 if self.test.name in ("score", "t") else 50_000, self.design.most_checked_cases)

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float) -> Array:
        share = self.retained
        return self.design.tooth(step / share, cases * share, controls * share, odds_ratio, self.target)

    def _too_large(self) -> TooLarge:
        return TooLarge(f"With this test, exact sizes are searched up to {display.count(self.most_searched)} cases.")

    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        guess = float(self.nearest_formula.unrounded(ratio, odds_ratio))
        found = guess <= 1.1 * self.most_searched and scan_cases(
            lambda cases: self.power(cases, self.design.controls_for(cases, ratio), odds_ratio),
            lambda cases: self.tooth(1 / np.minimum(cases, cases * ratio), cases, cases * ratio, odds_ratio),
            self.target,
            float(self.test.z),
            guess,
            self.most_searched,
        )
        if not found:
            raise self._too_large()
        return found

    def controls(self, cases: int, odds_ratio: float) -> Needed:
        if cases > self.most_searched:
            raise self._too_large()
        if self.design.in_sets:
            sets = cases * np.arange(1.0, MOST_CONTROLS_PER_CASE + 1)
            power = self.power(cases, sets, odds_ratio)
            return Needed(crossing(sets, power, self.target), float(power.max()))
        found, ceiling = scan_controls(
            lambda controls: self.power(cases, controls, odds_ratio),
            lambda controls: self.tooth(1 / controls, cases, controls, odds_ratio),
            self.target,
            cases * MOST_CONTROLS_PER_CASE,
        )
        return Needed(found, ceiling)

    def cases(self, controls: int, odds_ratio: float) -> Needed:
        guess = self.nearest_formula.cases(controls, odds_ratio).found
        if (guess.answer if guess else controls) > self.most_searched:
            raise self._too_large()
        # Far past the answer for a large pool, power has long been clear of the target.
        most = min(self.most_for_pool(controls), max(100 * guess.answer, 10_000) if guess else self.most_cases)
        found, ceiling = scan_controls(
            lambda cases: self.power(cases, controls, odds_ratio),
            lambda cases: self.tooth(1 / cases, cases, np.full(cases.shape, controls), odds_ratio),
            self.target,
            most,
        )
        return Needed(found, ceiling)


class Simulated(ByTest):
    """Each search ends on a study whose own simulated power reaches the target."""

    name = Name("Simulation", "simulation")

    @property
    def can_see_alpha(self) -> bool:
        """Whether it can be enumerated, or enough of the simulated studies would be false alarms to count."""
        return self.design.null_as_a_table is not None or self.test.size * self.design.replicates >= 30

    def alpha(self, cases: int, controls: int, odds_ratio: float) -> float:
        if table := self.design.null_as_a_table:
            return Exactly(table, self.test, self.target, self.retained).alpha(cases, controls, odds_ratio)
        return super().alpha(cases, controls, odds_ratio)

    @property
    def blur(self) -> float:
        """How far past the target a search of large studies may end."""
        return 2 * monte_carlo_se(self.target, self.design.replicates)

    def rough_power(self, cases: int, controls: int, odds_ratio: float, effort: Effort) -> float:
        """From fewer studies, for one term of an average."""
        fewer_cases, fewer_controls = map(int, self.before_adjustment(cases, controls))
        return self.design.one_true_power(self.test.toward(odds_ratio), fewer_cases, fewer_controls, odds_ratio, effort)

    def _lowest(
        self, study: Callable[[int], tuple[Numbers, Numbers, float]], guess: int, low: int, high: int
    ) -> int | None:
        """`study` gives the cases, controls and odds ratio for a whole number, with which power rises."""
        formula = self.nearest_formula

        def simulated(at: int) -> float:
            with progress.step("Searching by simulation", 0.5):
                return float(self.power(*study(at)))

        def claimed(at: int) -> float:
            cases, controls, odds_ratio = study(at)
            return float(formula.power(float(cases), float(controls), odds_ratio))

        return lowest_simulated(simulated, claimed, self.target, self.blur, guess, low, high)

    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        design, guess = self.design, float(self.nearest_formula.unrounded(ratio, odds_ratio))
        # Each search starts on the formula's own answer, whose simulation is usually remembered from its check.
        found = guess <= MOST_CHECKED_CASES and self._lowest(
            lambda cases: (cases, design.controls_for(cases, ratio), odds_ratio),
            int(design.round_cases(guess)),
            int(design.round_cases(1)),
            MOST_CHECKED_CASES,
        )
        if not found:
            raise TooLarge(f"Sizes are simulated up to {display.count(MOST_CHECKED_CASES)} cases.")
        return Crossing(found, found)

    def controls(self, cases: int, odds_ratio: float) -> Needed:
        design, most = self.design, cases * MOST_CONTROLS_PER_CASE
        limit = float(self.power(cases, most, odds_ratio))
        if limit < self.target:
            return Needed(None, limit)
        by_formula = self.nearest_formula.controls(cases, odds_ratio).found
        unit, guess = cases if design.in_sets else 1, by_formula.answer if by_formula else most
        found = self._lowest(lambda n: (cases, n * unit, odds_ratio), guess // unit, 1, most // unit)
        return Needed(Crossing(found * unit, found * unit) if found else None, limit)

    def cases(self, controls: int, odds_ratio: float) -> Needed:
        most, guess = self.most_for_pool(controls), self.nearest_formula.cases(controls, odds_ratio).found
        start, fewest = guess.answer if guess else most, int(self.design.round_cases(1))
        found = self._lowest(lambda cases: (cases, controls, odds_ratio), start, fewest, most)
        return Needed(Crossing(found, found) if found else None, float(self.power(most, controls, odds_ratio)))

    def detectable(self, cases: int, controls: int, harmful: bool) -> float | None:
        parts, null = 1000, self.test.null

        def search(start: float, most: int) -> float | None:
            """In thousandths of the way from the null to `start`, on the log scale."""
            found = self._lowest(lambda n: (cases, controls, null * (start / null) ** (n / parts)), parts, 1, most)
            return null * (start / null) ** (found / parts) if found else None

        if claimed := self.nearest_formula.detectable(cases, controls, harmful):
            room = self._room(harmful) / max(abs(math.log(claimed / null)), 1e-12)
            if near := search(claimed, int(parts * min(room, 1.5))):
                return near
        # Power can fall again at extreme odds ratios, so walk outward, on the steps of `best_odds_ratio`.
        walk = np.exp(self._log_odds_ratios(cases, controls, harmful, 0.3)).tolist()
        for at, odds_ratio in enumerate(walk):
            with progress.step("Searching by simulation", at / len(walk)):
                if self.power(cases, controls, odds_ratio) >= self.target:
                    return search(odds_ratio, parts)
        return None

    def best_odds_ratio(self, cases: int, controls: int, step: float = 0.3) -> float:
        return super().best_odds_ratio(cases, controls, step)
