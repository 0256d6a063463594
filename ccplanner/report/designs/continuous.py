"""A continuous exposure in its own terms."""

import math

from scipy.special import ndtr

from ccplanner.engine import display
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.inference.two_by_two import odds_ratio_of
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.designs.simpler import against_simpler_studies
from ccplanner.report.document import Block, Paragraph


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
    return [Paragraph(per_sd), against_simpler_studies(solution, "As measured", split, note)]
