"""What each confounder costs, and what frequency-matching would save. All by formula, since each is a small change."""

import math
from dataclasses import dataclass, replace

from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.solving.solution import Solution


@dataclass(frozen=True)
class Confounding:
    """Each factor is the cases needed for the target power, as a share of those needed as things stand."""

    crude_odds_ratio: float
    # If that confounder had no effect on anything.
    without: tuple[tuple[Confounder, float], ...]
    # If controls were frequency-matched on the strongest binary one.
    matched: tuple[Confounder, float] | None


def confounding(solution: Solution, design: Adjusted) -> Confounding:
    proposal, ratio, theta = solution.proposal, solution.ratio, solution.answer.odds_ratio
    crude = design.crude_odds_ratio(theta)
    if not (design.confounder_exposure and design.confounder_disease) or theta == design.null:
        return Confounding(crude, (), None)

    def cases(formula: Formula) -> float:
        return float(formula.cases(proposal.target, proposal.test))

    own, without = cases(design.formula("gail", ratio, theta)), []
    for index, confounder in enumerate(design.adjusted_for):
        exposure, disease = (
            (*ratios[:index], 1.0, *ratios[index + 1 :])
            for ratios in (design.confounder_exposure, design.confounder_disease)
        )
        idle = replace(design, confounder_exposure=exposure, confounder_disease=disease)
        without.append((confounder, cases(idle.formula("gail", ratio, theta)) / own))
    binary = [confounder for confounder in design.adjusted_for if confounder.prevalence is not None]
    if not binary:
        return Confounding(crude, tuple(without), None)
    strongest = max(binary, key=lambda confounder: abs(math.log(confounder.with_disease)))
    return Confounding(
        crude, tuple(without), (strongest, cases(design.frequency_matched(strongest, ratio, theta)) / own)
    )
