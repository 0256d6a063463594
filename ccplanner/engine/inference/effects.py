"""The ways of stating the effect to detect."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.errors import Condition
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
class OddsRatio(Effect):
    odds_ratio: float

    @property
    def theta(self) -> float:
        return self.odds_ratio


@dataclass(frozen=True)
class CaseExposure(Effect):
    exposure_cases: float
    exposure: float

    @property
    def theta(self) -> float:
        return odds_ratio_of(self.exposure_cases, self.exposure)  # type: ignore[no-any-return]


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


# By the input that states each.
EFFECT_FORMS: dict[str, type[Effect]] = {
    "odds_ratio": OddsRatio,
    "exposure_cases": CaseExposure,
    "risk_ratio": RiskRatio,
}


def risk_ratio_of(theta: float, baseline_risk: float, control_sampling: str) -> float:
    """The risk ratio for which the study would estimate θ."""
    if control_sampling == "density":
        return -math.expm1(theta * math.log1p(-baseline_risk)) / baseline_risk
    return theta / (1 + (theta - 1) * baseline_risk)
