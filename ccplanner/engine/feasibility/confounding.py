"""What each confounder costs. It is by formula, since each change is small."""

import math
from dataclasses import dataclass, replace

from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.parts.analyses import NamedConfounders
from ccplanner.engine.power.model import AdjustingModel
from ccplanner.engine.solving.solution import Solution

# No adjusted log odds ratio further from 0 than this is sought.
_FURTHEST = 7


@dataclass(frozen=True)
class Confounding:
    """Each factor is the cases needed for the target power, as a share of those needed as things stand."""

    crude_odds_ratio: float
    # These are the factors if each confounder in turn had no effect on anything.
    without: tuple[tuple[Confounder, float], ...]


def confounding(solution: Solution, model: AdjustingModel) -> Confounding:
    spec, analysis = solution.spec, model.analysis
    ratio = model.outer_losses.ratio_left(solution.ratio)
    theta = solution.answer.odds_ratio
    crude = model.crude_odds_ratio(theta)
    if not isinstance(analysis, NamedConfounders) or theta == model.null:
        return Confounding(crude, ())

    def cases(formula: Formula) -> float:
        return float(formula.cases(spec.target, spec.test))

    own = cases(model.formula(model.nearest_formula, ratio, theta))
    confounders = analysis.confounders
    without = []
    for index, confounder in enumerate(confounders):
        idle = confounder._replace(with_exposure=1.0, with_disease=1.0)
        others = replace(analysis, confounders=(*confounders[:index], idle, *confounders[index + 1 :]))
        formula = replace(model, analysis=others).formula(model.nearest_formula, ratio, theta)
        without.append((confounder, cases(formula) / own))
    return Confounding(crude, tuple(without))


def adjusted_odds_ratio_for(crude: float, model: AdjustingModel) -> float | None:
    """Returns the adjusted odds ratio that will be seen if the crude one is as given, or None if none gives that."""

    def excess(log_odds_ratio: float) -> float:
        return math.log(model.crude_odds_ratio(math.exp(log_odds_ratio)) / crude)

    if excess(-_FURTHEST) * excess(_FURTHEST) >= 0:
        return None
    return float(model.observed(math.exp(root_between(excess, -_FURTHEST, _FURTHEST, 1e-6))))
