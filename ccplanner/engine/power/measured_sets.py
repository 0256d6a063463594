"""Sets of one case and M controls with a normally distributed exposure, as in a nested study of a biomarker."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtri, stdtr

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.errors import Condition
from ccplanner.engine.exact.student import critical_t, t_power
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.power.measured import NormalShiftModel
from ccplanner.engine.power.model import FormulaName, Name
from ccplanner.engine.power.set_sizes import are_equal, recruited_sets, set_sizes


@dataclass(frozen=True)
class MeasuredSetsModel(NormalShiftModel):
    """The exposure's SD is over all controls. Only the share 1 − ρ of its variance lies within sets."""

    matching: IndividualMatching

    formulas: ClassVar = {"lachin": FormulaName("Lachin", "Lachin's formula", "the log odds ratio per SD within sets")}
    tests: ClassVar = {
        "score": Name("Conditional score", "the score test of conditional logistic regression"),
        "t": Name("t-test within sets", "the t-test within sets"),
    }
    handles_losses = True

    def rules(self) -> Iterator[Condition]:
        yield "correlation", self.matching.correlation >= 0, lambda: "Here the correlation must be from 0 to 0.99."

    def enumerates(self, ratio: float) -> bool:
        return are_equal(ratio, self.losses)

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        if are_equal(ratio, self.losses):
            return super().formula(key, ratio, odds_ratio)
        variance = 1 / sum(share * size / (size + 1) for size, share in set_sizes(ratio, self.losses).items())
        return Formula(self.shift(odds_ratio), variance, variance)

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """The score statistic is νt²/(t² + ν − 1), where ν is the number of controls, so both tests rest on t."""
        if not are_equal(controls / cases, self.losses):
            return super().true_power(test, cases, controls, odds_ratio)
        freedom = controls - 1
        critical = critical_t(freedom, test)
        if test.name == "score":
            with np.errstate(divide="ignore", invalid="ignore"):
                critical = test.z * np.sqrt(freedom / (controls - test.z**2))
        return t_power(self.shift(odds_ratio) / np.sqrt(1 / cases + 1 / controls), freedom, critical, test)

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        """The sets of each size come down to their total contrast of cases with controls, and a sum of squares."""
        by_size: dict[int, Array] = {}
        for recruited, sets in recruited_sets(cases, controls).items():
            left = set_sizes(recruited, self.losses)
            shares = np.array(list(left.values()))
            drawn = rng.multinomial(sets, np.append(shares, max(1 - shares.sum(), 0)), count)
            for column, size in enumerate(left):
                by_size[size] = by_size.get(size, 0) + drawn[:, column]
        score, variance, information, squares, freedom = np.zeros((5, count))
        for size, number in by_size.items():
            weight = number * size / (size + 1)
            contrast = self.shift(odds_ratio) * np.sqrt(weight) + rng.standard_normal(count) * (number > 0)
            own_squares = contrast**2 + 2 * rng.standard_gamma(np.maximum(number * size - 1, 0) / 2)
            score += contrast * np.sqrt(weight)
            variance += own_squares / (size + 1)
            information += weight
            squares += own_squares
            freedom += number * size
        if self.test == "score":
            return np.asarray(score / np.sqrt(variance))
        explained = score**2 / information
        t = np.sqrt(explained * (freedom - 1) / (squares - explained))
        # The statistic is put on the scale of z, by its own p-value.
        return np.asarray(-np.sign(score) * ndtri(stdtr(freedom - 1, -t)))
