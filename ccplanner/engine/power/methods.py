"""A method is one power function, which answers every question by being inverted. A formula is the simplest."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers, floor
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.exact.search import (
    Crossing,
    crossing,
    lowest_reaching,
)
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.limits import MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.power.model import FormulaName, Model

Basis = Literal["formula", "exact", "simulated"]


@dataclass(frozen=True)
class Needed:
    """`found` is None when no number of the group sought is enough; `ceiling` is the power that they level off at."""

    found: Crossing | None
    ceiling: float


@dataclass(frozen=True)
class Method(ABC):
    """`target` is the power wanted, and `retained` the share of information that adjustment for confounders leaves."""

    model: Model
    test: SignificanceTest
    target: float
    retained: float
    most_cases: ClassVar[int] = MOST_CASES

    @abstractmethod
    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """Returns the power, or nan where impossible. The arguments broadcast, with θ on one side of the null."""

    @abstractmethod
    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        """Returns the cases that reach the target, at `ratio` controls per case."""

    @abstractmethod
    def controls(self, cases: int, odds_ratio: float) -> Needed:
        """Returns the controls that reach the target with these cases."""

    @abstractmethod
    def cases(self, controls: int, odds_ratio: float) -> Needed:
        """Returns the cases that reach the target with a fixed pool of controls."""

    def most_for_pool(self, controls: int) -> int:
        return min(round(controls / self.least_ratio), self.most_cases)

    def fewest_for_pool(self, controls: int) -> int:
        """Every control of a matched study belongs to a set, and no set has over 100."""
        in_sets = self.model.matching.in_sets
        return math.ceil(controls / MOST_CONTROLS_PER_CASE) if in_sets else int(self.model.round_cases(1))

    @property
    def least_ratio(self) -> float:
        """The fewest controls per case that are considered."""
        return 1 if self.model.matching.in_sets else 1 / MOST_CONTROLS_PER_CASE

    def basis(self, ratio: float) -> Basis:
        """Returns how this method finds the power of a study with `ratio` controls per case."""
        return "exact" if self.model.is_exact(ratio) else "simulated"

    def teeth(self, found: Crossing) -> Crossing | None:
        """Returns a search's crossing if it was found over the teeth of exact power, and so says something."""
        return None

    @property
    def nearest_formula(self) -> "ByFormula":
        """This formula stands in where true power would be too slow."""
        return ByFormula(self.model, self.test, self.target, self.retained, self.model.nearest_formula)

    @property
    def most_ratio(self) -> float:
        """The most controls per case that are considered."""
        return MOST_CONTROLS_PER_CASE

    def toward(self, odds_ratio: float) -> Self:
        """Holds a one-sided test to this odds ratio's side, as a planned study's is whatever the truth."""
        return replace(self, test=self.test.toward(odds_ratio))

    def before_adjustment(self, cases: Numbers, controls: Numbers) -> tuple[Numbers, Numbers]:
        """Returns the size of an unadjusted study that carries as much information."""
        if self.retained == 1:
            return cases, controls
        fewer = np.maximum(floor(cases * self.retained), 1)
        return fewer, np.maximum(np.round(controls * fewer / cases), 1)

    def detectable(self, cases: int, controls: int, harmful: bool) -> float | None:
        """Returns the odds ratio nearest the null, on one side, that has the target power.

        Power is not monotone in θ, so this walks out from the null and refines the first crossing.
        """

        grid = self._log_odds_ratios(cases, controls, harmful)

        def excess(log_odds_ratio: Numbers) -> Array:
            return self.power(cases, controls, np.exp(log_odds_ratio)) - self.target

        for start in range(0, len(grid), 16):
            with progress.step("Finding the detectable odds ratio", start / len(grid)):
                reached = np.flatnonzero(excess(grid[start : start + 16]) >= 0)
                if reached.size:
                    at = start + reached[0]
                    return math.exp(
                        root_between(lambda log: float(excess(log)), grid[at - 1], grid[at], self.model.root_tolerance)
                        if at
                        else grid[0]
                    )
        return None

    def best_odds_ratio(self, cases: int, controls: int, step: float = 0.05) -> float:
        """Returns the odds ratio at which this size has the most power."""
        sides = [np.exp(self._log_odds_ratios(cases, controls, harmful, step)) for harmful in self.directions]
        powers = np.concatenate([self.power(cases, controls, side) for side in sides])
        return float(np.concatenate(sides)[(powers >= np.nanmax(powers) - 5e-4).argmax()])

    @property
    def directions(self) -> tuple[bool, ...]:
        """The sides on which an effect is sought. True stands for above the null."""
        return (True, False) if self.test.harmful is None else (self.test.harmful,)

    def _room(self, harmful: bool) -> float:
        """Returns the distance from the null to the furthest odds ratio allowed on one side, on the log scale."""
        return float(self.model.exposure.largest_log_odds_ratio - (1 if harmful else -1) * math.log(self.test.null))

    def _log_odds_ratios(self, cases: int, controls: int, harmful: bool, step: float = 0.05) -> Array:
        """Returns log odds ratios from the null to the furthest allowed, in steps that suit this study's SE."""
        largest = self._room(harmful)
        se = min(self.nearest_formula.null_se(cases, controls), largest / 18)
        distances = np.concatenate([[1e-12], np.geomspace(se, largest, int(math.log(largest / se) / step))])
        return math.log(self.test.null) + (distances if harmful else -distances)


@dataclass(frozen=True)
class ByFormula(Method):
    key: str

    def basis(self, ratio: float) -> Basis:
        return "formula"

    @property
    def name(self) -> FormulaName:
        return self.model.formulas[self.key]

    @property
    def nearest_formula(self) -> "ByFormula":
        return self

    def formula(self, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        losses = self.model.outer_losses
        terms = self.model.formula(self.key, losses.ratio_left(ratio), odds_ratio)
        return terms.retaining(self.retained * (1 - losses.cases))

    def formula_at(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Formula:
        if self.model.outer_losses.present:
            return self.formula(controls / cases, odds_ratio)
        return self.model.formula_at(self.key, cases, controls, odds_ratio).retaining(self.retained)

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
        """Returns the SE of the log odds ratio at the null."""
        nudge = 1e-7
        null = self.test.null
        near = self.formula(controls / cases, null * math.exp(nudge))
        # Errors of measurement can leave the formula's effect away from 0 at the null.
        rise = near.effect - self.formula(controls / cases, null).effect
        return math.sqrt(near.null / cases) * nudge / max(float(rise), 1e-30)

    def unrounded(self, ratio: Numbers, odds_ratio: float) -> Array:
        return self.formula(ratio, odds_ratio).cases(self.target, self.test)

    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        if not (unrounded := float(self.unrounded(ratio, odds_ratio))) <= MOST_CASES:
            raise TooLarge(f"This design needs more than the limit of {display.count(MOST_CASES)} cases.")
        cases = int(self.model.round_cases(unrounded))
        return Crossing(cases, cases)

    @property
    def most_ratio(self) -> float:
        return MOST_CONTROLS_PER_CASE if self.model.matching.in_sets else math.inf

    def controls(self, cases: int, odds_ratio: float) -> Needed:
        theta, target = odds_ratio, self.target
        limit = float(self.power(cases, cases * self.most_ratio, theta))
        if self.model.matching.in_sets:
            controls = cases * np.arange(1.0, MOST_CONTROLS_PER_CASE + 1)
            return Needed(crossing(controls, self.power(cases, controls, theta), target), limit)
        # With a handful of controls a formula can claim any power, so close in on the last crossing.
        low, high = float(self.model.round_cases(1)), float(MOST_CASES * MOST_CONTROLS_PER_CASE)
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
        sizes = np.unique(np.round(np.geomspace(self.fewest_for_pool(controls), self.most_for_pool(controls), 400)))
        power = self.power(sizes, controls, odds_ratio)
        if power.max() < self.target:
            return Needed(None, float(power.max()))
        # With a handful of cases a formula can claim any power, and with very many its power can fall again.
        last = np.flatnonzero(power >= self.target)[-1]
        short = np.flatnonzero(power[:last] < self.target)
        low, high = map(int, sizes[short[-1] : short[-1] + 2] if short.size else sizes[[0, 0]])
        found = lowest_reaching(lambda c: self.power(c, controls, odds_ratio) >= self.target, high, low, high) or high
        return Needed(Crossing(found, found), float(power.max()))
