"""How long the cases take to arise, and what the years available can give."""

import math
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine.arrays import floor
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inputs.real_world import Catchment
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Accrual, Solution


def accrual(solution: Solution, catchment: Catchment) -> Accrual:
    proposal, yearly = solution.scalable, catchment.recruited_per_year
    found = Accrual(yearly, solution.years_needed)
    if catchment.years:
        found = replace(found, cases_in_years=int(floor(yearly * catchment.years)))
        with suppress(InputError, TooLarge):
            in_time = (solution.fixed if solution.proposal.pool else proposal).changed(cases=found.cases_in_years)
            answer = checked_answer(in_time).answer
            found = replace(found, power_in_years=answer.power, true_power_in_years=answer.true_power)
            # By true power, since a formula can claim an odds ratio that no real test would detect.
            test, sizes = in_time.by_test(), in_time.given_sizes
            looked_for = test.directions if proposal.test.tails == 2 else test.toward(proposal.theta).directions
            above, below = (test.detectable(*sizes, side) if side in looked_for else None for side in (True, False))
            found = replace(found, odds_ratio_above_in_years=above, odds_ratio_below_in_years=below)
    if (pi := proposal.exposure) is not None and catchment.population and catchment.incidence:
        rate_ratio = float(proposal.effect.rate_ratio)
        unexposed = catchment.incidence / 100_000 / (rate_ratio * pi + 1 - pi)
        risks = [-math.expm1(-rate * catchment.horizon) for rate in (rate_ratio * unexposed, unexposed)]
        found = replace(found, rate_exposed=rate_ratio * unexposed, rate_unexposed=unexposed)
        found = replace(found, risk_exposed=risks[0], risk_unexposed=risks[1])
    return found
