"""What the finished study's analysis allows for: nothing, confounders, or an interaction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ccplanner.engine.errors import Condition
from ccplanner.engine.findings import Finding, warning
from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.limits import STRONGEST_PER_SD

# Papers give age per year, and nobody names a confounder whose log odds ratios per SD are all under this.
_WEAKEST_PER_SD = 0.1


@dataclass(frozen=True)
class _Analysis:
    # Whether the odds ratio is adjusted for confounders.
    adjusts: ClassVar[bool] = False
    # Whether each covariate is described, with its effect on the disease.
    names_covariates: ClassVar[bool] = False
    # This is set if the analysis gives the odds ratio another meaning than its exposure does.
    effect_kind: ClassVar[str] = ""

    def rules(self) -> Iterator[Condition]:
        """Yields the conditions that the analysis's own figures must meet."""
        yield from ()

    def findings(self) -> Iterator[Finding]:
        """Yields what must be said of the analysis's own figures."""
        yield from ()


@dataclass(frozen=True)
class Crude(_Analysis):
    """The analysis allows for nothing but the matching."""


@dataclass(frozen=True)
class NamedConfounders(_Analysis):
    """A regression adjusts for these confounders. Unless they are `named`, their names are only their numbers."""

    confounders: tuple[Confounder, ...]
    named: bool = True

    # The input that says how the confounders go with exposure.
    link_input = "confounder_exposure"
    adjusts = names_covariates = True

    @property
    def _normal(self) -> list[Confounder]:
        return [confounder for confounder in self.confounders if confounder.prevalence is None]

    def rules(self) -> Iterator[Condition]:
        for field, ratios in (
            ("confounder_exposure", [confounder.with_exposure for confounder in self._normal]),
            ("confounder_disease", [confounder.with_disease for confounder in self._normal]),
        ):
            within = all(1 / STRONGEST_PER_SD <= ratio <= STRONGEST_PER_SD for ratio in ratios)
            yield field, within, lambda: "A normal confounder's odds ratio is per SD, and must be from 0.1 to 10."

    def findings(self) -> Iterator[Finding]:
        def seems_per_unit(confounder: Confounder) -> bool:
            strongest = max(abs(math.log(confounder.with_exposure)), abs(math.log(confounder.with_disease)))
            return 0 < strongest < _WEAKEST_PER_SD

        if names := [confounder.name for confounder in self._normal if seems_per_unit(confounder)]:
            yield warning("per_unit_ratios", names=names)


@dataclass(frozen=True)
class PilotCovariates(_Analysis):
    """A regression adjusts for a pilot's covariates, which are spread and act as they did in the pilot."""

    patterns: Patterns

    link_input = "pilot_patterns"
    adjusts = names_covariates = True


@dataclass(frozen=True)
class ExplainedVariance(_Analysis):
    """A regression adjusts for confounders known only by `r2`, the share of exposure's variance they explain."""

    r2: float

    link_input = "confounder_r2"
    adjusts = True


@dataclass(frozen=True)
class Interaction(_Analysis):
    """The odds ratio to detect is the exposure's among people with a binary modifier, over that among the rest.

    `association` is the odds ratio between exposure and modifier among controls. `main_odds_ratios` are those of the
    exposure and of the modifier, each among people who lack the other, and are 1 if left out.
    """

    modifier_prevalence: float
    main_odds_ratios: tuple[float, float] | None = None
    association: float = 1.0

    effect_kind = "interaction"


Analysis = Crude | NamedConfounders | PilotCovariates | ExplainedVariance | Interaction
