"""A method is one power function. Each answers the four questions by inverting it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.design import Design
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.exact.search import Crossing, crossing, lowest_reaching, scan_cases, scan_controls
from ccplanner.engine.formula import Formula, critical_z
from ccplanner.engine.inputs import INPUTS, MOST_CASES, MOST_CONTROLS_PER_CASE

MOST_CHECKED_CASES = 10_000_000
MOST_CHECKED_CONTROLS = 1_000_000_000


def most_searched_cases(test: str) -> int:
    return 200_000 if test == "score" else 50_000


@dataclass(frozen=True)
class ControlsNeeded:
    """`found` is None when no number of controls is enough; `ceiling` is the power that they level off at."""

    found: Crossing | None
    ceiling: float


@dataclass(frozen=True)
class Method(ABC):
    """`harmful` fixes the side of a one-sided test, which otherwise points the way that the odds ratio does."""

    design: Design
    harmful: bool | None = None
    most_cases: ClassVar[int] = MOST_CASES

    @abstractmethod
    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """The arguments broadcast. The odds ratios of one call lie on one side of 1. It is nan where impossible."""

    @abstractmethod
    def size(self, ratio: float) -> Crossing:
        """Cases for the design's power, at `ratio` controls per case."""

    @abstractmethod
    def controls(self, cases: int) -> ControlsNeeded:
        """Controls for the design's power."""

    @property
    def name(self) -> str:
        """As it reads inside a sentence."""
        return self.design.model.methods[self.design.method]

    @property
    def label(self) -> str:
        return self.design.described("method").shown(self.design.method)

    @property
    def most_ratio(self) -> float:
        """All the controls per case that are considered."""
        return MOST_CONTROLS_PER_CASE

    def toward(self, odds_ratio: float) -> Self:
        """With a one-sided test held to this odds ratio's side, as a planned study's is whatever the truth."""
        return replace(self, harmful=odds_ratio >= 1)

    def fewest_cases(self) -> int:
        return self.size(self.most_ratio).answer

    def detectable(self, cases: int, controls: int, harmful: bool) -> float | None:
        """The odds ratio nearest 1, on one side, that has the design's power.

        Power is not monotone in θ, so this walks out from 1 and refines the first crossing.
        """
        from scipy.optimize import brentq  # Slow to import, and only this question needs it.

        def surplus(log_odds_ratio: Numbers) -> Array:
            return self.power(cases, controls, np.exp(log_odds_ratio)) - self.design.power

        grid = self._log_odds_ratios(cases, controls) * (1 if harmful else -1)
        for start in range(0, len(grid), 16):
            with progress.step("Finding the detectable odds ratio", start / len(grid)):
                reached = np.flatnonzero(surplus(grid[start : start + 16]) >= 0)
                if reached.size:
                    at = start + reached[0]
                    return math.exp(brentq(surplus, grid[at - 1], grid[at], xtol=1e-11) if at else grid[0])
        return None

    def best_odds_ratio(self, cases: int, controls: int, step: float = 0.05) -> float:
        """The odds ratio at which this size has the most power."""
        sides = [np.exp(sign * self._log_odds_ratios(cases, controls, step)) for sign in (1, -1)]
        powers = np.concatenate([self.power(cases, controls, side) for side in sides])
        return float(np.concatenate(sides)[(powers >= np.nanmax(powers) - 5e-4).argmax()])

    def _log_odds_ratios(self, cases: int, controls: int, step: float = 0.05) -> Array:
        """From no effect to the largest allowed, in steps that suit this study's standard error."""
        largest = self.design.model.largest_log_odds_ratio
        se = min(nearest_formula(self.design).null_se(cases, controls), largest / 18)
        return np.concatenate([[1e-12], np.geomspace(se, largest, int(math.log(largest / se) / step))])


class ByFormula(Method):
    def formula(self, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return self.design.model.formula(self.design.method, ratio, odds_ratio).keeping(self.design.kept)

    def formula_at(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Formula:
        return self.design.model.formula_at(self.design.method, cases, controls, odds_ratio).keeping(self.design.kept)

    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        design = self.design
        return self.formula_at(cases, controls, odds_ratio).power(cases, design.test_alpha, design.sides, self.harmful)

    def null_se(self, cases: int, controls: int) -> float:
        """Of the log odds ratio, when there is no effect."""
        nudge = 1e-7
        near = self.formula(controls / cases, math.exp(nudge))
        return math.sqrt(near.null / cases) * nudge / max(float(near.effect), 1e-30)

    def unrounded(self, ratio: Numbers) -> Array:
        design = self.design
        return self.formula(ratio, design.theta).cases(design.power, design.test_alpha, design.sides)

    def size(self, ratio: float) -> Crossing:
        if not (unrounded := float(self.unrounded(ratio))) <= MOST_CASES:
            raise TooLarge(f"This design needs more than the limit of {display.count(MOST_CASES)} cases.")
        cases = int(self.design.model.round_cases(unrounded))
        return Crossing(cases, cases)

    @property
    def most_ratio(self) -> float:
        return MOST_CONTROLS_PER_CASE if self.design.model.in_sets else math.inf

    def controls(self, cases: int) -> ControlsNeeded:
        theta, target = self.design.theta, self.design.power
        limit = float(self.power(cases, cases * self.most_ratio, theta))
        if self.design.model.in_sets:
            controls = cases * np.arange(1.0, MOST_CONTROLS_PER_CASE + 1)
            return ControlsNeeded(crossing(controls, self.power(cases, controls, theta), target), limit)
        # With a handful of controls a formula can claim any power, so close in on the last crossing.
        low, high = float(self.design.model.round_cases(1)), INPUTS["controls"].limits[1]
        if self.power(cases, high, theta) < target:
            return ControlsNeeded(None, limit)
        while high - low > 1:
            controls = np.unique(np.round(np.geomspace(low, high, 200)))
            short = np.flatnonzero(self.power(cases, controls, theta) < target)
            low, high = controls[short[-1] : short[-1] + 2] if short.size else (low, low)
        # Rounding within strata can move the crossing a little.
        needed = lowest_reaching(lambda d: self.power(cases, d, theta) >= target, int(high), int(high), 10 * int(high))
        return ControlsNeeded(Crossing(needed, needed) if needed else None, limit)


class ByTest(Method):
    """The true power of the test that will be run. With confounders, it is that of the size before adjustment."""

    most_cases = MOST_CHECKED_CASES

    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        if np.max(cases) > MOST_CHECKED_CASES or np.max(controls) > MOST_CHECKED_CONTROLS:
            most = f"{display.count(MOST_CHECKED_CASES)} cases and {display.count(MOST_CHECKED_CONTROLS)} controls"
            raise TooLarge(f"True power is worked out for up to {most}.")
        harmful = bool(np.min(odds_ratio) >= 1) if self.harmful is None else self.harmful
        return self.design.model.true_power(*self.design.before_adjustment(cases, controls), odds_ratio, harmful)

    def alpha(self, cases: int, controls: int, odds_ratio: float) -> float:
        """The true α, with a one-sided test pointing the way that `odds_ratio` does."""
        return float(self.toward(odds_ratio).power(cases, controls, 1.0))


class Exactly(ByTest):
    def tooth(self, step: Array, cases: Numbers, controls: Array) -> Array:
        kept = self.design.kept
        return self.design.model.tooth(step / kept, cases * kept, controls * kept)

    def _too_large(self) -> TooLarge:
        most = display.count(most_searched_cases(self.design.test))
        return TooLarge(f"With this test, exact sizes are searched up to {most} cases.")

    def size(self, ratio: float) -> Crossing:
        design, limit = self.design, most_searched_cases(self.design.test)
        guess = float(nearest_formula(design).unrounded(ratio))
        found = guess <= 1.1 * limit and scan_cases(
            lambda cases: self.power(cases, design.model.controls_for(cases, ratio), design.theta),
            lambda cases: self.tooth(1 / np.minimum(cases, cases * ratio), cases, cases * ratio),
            design.power,
            float(critical_z(design.test_alpha, design.sides)),
            guess,
            limit,
        )
        if not found:
            raise self._too_large()
        return found

    def controls(self, cases: int) -> ControlsNeeded:
        if cases > most_searched_cases(self.design.test):
            raise self._too_large()
        return ControlsNeeded(
            *scan_controls(
                lambda controls: self.power(cases, controls, self.design.theta),
                lambda controls: self.tooth(1 / controls, cases, controls),
                self.design.power,
                cases * MOST_CONTROLS_PER_CASE,
            )
        )


class Simulated(ByTest):
    """Each search ends on a study whose own simulated power reaches the target."""

    @property
    def name(self) -> str:
        return "simulation"

    def _lowest(self, power_at: Callable[[int], Array], guess: float, low: int, high: int) -> int | None:
        def reaches(at: int) -> bool:
            with progress.step("Searching by simulation", 0.5):
                return bool(power_at(at) >= self.design.power)

        # Monte Carlo error blurs the answer by more than this.
        return lowest_reaching(reaches, round(min(max(guess, low), high)), low, high, grain=0.002)

    def size(self, ratio: float) -> Crossing:
        design, guess = self.design, float(nearest_formula(self.design).unrounded(ratio))
        found = guess <= MOST_CHECKED_CASES and self._lowest(
            lambda cases: self.power(cases, design.model.controls_for(cases, ratio), design.theta),
            guess,
            int(design.model.round_cases(1)),
            MOST_CHECKED_CASES,
        )
        if not found:
            raise TooLarge(f"Sizes are simulated up to {display.count(MOST_CHECKED_CASES)} cases.")
        return Crossing(found, found)

    def controls(self, cases: int) -> ControlsNeeded:
        design, most = self.design, cases * MOST_CONTROLS_PER_CASE
        limit, by_formula = float(self.power(cases, most, design.theta)), nearest_formula(design).controls(cases).found
        if limit < design.power:
            return ControlsNeeded(None, limit)
        unit, guess = cases if design.model.in_sets else 1, by_formula.answer if by_formula else most
        found = self._lowest(lambda n: self.power(cases, n * unit, design.theta), guess / unit, 1, most // unit)
        return ControlsNeeded(Crossing(found * unit, found * unit) if found else None, limit)

    def detectable(self, cases: int, controls: int, harmful: bool) -> float | None:
        logs = self._log_odds_ratios(cases, controls, 0.003) * (1 if harmful else -1)
        # Coarse steps first, since power can fall again at extreme odds ratios.
        for at in range(0, len(logs), 100):
            with progress.step("Searching by simulation", at / len(logs)):
                if self.power(cases, controls, math.exp(logs[at])) >= self.design.power:
                    found = self._lowest(lambda n: self.power(cases, controls, math.exp(logs[n])), at - 50, 1, at)
                    return math.exp(logs[found or at])
        return None

    def best_odds_ratio(self, cases: int, controls: int, step: float = 0.3) -> float:
        return super().best_odds_ratio(cases, controls, step)


def by_test(design: Design, ratio: float | None = None) -> ByTest:
    """`ratio` is controls per case, if not the design's own."""
    if ratio is None:
        ratio = MOST_CONTROLS_PER_CASE if design.question == "controls" else design.ratio
    return Exactly(design) if design.model.enumerates(ratio) else Simulated(design)


def nearest_formula(design: Design) -> ByFormula:
    """The design's own formula or, where true power would be too slow, the one that lies nearest to it."""
    return ByFormula(design if design.by_formula else design.spread(method=design.model.nearest_method))


def method_of(design: Design) -> Method:
    return ByFormula(design) if design.by_formula else by_test(design)


def quick_method(design: Design) -> Method:
    """For work that needs hundreds of powers, which only a formula or one 2×2 enumeration can give in time."""
    return method_of(design) if design.model.quick_check else nearest_formula(design)
