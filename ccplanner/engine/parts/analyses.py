"""What the finished study's analysis allows for: nothing, confounders, or an interaction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ccplanner.engine.errors import Condition
from ccplanner.engine.findings import Finding, warning
from ccplanner.engine.inference.covariates import Confounder, variance_left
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

    @property
    def matching_factors(self) -> tuple[Confounder, ...]:
        return ()

    @property
    def has_modifier(self) -> bool:
        """Whether the odds ratio to detect is a ratio of odds ratios."""
        return False

    def residual_variance(self, within: float) -> float:
        """Returns the share of a measurement's variance that adjustment leaves, of the share `within` sets."""
        return within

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
    """A regression adjusts for these covariates. Unless they are `named`, their names are only their numbers.

    If one is the `modifier`, θ is the ratio of odds ratios for each unit of it, and `main_odds_ratio` is the exposure's
    where it is 0.
    """

    confounders: tuple[Confounder, ...]
    named: bool = True
    modifier: int | None = None
    main_odds_ratio: float = 1.0

    # The input that says how the confounders go with exposure.
    link_input = "confounder_exposure"
    adjusts = names_covariates = True

    @property
    def matching_factors(self) -> tuple[Confounder, ...]:
        return tuple(confounder for confounder in self.confounders if confounder.matched)

    @property
    def has_modifier(self) -> bool:
        return self.modifier is not None

    def residual_variance(self, within: float) -> float:
        variances = (1 if one.prevalence is None else one.prevalence * (1 - one.prevalence) for one in self.confounders)
        links = (math.log(one.with_exposure) for one in self.confounders)
        return variance_left(sum(link**2 * variance for link, variance in zip(links, variances, strict=True)), within)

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
            return confounder.with_disease != 1 and strongest < _WEAKEST_PER_SD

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

    def residual_variance(self, within: float) -> float:
        return within * (1 - self.r2)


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

    @property
    def has_modifier(self) -> bool:
        return True


Analysis = Crude | NamedConfounders | PilotCovariates | ExplainedVariance | Interaction
