"""Sections on allowances, cost and accrual."""

from collections.abc import Callable, Iterator

from ccplanner.engine import display, progress
from ccplanner.engine.accrual import scalable
from ccplanner.engine.allowances import Step, in_force, steps
from ccplanner.engine.answers import checked_answer
from ccplanner.engine.costs import costed
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.methods import method_of, quick_method
from ccplanner.engine.result import Purchase, Result, fewest_cases
from ccplanner.plots.real_world import cost_charts, steps_chart
from ccplanner.report import cells, wording
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table


def _people(result: Result) -> float | None:
    return result.controls_to_approach and (result.cases_to_approach or 0) + result.controls_to_approach


def _measure(result: Result) -> tuple[str, Callable[[Result], float | None], Callable[[float], str]]:
    """What the allowances change: the people needed or, where the size is given, what it can show."""
    design = result.design
    if design.question == "power":
        return "Power", lambda found: found.power, display.chance
    if design.question == "detectable":
        return "Detects, above 1", lambda found: found.odds_ratio_above, display.odds_ratio
    if design.question == "precision" and design.limit_ratio is None:
        return "Upper ÷ lower limit", lambda found: found.limit_ratio, display.odds_ratio
    if not result.attainable:
        return "Fewest cases", lambda found: found.minimum_cases, display.count
    return "People", _people, display.count


def allowance_blocks(result: Result) -> list[Block]:
    if not in_force(result.design):
        return []
    (label, measure, shown), percent = _measure(result), result.design.question == "power"
    figures, rows, taken = dict[str, float](), list[list[Cell]](), steps(result)
    for step in taken:
        found, before = step.result, list(figures.values())[-1:]
        if found is None or (value := measure(found)) is None:
            rows.append([step.name, cells.ABSENT, cells.ABSENT, cells.UNREACHABLE, cells.ABSENT])
            continue
        change = cells.change(value - before[0] if percent else value / before[0] - 1) if any(before) else cells.ABSENT
        sizes = cells.count(found.cases_to_approach), cells.count(found.controls_to_approach, "none enough")
        rows.append([step.name, *sizes, Figure(shown(value), value, percent), change])
        figures[step.name] = value
    header = ["Step", "Cases", "Controls", label, "Change"]
    table = Table("From the textbook answer, step by step", header, rows, _steps_note(taken), len(rows) - 1)
    return [table, *([Plots([steps_chart(label, figures, shown, percent)], 2.4)] if figures else [])]


def _steps_note(taken: list[Step]) -> str:
    stated = [INPUTS[name].stated(value, 4) for step in taken for name, value in step.inputs.items()]
    approached = " The last row is the people to approach." * (taken[-1].name == "Non-response")
    return f"Each step includes those above it, with {display.listed(stated)}.{approached}"


def _bought(found: Purchase) -> str:
    true = "" if found.true_power is None else f" (true power {display.chance(found.true_power)})"
    return f"{display.sizes(found.cases, found.controls)}, for {display.money(found.cost)}{true}"


def cost_sentences(result: Result) -> Iterator[str]:
    design = result.design
    if not design.given("case_cost"):
        return
    case, control = (display.money(design.value(name)) for name in ("case_cost", "control_cost"))
    total = "" if result.cost is None else f", so this design costs {display.money(result.cost)}"
    yield f"A case costs {case} and a control {control}{total}."
    by = method_of(costed(result)).name
    if result.cheapest:
        wanted = display.percent(costed(result).power)
        yield f"By {by}, the cheapest design with {wanted} power is {_bought(result.cheapest)}."
    if (best := result.within_budget) and design.budget:
        most = display.chance(best.power)
        yield f"By {by}, the most power for {display.money(design.budget)} is {most}, with {_bought(best)}."


def cost_blocks(result: Result) -> list[Block]:
    if not result.design.given("case_cost"):
        return []
    own = result.cost and Purchase(
        result.cases, result.controls or 0, result.cost, result.power or 0, result.true_power
    )
    designs = {
        "This design": own,
        "Cheapest with the power": result.cheapest,
        "Most power in budget": result.within_budget,
    }
    rows: list[list[Cell]] = [
        [
            name,
            *map(cells.count, (found.cases, found.controls)),
            cells.number(found.controls / found.cases),
            Figure(display.money(found.cost), found.cost),
            *(cells.chance(power, result.design.given("power")) for power in (found.power or None, found.true_power)),
        ]
        for name, found in designs.items()
        if found
    ]
    header = ["Design", "Cases", "Controls", "Controls per case", "Cost", "Power", "True power"]
    note = f"Whole numbers of cases and controls were searched by {quick_method(costed(result)).name}."
    if not result.design.by_formula and not result.design.model.quick_check:
        note += " The cheapest was then sized, and each power found, by the true power of the test."
    charts = cost_charts(result)
    # The note keeps a lone chart from standing beside so wide a table.
    return [Table("What the money buys", header, rows), Paragraph(note, "small"), *[Plots(charts, 2.7)] * bool(charts)]


def accrual_sentences(result: Result) -> Iterator[str]:
    design, found = result.design, result.accrual
    if found is None:
        return
    people, incidence = (INPUTS[name].shown(design.value(name)) for name in ("population", "incidence"))
    base = f"A base of {people} people with an incidence of {incidence} per 100,000 a year"
    share = f", {display.percent(design.ascertainment)} of it ascertained," * (design.ascertainment < 1)
    cases = "the cases take" if result.attainable else f"the fewest cases that could do ({fewest_cases(result)}) take"
    taken = f", so {cases} {display.years(found.years_needed)}" if found.years_needed else ""
    yield f"{base}{share} gives the study {display.number(found.cases_per_year)} cases a year{taken}."
    if design.years and found.cases_in_years is not None:
        yield f"In {display.years(design.years)} it gives {display.counted(found.cases_in_years, 'case')}."
    if found.power_in_years is not None:
        ratio, true = scalable(result).ratio, found.true_power_in_years
        power = display.chance(found.power_in_years) + " power"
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
                own = ratio == design.ratio and result.attainable and result.design.uses("power")
                needed = result if own else checked_answer(design.changed(question="size", controls_per_case=ratio))
            years = cells.number(needed.cases / found.cases_per_year)
            rows.append(
                [cells.number(ratio), cells.count(needed.cases), years, cells.chance(needed.true_power, design.power)]
            )
        except InputError:
            rows.append([cells.number(ratio), cells.UNREACHABLE, cells.ABSENT, cells.ABSENT])
    title, header = f"Years for {wording.target(result)} power", ["Controls per case", "Cases", "Years", "True power"]
    blocks: list[Block] = [
        Paragraph(" ".join(accrual_sentences(result))),
        Table(title, header, rows, f"By {method_of(design).name}."),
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
