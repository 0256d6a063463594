"""How long the cases take to arise, and what the years available can give."""

import math
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine.answers import checked_answer
from ccplanner.engine.arrays import Numbers, floor
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.methods import by_test
from ccplanner.engine.result import Accrual, Result, cases_to_collect, scalable


def cases_per_year(design: Design) -> Numbers:
    """Those who are ascertained and take part."""
    arising = design.value("population") * design.value("incidence") / 100_000
    return arising * design.ascertainment * design.case_response  # type: ignore[no-any-return]


def accrual(result: Result) -> Accrual:
    design = scalable(result)
    yearly, needed = float(cases_per_year(design)), cases_to_collect(result)
    found = Accrual(yearly, needed / yearly if needed else None)
    if design.years:
        found = replace(found, cases_in_years=int(floor(yearly * design.years)))
        with suppress(InputError, TooLarge):
            in_time = checked_answer(design.changed(cases=found.cases_in_years))
            found = replace(found, power_in_years=in_time.power, true_power_in_years=in_time.true_power)
            # By true power, since a formula can claim an odds ratio that no real test would detect.
            test, sizes = by_test(in_time.design), in_time.design.given_sizes
            looked_for = (True, False) if design.sides == 2 else (design.theta >= 1,)
            above, below = (test.detectable(*sizes, side) if side in looked_for else None for side in (True, False))
            found = replace(found, odds_ratio_above_in_years=above, odds_ratio_below_in_years=below)
    if (pi := design.given("exposure")) is not None:
        unexposed = design.value("incidence") / 100_000 / (design.rate_ratio * pi + 1 - pi)
        rates = float(design.rate_ratio * unexposed), float(unexposed)
        risks = [-math.expm1(-rate * design.horizon) for rate in rates]
        found = replace(
            found, rate_exposed=rates[0], rate_unexposed=rates[1], risk_exposed=risks[0], risk_unexposed=risks[1]
        )
    return found
