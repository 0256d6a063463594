"""A continuous exposure in its own terms."""

import math

from scipy.special import ndtr

from ccplanner.engine import display
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.result import Result, planned
from ccplanner.engine.two_by_two import odds_ratio_of
from ccplanner.report.designs.beside import sizes_beside
from ccplanner.report.document import Block, Paragraph


def assumed(result: Result) -> str:
    sd = result.design.exposure_sd
    spread = "measured in standard deviations" if sd == 1 else f"with an SD of {INPUTS['exposure_sd'].shown(sd)} units"
    return f"exposure is normally distributed among controls, {spread}"


def details(result: Result) -> list[Block]:
    shift = float(Continuous(result.design).shift(planned(result).odds_ratio))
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
    return [Paragraph(per_sd), sizes_beside(result, "As measured", split, note)]
