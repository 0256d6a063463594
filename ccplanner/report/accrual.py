"""The years that the cases take, and the rates behind them."""

from collections.abc import Iterator

from ccplanner.engine import display, progress
from ccplanner.engine.answers import checked_answer
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.methods import method_of
from ccplanner.engine.result import Result, scalable
from ccplanner.report import cells, wording
from ccplanner.report.document import Block, Cell, Paragraph, Table


def accrual_sentences(result: Result) -> Iterator[str]:
    design, found = result.design, result.accrual
    if found is None:
        return
    people, incidence = (INPUTS[name].shown(design.value(name)) for name in ("population", "incidence"))
    base = f"A base of {people} people with an incidence of {incidence} per 100,000 a year"
    share = f", {display.percent(design.ascertainment)} of it ascertained," * (design.ascertainment < 1)
    taken = f", so {wording.to_collect(result)} take {display.years(found.years_needed)}" if found.years_needed else ""
    yield f"{base}{share} gives the study {display.number(found.cases_per_year)} cases a year{taken}."
    if design.years and found.cases_in_years is not None:
        yield f"In {display.years(design.years)} it gives {display.counted(found.cases_in_years, 'case')}."
    if found.power_in_years is not None:
        ratio, true = scalable(result).ratio, found.true_power_in_years
        power = display.chance(found.power_in_years) + " power" + wording.for_odds_ratio(result)
        power += "" if true is None else f" (true power {display.chance(true)})"
        if true is not None:
            seen = wording.detected(found.odds_ratio_above_in_years, found.odds_ratio_below_in_years)
            detected = f"an odds ratio of {seen}" if seen else "no odds ratio"
            power += f", and a true power of {wording.target(result)} for {detected}"
        yield f"With {display.number(ratio)} control{'s' * (ratio != 1)} per case, those have {power}."


def accrual_blocks(result: Result) -> list[Block]:
    if (found := result.accrual) is None:
        return []
    design, rows = scalable(result), list[list[Cell]]()
    for ratio in sorted({1, 2, 4, 10, design.ratio}):
        try:
            with progress.step("Working out the years", 0.5):
                other = {} if ratio == design.ratio else {"controls_per_case": ratio}
                own = not other and result.attainable and result.design.question in ("size", "detectable")
                needed = result if own else checked_answer(design.changed(question="size", **other))
            years = cells.number(needed.cases / found.cases_per_year)
            rows.append(
                [cells.number(ratio), cells.count(needed.cases), years, cells.chance(needed.true_power, design.power)]
            )
        except InputError:
            rows.append([cells.number(ratio), cells.UNREACHABLE, cells.ABSENT, cells.ABSENT])
    title = f"Years for {wording.target(result)} power at an odds ratio of {display.odds_ratio(design.theta)}"
    header = ["Controls per case", "Cases", "Years", "True power"]
    even = f" The row for {display.number(design.ratio)} has each stratum's own ratio. The rest have one for all."
    blocks: list[Block] = [
        Paragraph(" ".join(accrual_sentences(result))),
        Table(title, header, rows, f"By {method_of(design).name}.{even * bool(design.model.ratio)}"),
    ]
    if found.rate_exposed and found.rate_unexposed:
        groups = (
            ("Exposed", found.rate_exposed, found.risk_exposed),
            ("Unexposed", found.rate_unexposed, found.risk_unexposed),
        )
        rates: list[list[Cell]] = [
            [name, cells.number(rate * 100_000), cells.percent(risk or 0)] for name, rate, risk in groups
        ]
        header = ["Group", "Cases per 100,000 a year", f"Risk over {display.years(design.horizon)}"]
        note = f"With a rate ratio of {display.odds_ratio(design.rate_ratio)}, and rates that stay the same."
        blocks.append(Table("Rates and risks that this implies", header, rates, note))
    return blocks
