"""What a design must tell the shared solvers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array, Numbers, ceiling
from ccplanner.engine.errors import Condition
from ccplanner.engine.formula import Formula, critical_z
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.two_by_two import CELLS

if TYPE_CHECKING:
    from ccplanner.engine.design import Design

# Enough to hold the Monte Carlo SE under 0.002 at any power.
REPLICATES = 64_000
_BATCH = 16_000
_SEED = 19550601

ONE_BINARY_EXPOSURE = dict.fromkeys(
    ("sensitivity", "specificity"), "Sensitivity and specificity describe one exposure that is present or absent."
)


@dataclass(frozen=True)
class Model(ABC):
    """Numeric inputs of the design may be arrays, except where a study is simulated."""

    design: "Design"

    # The inputs that only some designs take.
    inputs: ClassVar[tuple[str, ...]]
    # Names as they read inside a sentence. The first is the default, and the last method is by the true power.
    methods: ClassVar[Mapping[str, str]]
    tests: ClassVar[Mapping[str, str]]
    # Inputs that this design cannot honour, each with the reason.
    unavailable: ClassVar[Mapping[str, str]] = {}
    # Changes to the usual descriptions of inputs.
    redescribed: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    # Whether every case has the same whole number of controls.
    in_sets: ClassVar[bool] = False
    # Whether true power is quick enough to work out for hundreds of studies at once.
    quick_check: ClassVar[bool] = False

    @property
    def effect_name(self) -> str:
        """What the formula's E stands for."""
        return "the log odds ratio"

    @property
    def nearest_method(self) -> str:
        """The formula that lies nearest to the true power."""
        return next(iter(self.methods))

    @property
    def span(self) -> float:
        """How far exposure varies, in the units that the odds ratio is for."""
        return 1

    @property
    def largest_log_odds_ratio(self) -> Any:
        """Both per unit and over the span, the odds ratio keeps within the usual limits."""
        return math.log(INPUTS["odds_ratio"].limits[1]) / np.maximum(self.span, 1)

    @property
    def units_too_large(self) -> bool:
        """Whether the limits on the odds ratio per unit can hide an answer."""
        return self.span < 1

    def rules(self) -> Iterator[Condition]:
        yield from ()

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
        """The input that gives these cases exactly these controls."""
        return {"controls_per_case": controls // cases} if self.in_sets else {"controls": controls}

    @property
    def ratio(self) -> float | None:
        """Controls per case, where the design's own inputs set it."""
        return None

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        """Counts that must not be small if the formula is to be trusted, by name."""
        tables = [counts for _, counts in self.expected_tables(cases, controls, odds_ratio)]
        return dict(zip(CELLS, map(sum, zip(*tables, strict=True)), strict=False))

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        """Each 2×2 table's name and counts, for a design that has them."""
        return []

    def figures(self, cases: int, controls: int, odds_ratio: float) -> dict[str, Any]:
        """The design's own attributes of a result."""
        return {}

    def enumerates(self, ratio: float) -> bool:
        """Whether true power is exact, and not simulated."""
        return False

    def true_power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers, harmful: bool) -> Array:
        """The chance that the test rejects. The arguments broadcast."""
        studies = np.broadcast(cases, controls, odds_ratio)
        powers = [self.simulated_power(int(c), int(d), float(theta), harmful) for c, d, theta in studies]
        return np.reshape(powers, studies.shape)

    def simulated_power(
        self, cases: int, controls: int, odds_ratio: float, harmful: bool, replicates: int = REPLICATES
    ) -> float:
        """Seeded, so the same input always gives the same output."""
        chance, z, rejected = np.random.default_rng(_SEED), critical_z(self.design.test_alpha, self.design.sides), 0
        for done in range(0, replicates, _BATCH):
            progress.report("Simulating studies", done / replicates)
            with np.errstate(divide="ignore", invalid="ignore"):
                statistic = self.simulate(chance, cases, controls, odds_ratio, min(_BATCH, replicates - done))
            # An undefined statistic is nan, which is never rejected.
            toward = np.abs(statistic) if self.design.sides == 2 else statistic if harmful else -statistic
            rejected += int(np.count_nonzero(toward >= z))
        return rejected / replicates

    def simulate(self, chance: np.random.Generator, cases: int, controls: int, odds_ratio: float, count: int) -> Array:
        """The test's signed z in each of `count` studies, drawn as counts so that the time does not grow with size."""
        raise NotImplementedError

    def tooth(self, step: Array, cases: Numbers, controls: Array) -> Array:
        """Where power is enumerated: what one table is worth on the probit scale. `step` is 1 over a group's size."""
        raise NotImplementedError


def beside(value: Numbers) -> Array:
    """With a last axis added, to meet one that runs over strata, levels or cells."""
    return np.asarray(value, dtype=float)[..., None]


def same_length(design: "Design", name: str, like: str, things: str) -> Condition:
    given, wanted = design.given(name), len(design.value(like))
    return (
        name,
        given is None or len(given) == wanted,
        lambda: f"Give one value for each of the {wanted} {things}, not {len(given)}.",
    )
