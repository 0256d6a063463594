"""The forms in which the effect can be given. Each comes to an odds ratio θ, on which every sum is done."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.errors import Condition
from ccplanner.engine.inference.scales import DifferenceScale, EffectivenessScale, FoldChangeScale, Scale
from ccplanner.engine.inference.two_by_two import odds_ratio_of
from ccplanner.engine.limits import LARGEST_ODDS_RATIO
from ccplanner.engine.parts.analyses import Analysis
from ccplanner.engine.parts.exposures import Binary, Exposure, Measured
from ccplanner.engine.parts.matching import IndividualMatching, Matching


class Parts(NamedTuple):
    """The three choices, on which the meaning of an effect rests."""

    matching: Matching
    exposure: Exposure
    analysis: Analysis


class _Effect(ABC):
    # The input that a fault in the effect is blamed on.
    input: ClassVar[str]
    # What to give in place of a value that is no effect.
    some_effect: ClassVar[str] = "a value above or below 1"

    @abstractmethod
    def odds_ratio(self, parts: Parts) -> float:
        """Returns θ, which the study's odds ratio estimates."""

    def rules(self, parts: Parts) -> Iterator[Condition]:
        """Yields the conditions under which the effect has an odds ratio at all."""
        yield from ()


@dataclass(frozen=True)
class _OnScale(_Effect):
    """An effect that is one number, on a scale that every result can be put on too."""

    value: float

    limits: ClassVar[tuple[float, float]]

    @classmethod
    @abstractmethod
    def scale(cls, parts: Parts) -> Scale: ...

    def odds_ratio(self, parts: Parts) -> float:
        return self.scale(parts).odds_ratio(self.value)  # type: ignore[no-any-return]


class OddsRatio(_OnScale):
    input = "odds_ratio"
    limits = (1 / LARGEST_ODDS_RATIO, LARGEST_ODDS_RATIO)

    @classmethod
    def scale(cls, parts: Parts) -> Scale:
        return Scale()


class Effectiveness(_OnScale):
    """A vaccine's effectiveness is 1 − θ. It is this form that makes a study a vaccine's."""

    input = "effectiveness"
    some_effect = "a higher one"
    limits = (0, 0.9999)

    @classmethod
    def scale(cls, parts: Parts) -> Scale:
        return EffectivenessScale()


def differences(parts: Parts) -> DifferenceScale:
    """Returns the scale of the cases' mean measurement less their controls', given any covariates."""
    matching, exposure, analysis = parts
    if not isinstance(exposure, Measured):
        raise TypeError("Only a measured exposure has a difference in means.")
    return DifferenceScale(exposure.sd * exposure.span * analysis.residual_variance(matching.variance_within))


class Difference(_OnScale):
    """The cases' mean measurement less the controls'."""

    input = "difference"
    some_effect = "a value above or below 0"
    limits = (-1e6, 1e6)

    @classmethod
    def scale(cls, parts: Parts) -> Scale:
        return differences(parts)


class FoldChange(_OnScale):
    """The cases' geometric mean over the controls'."""

    input = "fold_change"
    limits = (1e-4, 1e4)

    @classmethod
    def scale(cls, parts: Parts) -> Scale:
        return FoldChangeScale(differences(parts))


@dataclass(frozen=True)
class CaseExposure(_Effect):
    """The share of cases exposed, which fixes θ together with the share of controls exposed."""

    prevalence: float

    input = "exposure_cases"
    some_effect = "a value unlike that among controls"

    @staticmethod
    def _among_controls(exposure: Exposure) -> float:
        if not isinstance(exposure, Binary) or exposure.among_cases:
            raise TypeError("The cases' exposure fixes θ only beside the controls'.")
        return exposure.prevalence

    def _discordant(self, parts: Parts) -> tuple[float, float]:
        """Returns the probability that only the case of a pair is exposed, and that only the control is."""
        tau, pi = self.prevalence, self._among_controls(parts.exposure)
        covariance = 0
        if isinstance(parts.matching, IndividualMatching):
            covariance = parts.matching.correlation * (tau * (1 - tau) * pi * (1 - pi)) ** 0.5
        return tau * (1 - pi) - covariance, pi * (1 - tau) - covariance

    def odds_ratio(self, parts: Parts) -> float:
        case_only, control_only = self._discordant(parts)
        return case_only / control_only

    def rules(self, parts: Parts) -> Iterator[Condition]:
        def impossible() -> str:
            most = math.exp(-abs(math.log(odds_ratio_of(self.prevalence, self._among_controls(parts.exposure)))) / 2)
            return f"Exposures so far apart cannot be as alike as this. The correlation must be under {most:.2g}."

        yield "correlation", np.minimum(*self._discordant(parts)) > 0, impossible


@dataclass(frozen=True)
class RiskRatio(_Effect):
    """With `density_sampling` controls are taken as cases arise, and otherwise from those who stay well."""

    value: float
    baseline_risk: float
    density_sampling: bool = False

    input = "risk_ratio"

    @property
    def exposed_risk(self) -> float:
        return self.value * self.baseline_risk

    @property
    def rate_ratio(self) -> float:
        """The ratio of the constant rates that give the two risks."""
        return np.log1p(-self.exposed_risk) / np.log1p(-self.baseline_risk)  # type: ignore[no-any-return]

    @property
    def theta(self) -> float:
        return self.rate_ratio if self.density_sampling else odds_ratio_of(self.exposed_risk, self.baseline_risk)

    def odds_ratio(self, parts: Parts) -> float:
        return self.theta

    def exposure_among_controls(self, in_population: float) -> float:
        """Controls are drawn from those who stay free of the disease, or from the time that people spend free of it."""
        risks = self.exposed_risk, self.baseline_risk
        if self.density_sampling:
            exposed, unexposed = (-risk / math.log1p(-risk) for risk in risks)
        else:
            exposed, unexposed = (1 - risk for risk in risks)
        return in_population * exposed / (in_population * exposed + (1 - in_population) * unexposed)

    @property
    def passes_for_its_odds_ratio(self) -> bool:
        """Whether the disease is so rare that the two ratios are within 10%."""
        return abs(math.log(self.theta / self.value)) <= math.log(1.1)

    def rules(self, parts: Parts) -> Iterator[Condition]:
        def impossible() -> str:
            risk, most = display.percent(self.exposed_risk), display.number(1 / self.baseline_risk, 4)
            return f"That makes the risk among the exposed {risk}. The risk ratio must be under {most}."

        yield "risk_ratio", self.exposed_risk < 1, impossible


ScaledEffect = OddsRatio | Effectiveness | Difference | FoldChange
Effect = ScaledEffect | CaseExposure | RiskRatio
# The form in which a study's results are put.
Form = type[ScaledEffect]


def form_of(effect: Effect) -> Form:
    return type(effect) if isinstance(effect, ScaledEffect) else OddsRatio


def in_form(odds_ratio: float, form: Form, parts: Parts) -> ScaledEffect:
    """Returns the effect that comes to this odds ratio: in the form wanted if that can take it, or else as it is."""
    value = float(form.scale(parts).value(odds_ratio))
    if form.limits[0] <= value <= form.limits[1]:
        return form(value)
    # A search that ends on the limit can pass it in the last digit.
    return OddsRatio(float(np.clip(odds_ratio, *OddsRatio.limits)))


def risk_ratio_of(theta: float, baseline_risk: float, density_sampling: bool) -> float:
    """Returns the risk ratio for which the study would estimate θ."""
    if density_sampling:
        return -math.expm1(theta * math.log1p(-baseline_risk)) / baseline_risk
    return theta / (1 + (theta - 1) * baseline_risk)
