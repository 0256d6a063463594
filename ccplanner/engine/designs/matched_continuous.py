"""Sets of one case and M controls with a normally distributed exposure, as in a nested study of a biomarker."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.base import Name, Recruitment
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.matched import CORRELATION, NO_TOTAL_OF_CONTROLS, WHOLE_RATIO, whole_sets
from ccplanner.engine.errors import Condition
from ccplanner.engine.exact.student import critical_t, t_power
from ccplanner.engine.inference.scales import Difference
from ccplanner.engine.inference.significance import SignificanceTest


@dataclass(frozen=True)
class MatchedContinuous(Continuous):
    """The SD is over all controls. Only the share 1 − `correlation` of its square lies within sets."""

    correlation: float = 0

    name, label, inputs = "matched-continuous", "Matched sets, continuous exposure", (*Continuous.inputs, CORRELATION)
    methods: ClassVar = {
        "lachin": Name("Lachin", "Lachin's formula"),
        "exact": Name("Exact", "the noncentral t distribution"),
    }
    tests: ClassVar = {
        "score": Name("Conditional score", "the score test of conditional logistic regression"),
        "t": Name("t-test within sets", "the t-test within sets"),
    }
    unavailable = Continuous.unavailable | NO_TOTAL_OF_CONTROLS
    redescribed: ClassVar = {
        **Continuous.redescribed,
        **WHOLE_RATIO,
        "correlation": {
            "symbol": "ρ",
            "help": "How alike a case and its matched controls are in exposure, from an earlier matched study. If it "
            "is unknown, 0.2 is cautious for an odds ratio, but 0 is for a difference in means or a fold change.",
        },
    }
    in_sets = True

    def rules(self) -> Iterator[Condition]:
        yield "correlation", self.correlation >= 0, lambda: "Here the correlation must be from 0 to 0.99."

    def rules_for(self, odds_ratio: float, sizes: Recruitment, test: SignificanceTest) -> Iterator[Condition]:
        yield from whole_sets(sizes.ratio)

    @property
    def differences(self) -> Difference:
        return Difference(self.sd * self.span * (1 - self.correlation))

    def shift(self, odds_ratio: Numbers) -> Array:
        """How far a case lies above its own controls, in SDs within sets."""
        return np.asarray(super().shift(odds_ratio) * np.sqrt(1 - self.correlation))

    def enumerates(self, ratio: float) -> bool:
        return True

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """The score statistic is νt²/(t² + ν − 1), where ν is the number of controls, so both tests rest on t."""
        freedom = controls - 1
        critical = critical_t(freedom, test)
        if test.name == "score":
            with np.errstate(divide="ignore", invalid="ignore"):
                critical = test.z * np.sqrt(freedom / (controls - test.z**2))
        return t_power(self.shift(odds_ratio) / np.sqrt(1 / cases + 1 / controls), freedom, critical, test)
