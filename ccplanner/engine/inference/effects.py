"""The ways of stating the effect to detect."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.errors import Condition
from ccplanner.engine.inference.scales import Scale
from ccplanner.engine.inference.two_by_two import odds_ratio_of


class Effect:
    @property
    def theta(self) -> float:
        """What the study's odds ratio estimates."""
        raise NotImplementedError

    @property
    def rate_ratio(self) -> float:
        return self.theta

    def rules(self) -> Iterator[Condition]:
        yield from ()


@dataclass(frozen=True)
class OnScale(Effect):
    """An odds ratio, or a value that stands for one alone."""

    scale: Scale
    value: float

    @property
    def theta(self) -> float:
        return self.scale.odds_ratio(self.value)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class CaseExposure(Effect):
    """`correlation` is that within matched sets, and otherwise None."""

    exposure_cases: float
    exposure: float
    correlation: float | None

    def _discordant(self) -> tuple[float, float]:
        """The chances that only the case of a pair is exposed, and only the control."""
        tau, pi = self.exposure_cases, self.exposure
        shared = 0 if self.correlation is None else self.correlation * (tau * (1 - tau) * pi * (1 - pi)) ** 0.5
        return tau * (1 - pi) - shared, pi * (1 - tau) - shared

    @property
    def theta(self) -> float:
        case_only, control_only = self._discordant()
        return case_only / control_only

    def rules(self) -> Iterator[Condition]:
        def impossible() -> str:
            most = math.exp(-abs(math.log(odds_ratio_of(self.exposure_cases, self.exposure))) / 2)
            return f"Exposures so far apart cannot be as alike as this. The correlation must be under {most:.2g}."

        yield "correlation", np.minimum(*self._discordant()) > 0, impossible


@dataclass(frozen=True)
class RiskRatio(Effect):
    risk_ratio: float
    baseline_risk: float
    control_sampling: str

    @property
    def exposed_risk(self) -> float:
        return self.risk_ratio * self.baseline_risk

    @property
    def theta(self) -> float:
        if self.control_sampling == "density":
            return self.rate_ratio
        return odds_ratio_of(self.exposed_risk, self.baseline_risk)  # type: ignore[no-any-return]

    @property
    def rate_ratio(self) -> float:
        """Of the constant rates that give the risks."""
        return np.log1p(-self.exposed_risk) / np.log1p(-self.baseline_risk)  # type: ignore[no-any-return]

    def exposure_among_controls(self, in_population: float) -> float:
        """Controls are drawn from those who stay free of the disease, or from the time that people spend free of it."""
        risks = self.exposed_risk, self.baseline_risk
        if self.control_sampling == "density":
            exposed, unexposed = (-risk / math.log1p(-risk) for risk in risks)
        else:
            exposed, unexposed = (1 - risk for risk in risks)
        return in_population * exposed / (in_population * exposed + (1 - in_population) * unexposed)

    @property
    def passes_for_its_odds_ratio(self) -> bool:
        """Whether the disease is so rare that the two are within 10%."""
        return abs(math.log(self.theta / self.risk_ratio)) <= math.log(1.1)

    def rules(self) -> Iterator[Condition]:
        def impossible() -> str:
            risk, most = display.percent(self.exposed_risk), display.number(1 / self.baseline_risk, 4)
            return f"That makes the risk among the exposed {risk}. The risk ratio must be under {most}."

        yield "risk_ratio", self.exposed_risk < 1, impossible


def risk_ratio_of(theta: float, baseline_risk: float, control_sampling: str) -> float:
    """The risk ratio for which the study would estimate θ."""
    if control_sampling == "density":
        return -math.expm1(theta * math.log1p(-baseline_risk)) / baseline_risk
    return theta / (1 + (theta - 1) * baseline_risk)
