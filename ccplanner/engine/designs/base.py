"""What a design must tell the shared solvers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sized
from dataclasses import dataclass, field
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
from ccplanner.engine.inference.two_by_two import CELLS
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.real_world import Misclassification
from ccplanner.engine.inputs.shared import LARGEST_ODDS_RATIO, MOST_CHECKED_CASES, NULLS

ONE_BINARY_EXPOSURE = dict.fromkeys(
    ("sensitivity", "specificity"), "Sensitivity and specificity describe one exposure that is present or absent."
)


NO_NAMED_CONFOUNDERS = {
    "confounders": "Only the unmatched design takes named confounders. Here, allow for them with Confounder R².",
    "pilot_patterns": "Only the unmatched design can adjust for the pilot's table of covariates (under Confounders).",
}


def no_margin(test: str) -> dict[str, str]:
    return dict.fromkeys(NULLS, f"{test} can only test against no effect, so it takes no margin.")


class Name(NamedTuple):
    label: str
    in_sentence: str


SIMULATION = {"simulation": Name("Simulation", "simulation")}


class Recruitment(NamedTuple):
    """The sizes that a question gives. None stands for what it leaves open."""

    cases: int | None
    controls: int | None
    ratio: float | None


@dataclass(frozen=True)
class Expectations:
    """What one study expects to see. None stands for what the design does not have."""

    exposure_cases: float | None = None
    observed_odds_ratio: float | None = None
    empty_cell_probability: float | None = None
    informative_sets: float | None = None
    cases_by_stratum: tuple[int, ...] | None = None
    controls_by_stratum: tuple[int, ...] | None = None
    allele_frequency_cases: float | None = None
    allele_frequency_controls: float | None = None


@dataclass(frozen=True)
class Design(ABC):
    """Its other fields are inputs, filled in by name. Numbers may be arrays, except where a study is simulated."""

    misclassification: Misclassification
    # The odds ratio that the test tries to reject.
    null: float = field(default=1.0, kw_only=True)

    name: ClassVar[str]
    label: ClassVar[str]
    inputs: ClassVar[tuple[Input, ...]] = ()
    # Shared inputs that only some designs take.
    also_takes: ClassVar[tuple[str, ...]] = ()
    # The first of each is the default, and the last method is by the true power.
    methods: ClassVar[Mapping[str, Name]]
    tests: ClassVar[Mapping[str, Name]]
    # Inputs that this design cannot honour, each with the reason.
    unavailable: ClassVar[Mapping[str, str]] = {}
    # Changes to the usual descriptions of inputs.
    redescribed: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    # An odds ratio means the same in designs that share this, and can be carried between them.
    effect_kind: ClassVar[str] = "exposed against unexposed"
    # Whether every case has the same whole number of controls.
    in_sets: ClassVar[bool] = False

    @property
    def quick_check(self) -> bool:
        """Whether true power is quick enough to work out for hundreds of studies at once."""
        return False

    @property
    def most_checked_cases(self) -> int:
        return MOST_CHECKED_CASES

    @property
    def ratio_is_free(self) -> bool:
        """Whether the investigator can choose the number of controls per case."""
        return True

    def observed(self, odds_ratio: Numbers, ratio: Numbers = 1) -> Any:
        """The odds ratio, weakened by misclassification. Here, as one large study would expect to see it."""
        theta = float(odds_ratio)
        return self.expectations(1000, round(1000 * float(ratio)), theta).observed_odds_ratio or theta

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> Estimates:
        """Of the log odds ratio in each of `count` simulated studies, for a design whose precision can be planned."""
        raise NotImplementedError

    def rules(self) -> Iterator[Condition]:
        """What its own inputs must satisfy together."""
        yield from ()

    def rules_for(self, odds_ratio: float, sizes: Recruitment, test: SignificanceTest) -> Iterator[Condition]:
        """What it demands of the other inputs."""
        yield from ()

    def findings(self) -> Iterator[Finding]:
        """What must be said of its own inputs."""
        yield from ()

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        """What must be said of one study."""
        yield from ()

    def test_name(self, test: str) -> str:
        return self.tests[test].in_sentence

    def nearest_formula(self, test: SignificanceTest) -> str:
        """The formula that lies nearest to the true power."""
        return next(iter(self.methods))

    @property
    def effect_unit(self) -> str:
        """What the odds ratio is for, such as "per SD", where that must be said."""
        return ""

    @property
    def effect_meaning(self) -> str:
        """All that the odds ratio's meaning rests on, so that a source can tell when it no longer applies."""
        return self.effect_unit

    @property
    def span(self) -> float:
        """How far exposure varies, in the units that the odds ratio is for."""
        return 1

    @property
    def largest_log_odds_ratio(self) -> Any:
        """Both per unit and over the span, the odds ratio keeps within the usual limits."""
        return math.log(LARGEST_ODDS_RATIO) / np.maximum(self.span, 1)

    @abstractmethod
    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        """Before adjustment for confounders. `ratio` is controls per case, and is infinite for unlimited controls."""

    def formula_at(self, method: str, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Formula:
        return self.formula(method, controls / cases, odds_ratio)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        """On the log odds ratio, per case. Here, for a first formula whose effect is that log."""
        return 1 / self.formula(next(iter(self.methods)), ratio, odds_ratio).alternative

    def se_ratio(self, ratio: Numbers, odds_ratio: float) -> Array:
        """The SE of the log odds ratio, over that with unlimited controls."""
        return np.asarray(np.sqrt(self.information(math.inf, odds_ratio) / self.information(ratio, odds_ratio)))

    def round_cases(self, unrounded: Numbers) -> Array:
        return np.asarray(np.maximum(ceiling(unrounded), 1))

    def controls_for(self, cases: Numbers, ratio: Numbers) -> Array:
        return ceiling(cases * ratio)

    def controls_input(self, cases: int, controls: int) -> dict[str, Any]:
        """The input that gives these cases exactly these controls. None is needed where they follow from the cases."""
        if self.in_sets:
            return {"controls_per_case": controls // cases}
        return {"controls": controls} if self.ratio_is_free else {}

    @property
    def own_ratio(self) -> float | None:
        """Controls per case, where the design's own inputs set it."""
        return None

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        """Counts that must not be small if the formula is to be trusted, by name."""
        tables = [counts for _, counts in self.expected_tables(cases, controls, odds_ratio)]
        return dict(zip(CELLS, map(sum, zip(*tables, strict=True)), strict=False))

    def sparsest_count(self, cases: int, controls: int, odds_ratio: float) -> float:
        """The smallest count that the far tails of the test statistic rest on."""
        return min(self.expected_counts(cases, controls, odds_ratio).values(), default=min(cases, controls))

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        """Each 2×2 table's name and counts, for a design that has them."""
        return []

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        return Expectations()

    def enumerates(self, ratio: float) -> bool:
        """Whether true power is exact, and not simulated."""
        return False

    @property
    def null_as_a_table(self) -> "Design | None":
        """For a simulated design whose test is of one 2×2 table: that table with no effect, to enumerate α from."""
        return None

    @property
    def replicates(self) -> int:
        """Studies in each simulation."""
        return REPLICATES

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """The chance that the test rejects. The arguments broadcast."""
        studies, effort = np.broadcast(cases, controls, odds_ratio), Effort(self.replicates)
        powers = [self.one_true_power(test, int(c), int(d), float(theta), effort) for c, d, theta in studies]
        return np.reshape(powers, studies.shape)

    def one_true_power(
        self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, effort: Effort = IN_FULL
    ) -> float:
        return remembered_power(self, test, cases, controls, odds_ratio, effort)

    def simulate(
        self, test: str, cases: int, controls: int, odds_ratio: float, chance: np.random.Generator, count: int
    ) -> Array:
        """The test's signed z in each of `count` studies, drawn as counts so that the time does not grow with size."""
        raise NotImplementedError

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float, power: float) -> Array:
        """Where power is enumerated: what one table is worth on the probit scale. `step` is 1 over a group's size."""
        raise NotImplementedError


@lru_cache(maxsize=1024)
def remembered_power(
    design: Design, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, effort: Effort
) -> float:
    """A plan asks for the same study in its check, its search and its answer."""
    return simulated_power(partial(design.simulate, test.name, cases, controls, odds_ratio), test, effort)


def one_for_each(name: str, given: Sized | None, count: int, things: str) -> Condition:
    length = count if given is None else len(given)
    return name, length == count, lambda: f"Give one value for each of the {count} {things}, not {length}."
