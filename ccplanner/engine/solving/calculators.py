"""What OpenEpi and Epi Info print for a study's plain figures, which a reviewer may type into them."""

from typing import NamedTuple

from ccplanner.engine.arrays import round_up
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.limits import MOST_CASES
from ccplanner.engine.parts.analyses import Crude
from ccplanner.engine.parts.exposures import Binary, BinaryByStratum
from ccplanner.engine.parts.matching import NoMatching
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.power.methods import ByFormula
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.solving.solution import Solution

# These are their own names for our formulas: on the page for a size, and on OpenEpi's for a power.
_FOR_A_SIZE = {"kelsey": "Kelsey", "fleiss": "Fleiss", "fleiss-cc": "Fleiss with CC"}
_FOR_A_POWER = {"fleiss": "Normal approximation", "fleiss-cc": "With continuity correction"}


class Printed(NamedTuple):
    name: str
    cases: int
    controls: int
    power: float


class Calculated(NamedTuple):
    """The figures that are typed, and what is printed: sizes if `of_sizes`, and otherwise powers."""

    exposure: float
    odds_ratio: float
    of_sizes: bool
    printed: list[Printed]


def by_openepi(solution: Solution) -> Calculated | None:
    """They take one unmatched 2×2 table and a two-sided test of no effect. Returns None if that will not do."""
    spec, stated, answer = solution.spec, solution.spec.as_stated, solution.answer
    if not isinstance(spec.exposure, Binary | BinaryByStratum) or spec.analysis.has_modifier or not solution.has_sizes:
        return None
    exposure = stated.exposure_among_controls or solution.expected.exposure_controls
    theta = stated.theta if Quantity.ODDS_RATIO in spec.as_measured else answer.odds_ratio
    if not exposure or theta == 1 or spec.test.null != 1:
        return None
    model = OneTableModel(NoMatching(), Binary(exposure), Crude())
    test = SignificanceTest("score", spec.planned_test.alpha, 2)
    of_sizes = spec.question.is_about_power and not solution.holds_cases and not spec.question.pool
    printed = []
    for key, name in (_FOR_A_SIZE if of_sizes else _FOR_A_POWER).items():
        formula = ByFormula(model, test, spec.target, 1, key)
        cases, controls = answer.cases, answer.controls
        if of_sizes:
            if not (unrounded := float(formula.unrounded(solution.ratio, theta))) <= MOST_CASES:
                return None
            # They round each group by itself, so the controls need not be a multiple of the cases.
            cases, controls = round_up(unrounded), round_up(unrounded * solution.ratio)
        printed.append(Printed(name, cases, controls, float(formula.power(cases, controls, theta))))
    return Calculated(exposure, theta, of_sizes, printed)
