"""A continuous exposure in its own terms."""

import math
from typing import Any

from scipy.special import ndtr

from ccplanner.engine import display
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.matched_continuous import MatchedContinuous
from ccplanner.engine.inference.two_by_two import odds_ratio_of
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.designs.simpler import against_simpler_studies
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Table


def details(solution: Solution, design: Continuous) -> list[Block]:
    shift = float(design.shift(solution.answer.odds_ratio))
    above = min(max(float(ndtr(shift)), 1e-4), 1 - 1e-4)
    per_sd = (
        f"The odds ratio per SD is {display.odds_ratio(math.exp(shift))}, so the cases' mean exposure lies "
        f"{display.number(abs(shift))} SD {'above' if shift >= 0 else 'below'} the controls'."
    )
    note = (
        f"Split at the controls' median, {display.percent(above)} of cases fall in the upper half, an odds ratio of "
        f"{display.odds_ratio(odds_ratio_of(above, 0.5))}."
    )
    split = {"Split at the median": {"exposure": 0.5, "odds_ratio": odds_ratio_of(above, 0.5)}}
    return [Paragraph(per_sd), *_skew(solution, design), against_simpler_studies(solution, "As measured", split, note)]


def matched_details(solution: Solution, design: MatchedContinuous) -> list[Block]:
    theta, within = solution.answer.odds_ratio, math.sqrt(1 - design.correlation)
    shift = float(design.shift(theta))
    said = (
        f"The odds ratio per SD is {display.odds_ratio(theta**design.span)}. Within sets the SD is "
        f"{display.percent(within)} of that over all controls, and a case lies on average "
        f"{display.number(abs(shift))} of those SDs {'above' if shift >= 0 else 'below'} its own controls."
    )
    unmatched: dict[str, Any] = {"design": "continuous", "test": design.test, **solution.fixed.effect_entry(theta)}
    if "odds_ratio" not in unmatched:
        unmatched["odds_ratio"] = None
    note = f"The unmatched study has the same {solution.proposal.scale.noun}, and no confounding to allow for."
    return [
        Paragraph(said),
        *_skew(solution, design),
        against_simpler_studies(solution, "Matched", {"Unmatched": unmatched}, note),
    ]


def _skew(solution: Solution, design: Continuous) -> list[Block]:
    """Only for an odds ratio: the power for a given difference in means hardly rests on the shape."""
    if solution.proposal.scale.input != "odds_ratio":
        return []
    test, rows = solution.proposal.test.toward(solution.answer.odds_ratio), list[list[Cell]]()
    normal = design.skewed_power(test, *solution.answer.study, 0) or 0
    for skewness, shape in ((-1, "Tail to the left"), (1, "Tail to the right"), (2, "Long tail to the right")):
        if (power := design.skewed_power(test, *solution.answer.study, skewness)) is not None:
            change = round(100 * (power - normal))
            rows.append([shape, cells.number(skewness), Figure(f"{change:+}" if change else "0", change)])
    note = (
        "By formula, for a gamma distribution with the same SD and odds ratio. If exposure is skewed, plan and "
        "analyse its logarithm."
    )
    return [Table("What skew would cost", ["Exposure among controls", "Skewness", "Points of power"], rows, note)]
