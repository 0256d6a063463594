"""How long the cases take to arise, and what the years available can give."""

import math
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine.arrays import floor
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.parts.effects import RiskRatio
from ccplanner.engine.parts.resources import Catchment, Population
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Accrual, Solution
from ccplanner.engine.spec import Spec


def rate_ratio(spec: Spec) -> float:
    """Returns the ratio of the rates of disease, which is the odds ratio unless the risks were given."""
    effect = spec.question.effect
    return float(effect.rate_ratio if isinstance(effect, RiskRatio) else spec.theta)


def accrual(solution: Solution, catchment: Catchment) -> Accrual:
    spec = solution.scalable
    yearly = catchment.recruited_per_year(spec.response)
    found = Accrual(yearly, solution.years_needed)
    if catchment.years:
        cases = int(floor(yearly * catchment.years))
        found = replace(found, cases_in_years=cases)
        with suppress(InputError, TooLarge):
            in_time = checked_answer((solution.fixed if solution.spec.question.pool else spec).power_with(cases))
            found = replace(found, power_in_years=in_time.answer.power, true_power_in_years=in_time.true_power)
            # The search is by true power, since a formula can claim an odds ratio that no real test would detect.
            test = in_time.spec.by_test()
            looked_for = test.directions if spec.test.tails == 2 else test.toward(spec.theta).directions
            above, below = (
                test.detectable(cases, in_time.answer.controls, harmful) if harmful in looked_for else None
                for harmful in (True, False)
            )
            found = replace(found, odds_ratio_above_in_years=above, odds_ratio_below_in_years=below)
    if (pi := spec.exposure_among_controls) is not None and isinstance(population := catchment.source, Population):
        ratio = rate_ratio(spec)
        unexposed = population.incidence / 100_000 / (ratio * pi + 1 - pi)
        risks = [-math.expm1(-rate * population.horizon) for rate in (ratio * unexposed, unexposed)]
        found = replace(found, rate_exposed=ratio * unexposed, rate_unexposed=unexposed)
        found = replace(found, risk_exposed=risks[0], risk_unexposed=risks[1])
    return found
