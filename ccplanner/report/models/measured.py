"""A continuous exposure in its own terms."""

import math

from scipy.special import ndtr

from ccplanner.engine import display
from ccplanner.engine.inference.two_by_two import odds_ratio_of
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.power.measured import MeasuredModel, NormalShiftModel
from ccplanner.engine.power.measured_sets import MeasuredSetsModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Table
from ccplanner.report.models.simpler import Simpler, against_simpler_studies


def details(solution: Solution, model: MeasuredModel) -> list[Block]:
    shift = float(model.shift(solution.answer.odds_ratio))
    seen = " that will be seen" if model.misclassification.present else ""
    above = min(max(float(ndtr(shift)), 1e-4), 1 - 1e-4)
    per_sd = (
        f"The odds ratio per SD{seen} is {display.odds_ratio(math.exp(shift))}, so the cases' mean exposure lies "
        f"{display.number(abs(shift))} SD {'above' if shift >= 0 else 'below'} the controls'."
    )
    note = (
        f"Split at the controls' median, {display.percent(above)} of cases fall in the upper half, an odds ratio of "
        f"{display.odds_ratio(odds_ratio_of(above, 0.5))}."
    )
    split = [Simpler("Split at the median", Binary(0.5), OddsRatio(odds_ratio_of(above, 0.5)))]
    return [Paragraph(per_sd), *_skew(solution, model), against_simpler_studies(solution, "As measured", split, note)]


def matched_details(solution: Solution, model: MeasuredSetsModel) -> list[Block]:
    theta = solution.answer.odds_ratio
    within = math.sqrt(model.matching.variance_within)
    shift = float(model.shift(theta))
    said = (
        f"The odds ratio per SD is {display.odds_ratio(theta**model.exposure.span)}. Within sets the SD is "
        f"{display.percent(within)} of that over all controls, and a case lies on average "
        f"{display.number(abs(shift))} of those SDs {'above' if shift >= 0 else 'below'} its own controls."
    )
    unmatched = Simpler("Unmatched", model.exposure, solution.fixed.effect_for(theta), model.test)
    note = f"The unmatched study has the same {solution.spec.scale.noun}, and no confounding to allow for."
    return [
        Paragraph(said),
        *_skew(solution, model),
        against_simpler_studies(solution, "Matched", [unmatched], note),
    ]


def _skew(solution: Solution, model: NormalShiftModel) -> list[Block]:
    """The table is only for an odds ratio, since the power for a difference in means hardly rests on the shape."""
    if not solution.spec.scale.is_odds_ratio:
        return []
    test, rows = solution.spec.test.toward(solution.answer.odds_ratio), list[list[Cell]]()
    normal = model.skewed_power(test, *solution.analysed, 0) or 0
    for skewness, shape in ((-1, "Tail to the left"), (1, "Tail to the right"), (2, "Long tail to the right")):
        if (power := model.skewed_power(test, *solution.analysed, skewness)) is not None:
            change = round(100 * (power - normal))
            rows.append([shape, cells.number(skewness), Figure(f"{change:+}" if change else "0", change)])
    note = (
        "By formula, for a gamma distribution with the same SD and odds ratio. If exposure is skewed, plan and "
        "analyse its logarithm."
    )
    return [Table("What skew would cost", ["Exposure among controls", "Skewness", "Points of power"], rows, note)]
