"""A method is one power function. Each answers the four questions by inverting it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtri

from ccplanner.engine import display, progress, unmatched
from ccplanner.engine.arrays import Array, Numbers, ceiling, round_up
from ccplanner.engine.design import Design
from ccplanner.engine.exact.power import Rule
from ccplanner.engine.exact.search import Crossing, scan_cases, scan_controls
from ccplanner.engine.formula import Formula
from ccplanner.engine.inputs import INPUTS, MOST_CASES, MOST_CONTROLS_PER_CASE

MOST_CHECKED_CASES = 10_000_000
MOST_CHECKED_CONTROLS = 1_000_000_000


def most_searched_cases(test: str) -> int:
    return 200_000 if test == "score" else 50_000


class TooLarge(Exception):
    """The work is past a stated limit, which the message names."""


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
        """The arguments broadcast. The odds ratios of one call lie on one side of 1."""

    @abstractmethod
    def size(self, ratio: float) -> Crossing:
        """Cases for the design's power, at `ratio` controls per case."""

    @abstractmethod
    def controls(self, cases: int) -> ControlsNeeded:
        """Controls for the design's power."""

    @abstractmethod
    def fewest_cases(self) -> int:
        """Cases for the design's power, given all the controls that could help."""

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

    def best_odds_ratio(self, cases: int, controls: int) -> float:
        """The odds ratio at which this size has the most power."""
        sides = [np.exp(sign * self._log_odds_ratios(cases, controls)) for sign in (1, -1)]
        powers = np.concatenate([self.power(cases, controls, side) for side in sides])
        return float(np.concatenate(sides)[(powers >= powers.max() - 5e-4).argmax()])

    def _log_odds_ratios(self, cases: int, controls: int) -> Array:
        """From no effect to the largest allowed, in steps that suit this study's standard error."""
        largest = math.log(INPUTS["odds_ratio"].limits[1])
        se = min(unmatched.Expected(cases, controls, self.design.exposure, 1.0).se, 0.5)
        return np.concatenate([[1e-12], np.geomspace(se, largest, int(math.log(largest / se) / 0.05))])


class ByFormula(Method):
    def formula(self, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return unmatched.formula(self.design.method, self.design.exposure, odds_ratio, ratio)

    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        return self.formula(controls / cases, odds_ratio).power(
            cases, self.design.alpha, self.design.sides, self.harmful
        )

    def sizes(self) -> tuple[Numbers, Numbers]:
        """Cases and controls, as given or as needed. The design may be spread."""
        design = self.design
        cases: Numbers = design.value("cases")
        if design.question == "size":
            needed = self.formula(design.ratio, design.theta).cases(design.power, design.alpha, design.sides)
            cases = np.maximum(ceiling(needed), 1)
        return cases, ceiling(cases * design.ratio) if design.controls is None else design.controls

    def unrounded(self, ratio: float) -> float:
        design = self.design
        return float(self.formula(ratio, design.theta).cases(design.power, design.alpha, design.sides))

    def size(self, ratio: float) -> Crossing:
        if (unrounded := self.unrounded(ratio)) > MOST_CASES:
            raise TooLarge(f"This design needs more than the limit of {display.count(MOST_CASES)} cases.")
        cases = max(round_up(unrounded), 1)
        return Crossing(cases, cases)

    def controls(self, cases: int) -> ControlsNeeded:
        theta, target = self.design.theta, self.design.power
        limit = float(self.power(cases, math.inf, theta))
        # With a handful of controls a formula can claim any power, so close in on the last crossing.
        low, high = 1.0, INPUTS["controls"].limits[1]
        if self.power(cases, high, theta) < target:
            return ControlsNeeded(None, limit)
        while high - low > 1:
            controls = np.unique(np.round(np.geomspace(low, high, 200)))
            short = np.flatnonzero(self.power(cases, controls, theta) < target)
            low, high = controls[short[-1] : short[-1] + 2] if short.size else (low, low)
        return ControlsNeeded(Crossing(int(high), int(high)), limit)

    def fewest_cases(self) -> int:
        return self.size(math.inf).first


class Exactly(Method):
    most_cases = MOST_CHECKED_CASES

    def rule(self, odds_ratio: Numbers) -> Rule:
        harmful = bool(np.min(odds_ratio) >= 1) if self.harmful is None else self.harmful
        return Rule(self.design.test, self.design.alpha, self.design.sides, harmful)

    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        if np.max(cases) > MOST_CHECKED_CASES or np.max(controls) > MOST_CHECKED_CONTROLS:
            most = f"{display.count(MOST_CHECKED_CASES)} cases and {display.count(MOST_CHECKED_CONTROLS)} controls"
            raise TooLarge(f"Exact power is worked out for up to {most}.")
        exposure = self.design.exposure
        return self.rule(odds_ratio).power(
            cases, controls, unmatched.case_exposure(exposure, np.asarray(odds_ratio)), exposure
        )

    def _tooth(self, step: Array, cases: Numbers, controls: Array) -> Array:
        """What a step in the difference of proportions is worth on the probit scale.

        That is the step over its standard error, plus the likeliest single table, which matters when counts are small.
        """
        pi = self.design.exposure
        tau = unmatched.case_exposure(pi, self.design.theta)
        in_cases, in_controls = tau * (1 - tau), pi * (1 - pi)
        likeliest = np.prod(
            [np.minimum(0.4 / np.sqrt(v), 1) for v in np.broadcast_arrays(cases * in_cases, controls * in_controls)],
            axis=0,
        )
        density = 0.4 * math.exp(-(float(ndtri(self.design.power)) ** 2) / 2)
        return np.asarray(step / np.sqrt(in_cases / cases + in_controls / controls) + likeliest / density)

    def _too_large(self) -> TooLarge:
        most = display.count(most_searched_cases(self.design.test))
        return TooLarge(f"With this test, exact sizes are searched up to {most} cases.")

    def size(self, ratio: float) -> Crossing:
        design, limit = self.design, most_searched_cases(self.design.test)
        near = "fleiss-cc" if design.test.startswith("fisher") else "fleiss"
        guess = ByFormula(design.changed(method=near)).unrounded(ratio)
        found = guess <= 1.1 * limit and scan_cases(
            lambda cases: self.power(cases, ceiling(cases * ratio), design.theta),
            lambda cases: self._tooth(1 / np.minimum(cases, cases * ratio), cases, cases * ratio),
            design.power,
            self.rule(design.theta).z,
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
                lambda controls: self._tooth(1 / controls, cases, controls),
                self.design.power,
                cases * MOST_CONTROLS_PER_CASE,
            )
        )

    def fewest_cases(self) -> int:
        return self.size(MOST_CONTROLS_PER_CASE).answer


def method_of(design: Design) -> Method:
    return Exactly(design) if design.method == "exact" else ByFormula(design)
