"""What a model of a study must tell the solvers: its formula, its true power, and what it expects to see."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, ceiling
from ccplanner.engine.errors import Condition
from ccplanner.engine.findings import Finding
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.logistic import Estimates
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.simulation import IN_FULL, REPLICATES, Effort, simulated_power
from ccplanner.engine.inference.two_by_two import CELL_PHRASES
from ccplanner.engine.limits import MOST_CHECKED_CASES
from ccplanner.engine.parts.allocation import Allocation, Losses, PerCase, PerStratum, Positivity, Recruitment, Total
from ccplanner.engine.parts.analyses import Analysis
from ccplanner.engine.parts.effects import Parts
from ccplanner.engine.parts.exposures import Exposure
from ccplanner.engine.parts.matching import Matching
from ccplanner.engine.parts.measurement import Misclassification


class Name(NamedTuple):
    label: str
    in_sentence: str


class FormulaName(NamedTuple):
    """`effect` says what the formula's E stands for, as a template for a `Vocabulary`."""

    label: str
    in_sentence: str
    effect: str


@dataclass(frozen=True)
class Expectations:
    """What one study expects to see. None stands for what its kind of study does not have."""

    exposure_cases: float | None = None
    exposure_controls: float | None = None
    observed_odds_ratio: float | None = None
    empty_cell_probability: float | None = None
    informative_sets: float | None = None
    cases_by_stratum: tuple[int, ...] | None = None
    controls_by_stratum: tuple[int, ...] | None = None
    allele_frequency_cases: float | None = None
    allele_frequency_controls: float | None = None


@dataclass(frozen=True)
class Model(ABC):
    """A subclass narrows the three parts to those that it covers. Its formula takes arrays in place of numbers."""

    matching: Matching
    exposure: Exposure
    analysis: Analysis
    misclassification: Misclassification = Misclassification()
    # The odds ratio that the test tries to reject.
    null: float = 1.0
    test: str = "score"
    # These two forms of allocation change how a study of a given size is drawn.
    sampling: Positivity | PerStratum | None = None
    losses: Losses = Losses()

    # The first formula is the one that combines the null and alternative SEs. The first test is the default.
    formulas: ClassVar[Mapping[str, FormulaName]]
    tests: ClassVar[Mapping[str, Name]]
    # Whether the parts' own figures may be arrays too.
    takes_arrays: ClassVar[bool] = True
    # Whether its own sums allow for losses. Otherwise the methods do that for it.
    handles_losses: ClassVar[bool] = False
    time_grows_with_size: ClassVar[bool] = False
    # Its formula is smooth enough to be solved for a log odds ratio to within this.
    root_tolerance: ClassVar[float] = 1e-11

    interval_method: ClassVar[str] = "Wald's"
    why_not_theta: ClassVar[str] = (
        "This test does not estimate the odds ratio that is given, so it has no interval for it. Test the same "
        "contrast that the odds ratio is for."
    )

    @property
    def parts(self) -> Parts:
        return Parts(self.matching, self.exposure, self.analysis)

    @property
    def estimates_theta(self) -> bool:
        """Whether the coefficient that is tested is log θ itself, as a margin or an interval needs."""
        return True

    # Sizes

    @property
    def outer_losses(self) -> Losses:
        """The losses that the model's own sums leave out."""
        return Losses() if self.handles_losses else self.losses

    def analysed(self, cases: int, controls: int) -> tuple[int, int]:
        """Returns the sizes to give the model's own sums, which are those expected after any losses they leave out."""
        losses = self.outer_losses
        return max(round(cases * (1 - losses.cases)), 1), max(round(controls * (1 - losses.controls)), 1)

    def unlucky_size(self, cases: int, ratio: float, odds_ratio: float) -> int:
        """Returns the first size from `cases` on that lies in a trough, if simulated power has a known saw tooth."""
        return cases

    @property
    def ratio_is_free(self) -> bool:
        """Whether the investigator can choose the number of controls per case."""
        return not isinstance(self.sampling, Positivity)

    def ratio_of(self, allocation: PerCase | PerStratum | Positivity) -> float:
        """Returns the controls per case over the whole study."""
        if isinstance(allocation, PerStratum):
            raise TypeError("Only strata can have ratios of their own.")
        return allocation.ratio

    def round_cases(self, unrounded: Numbers) -> Array:
        return np.asarray(np.maximum(ceiling(unrounded), 1))

    def controls_for(self, cases: Numbers, ratio: Numbers) -> Array:
        return ceiling(cases * ratio)

    def allocation_for(self, cases: int, controls: int) -> Allocation:
        """Returns the allocation that gives these cases exactly these controls."""
        if self.matching.in_sets and controls % cases == 0:
            return PerCase(float(controls // cases))
        return self.sampling or Total(controls)

    # Rules and findings

    def rules(self) -> Iterator[Condition]:
        """Yields the conditions that the parts must meet together."""
        yield from ()

    def rules_for(self, odds_ratio: float, sizes: Recruitment) -> Iterator[Condition]:
        """Yields the conditions on the effect, the sizes and the test."""
        yield from self.matching.rules_for(sizes)

    def findings(self) -> Iterator[Finding]:
        """Yields what must be said of the parts' own figures."""
        yield from self.analysis.findings()

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        """Yields what must be said of one study."""
        yield from ()

    @property
    def test_name(self) -> str:
        return self.tests[self.test].in_sentence

    # The formula

    @property
    def nearest_formula(self) -> str:
        """The key of the formula that lies nearest to the true power."""
        return next(iter(self.formulas))

    @abstractmethod
    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        """Returns a formula's terms at `ratio` controls per case, which is infinite for unlimited controls."""

    def formula_at(self, key: str, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Formula:
        return self.formula(key, controls / cases, odds_ratio)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        """Returns the information on the log odds ratio, per case. By default the first formula's E is that log."""
        return 1 / self.formula(next(iter(self.formulas)), ratio, odds_ratio).alternative

    def se_ratio(self, ratio: Numbers, odds_ratio: float) -> Array:
        """Returns the SE of the log odds ratio, over that with unlimited controls."""
        left = self.outer_losses.ratio_left(ratio)
        return np.asarray(np.sqrt(self.information(math.inf, odds_ratio) / self.information(left, odds_ratio)))

    # What a study expects to see

    def observed(self, odds_ratio: Numbers, ratio: Numbers = 1) -> Any:
        """Returns the odds ratio that a large study would estimate, once errors in measuring have weakened it."""
        theta = float(odds_ratio)
        return self.expectations(1000, round(1000 * float(ratio)), theta).observed_odds_ratio or theta

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        return Expectations()

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        """Returns each 2×2 table's name and counts, for a study that has such tables."""
        return []

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        """Returns the counts that must not be small, each under a template for a `Vocabulary`."""
        tables = [counts for _, counts in self.expected_tables(cases, controls, odds_ratio)]
        return dict(zip(CELL_PHRASES, map(sum, zip(*tables, strict=True)), strict=False))

    def scored_levels(self) -> tuple[Array, Array] | None:
        """Returns the controls' shares at each level, and their scores, if a score test's far tails rest on those."""
        return None

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> Estimates:
        """Returns the log odds ratio and its SE in `count` simulated studies, if precision can be planned."""
        raise NotImplementedError

    # True power

    def enumerates(self, ratio: float) -> bool:
        """Whether the model's own true power is exact, and not simulated."""
        return False

    def is_exact(self, ratio: float) -> bool:
        """Whether true power is exact. An average over drawn numbers of people lost is not."""
        return self.enumerates(ratio) and not self.outer_losses.present

    @property
    def has_teeth(self) -> bool:
        """Whether exact power climbs in uneven steps, because counts are whole numbers."""
        return True

    @property
    def quick_check(self) -> bool:
        """Whether true power is quick enough to work out for hundreds of studies at once."""
        return False

    @property
    def most_checked_cases(self) -> int:
        return MOST_CHECKED_CASES

    @property
    def null_as_a_table(self) -> "Model | None":
        """If a simulated test is of one 2×2 table, this is that table's model, from which α can be enumerated."""
        return None

    @property
    def replicates(self) -> int:
        """The number of studies in a full simulation."""
        return REPLICATES

    def replicates_for(self, cases: int, controls: int, odds_ratio: float) -> int:
        """Returns the number of studies that are simulated for this power. Raises TooLarge."""
        return self.replicates

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """Returns the probability that the test rejects. The arguments broadcast."""
        studies = np.broadcast(cases, controls, odds_ratio)
        each = ((int(c), int(d), float(theta)) for c, d, theta in studies)
        powers = [self.one_true_power(test, *study, Effort(self.replicates_for(*study))) for study in each]
        return np.reshape(powers, studies.shape)

    def one_true_power(
        self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, effort: Effort = IN_FULL
    ) -> float:
        return remembered_power(self, test, cases, controls, odds_ratio, effort)

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        """Returns the test's signed z in each of `count` simulated studies."""
        raise NotImplementedError

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float, power: float) -> Array:
        """Returns the height of a tooth of exact power, on the probit scale. `step` is 1 over a group's size."""
        raise NotImplementedError


class AdjustingModel(Model):
    """A model of a regression that can adjust for confounders. Every part of a report on them asks it the same."""

    @abstractmethod
    def crude_odds_ratio(self, odds_ratio: float) -> float:
        """Returns the odds ratio that the study would see without adjustment."""

    @property
    @abstractmethod
    def link_with_exposure(self) -> float:
        """Among controls, the covariance of exposure with the covariates' log odds of it, over the latter's SD."""


@lru_cache(maxsize=1024)
def remembered_power(
    model: Model, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, effort: Effort
) -> float:
    """Simulates a power once, though a plan asks for it in its check, its search and its answer."""
    return simulated_power(partial(model.simulate, cases, controls, odds_ratio), test, effort)
