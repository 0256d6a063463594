"""What the plan would have if its guesses are wrong."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.parts.effects import Effect
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.pilot import what_if_for
from ccplanner.engine.questions.precision import ExpectedPrecision, IntervalAnswer, Precision
from ccplanner.engine.solving.checking import cases_like_the_plans, checked_answer, power_of
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import Study, WhatIf
from ccplanner.engine.whatif.assurance import Assurance, Ends, assurance, measured_range, plausible_ranges
from ccplanner.engine.whatif.values import AS_MEASURED
from ccplanner.plots.shares import share_label, share_phrase
from ccplanner.plots.what_if import assurance_chart
from ccplanner.report import cells
from ccplanner.report.cells import UNREACHABLE
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.sections.answer import about_power
from ccplanner.report.terms import in_own_terms
from ccplanner.report.wording import phrases
from ccplanner.report.wording.measurement import measured_figures

_OUTSIDE = "The plan's own value lies outside a range that was given as plausible. Check that the range still applies."


def _ranges(found: Assurance, solution: Solution, settings: WhatIf) -> str:
    scale, share = found.spec.scale, found.spec.share
    ends = " to ".join(dict.fromkeys(map(scale.brief, sorted(found.odds_ratio_range, key=scale.value))))
    spread = {"difference": "uniform", "effectiveness": "uniform in the log odds ratio"}
    effect = f"the {scale.noun} is {ends}, {spread.get(scale.input, 'uniform on the log scale')}"
    if measured_range(solution, settings):
        effect = f"the true {scale.noun} is {ends}, with the measured one uniform on the log scale"
    if found.exposure_range is None or share is None:
        return f"Assumed: {effect}, and the rest is as planned."
    shares = " to ".join(dict.fromkeys(map(INPUTS[share.kind.input].brief, found.exposure_range)))
    phrase = share_phrase(found.spec, share.kind, shares)
    return f"Assumed: {phrase}, uniform on the log-odds scale, and {effect}, each independent of the other."


def _origin(solution: Solution, settings: WhatIf) -> str:
    """Says where the other values come from."""
    spec = solution.spec
    effects = settings.odds_ratio_range if spec.scale.is_odds_ratio else settings.effect_range
    exposures = settings.exposure_range.strip() if spec.share else ""
    if exposures and Quantity.EXPOSURE in spec.as_measured:
        exposures = exposures.removesuffix(AS_MEASURED) + AS_MEASURED
    if given := [text.strip() for text in (exposures, effects) if text.strip()]:
        return f"The plausible ranges are {', and '.join(given)}."
    return ""


def _lies_outside(solution: Solution, exposures: Ends | None, odds_ratios: Ends) -> bool:
    share = solution.spec.share
    ranges = (solution.answer.odds_ratio, odds_ratios), (share and share.value, exposures)
    return any(own and ends and not ends[0] * (1 - 1e-9) <= own <= ends[1] * (1 + 1e-9) for own, ends in ranges)


def _terms(spec: Spec) -> str:
    if spec.without_errors:
        return "The values are as measured, like the plan's own."
    if spec.as_measured:
        true = measured_figures(spec, true=True)
        return f"The values are true ones, which can be far from those measured. The plan has a true {true}."
    return "Exposure is that among controls." if spec.stated else ""


def wrong_guesses(solution: Solution, study: Study) -> list[Block]:
    """Returns `assurance_blocks` for one of a study's scenarios, which share their ranges."""
    settings, said = what_if_for(solution.spec, study), ""
    kinds = {scenario.spec.effect_kind for scenario in study.scenarios}
    if settings != study.what_if:
        said = "The earlier data's odds ratio means something else than this design's, so their range is not used."
    elif len(kinds) > 1 and settings.odds_ratio_range.strip() and not settings.odds_ratio_range_kind:
        said = "The scenarios share this range, though their odds ratios mean different things. Check it for this one."
    return [*([Paragraph(said, "note")] if said else []), *assurance_blocks(solution, settings)]


def assurance_blocks(solution: Solution, settings: WhatIf) -> list[Block]:
    which = "Measured" if solution.spec.without_errors else "True"
    sensitivity = sensitivity_table(solution, settings)
    return in_own_terms(solution, _assurance(solution.in_stated_terms, settings, sensitivity, which))


def _assurance(solution: Solution, settings: WhatIf, sensitivity: Table, which: str) -> list[Block]:
    solution, preface = about_power(solution)
    found = assurance(solution, settings)
    summary, note = (
        found.true or found.claimed,
        f"{_ranges(found, solution, settings)} {_origin(solution, settings)}".strip(),
    )
    scale, null = solution.spec.scale, solution.spec.test.null
    where = f"{scale.symbol} {scale.shown(summary.worst_odds_ratio)}"
    if summary.worst_exposure:
        where += f", {share_label(found.spec, summary.worst_exposure)}"
    if found.odds_ratio_range[0] <= null <= found.odds_ratio_range[1]:
        note += f" The range spans {scale.brief(null)}, where a significant result is a false alarm."
    if found.true is None:
        note += " These are by formula, since the study is too large to be checked."
    rows: list[list[Cell]] = [
        ["Average (assurance)", cells.chance(summary.average)],
        [f"Worst case: {where}", cells.chance(summary.worst)],
    ]
    table = Table(f"Power with {phrases.sizes(solution)}", ["Over the ranges", "Power"], rows, note)
    outside = _lies_outside(solution, found.exposure_range, found.odds_ratio_range)
    blocks: list[Block] = [
        *preface,
        *([Paragraph(_OUTSIDE, "warning")] if outside else []),
        table,
        Plots([assurance_chart(found, which)], 2.7),
    ]
    return [sensitivity, *blocks] if preface else [*blocks, sensitivity]


def _people_counted(solution: Solution) -> Cell:
    """Returns the cases needed or, in a test-negative study, the people to test."""
    answer = solution.answer
    return cells.count(answer.cases + answer.controls if solution.spec.test_negative else answer.cases)


def _width_if_so(solution: Solution, question: Precision, share: float | None, effect: Effect) -> Iterator[Cell]:
    """Yields the width that the planned study would have, and the cases that it would have needed."""
    spec = solution.spec.with_share(share).with_effect(effect)
    at_size = ExpectedPrecision(effect, question.allocation, question.confidence, solution.answer.cases)
    found = checked_answer(spec.asking(at_size)).answer
    assert isinstance(found, IntervalAnswer)
    if (interval := found.interval) is None:
        yield "too wide"
    else:
        yield (
            cells.percent(interval.upper - interval.lower)
            if question.in_points
            else cells.odds_ratio(interval.limit_ratio)
        )
    if not solution.holds_cases:
        yield _people_counted(checked_answer(spec))


def _power_if_so(solution: Solution, share: float | None, effect: Effect) -> Iterator[Cell]:
    """Yields the power that the planned study would have, and the cases that it would have needed, if any would do."""
    spec = solution.fixed.toward(solution.answer.odds_ratio).with_share(share).with_effect(effect)
    if _searches_slowly(solution):
        yield cells.chance(power_of(spec), solution.target)
        if not solution.holds_cases:
            yield cells.count(cases_like_the_plans(solution, spec))
        return
    there = checked_answer(spec)
    yield cells.chance(there.power, solution.target)
    if not solution.holds_cases:
        sized = checked_answer((there.spec if solution.spec.question.pool else there.scalable).size_with())
        if sized.answer.attainable:
            yield _people_counted(sized)


def _searches_slowly(solution: Solution) -> bool:
    spec = solution.spec
    return solution.model.time_grows_with_size and not (spec.by_formula or spec.question.pool or spec.test_negative)


def _odds_ratios_to_try(solution: Solution, plausible: Ends) -> list[float]:
    scale, null, own = solution.spec.scale, solution.spec.test.null, solution.answer.odds_ratio
    # An end of a range may be the plan's own value, but for the last digits.
    thetas = {own, *(theta for theta in plausible if not math.isclose(theta, own))}
    if not any(min(null, own) < theta < max(null, own) for theta in thetas):
        # The likeliest disappointment is a smaller effect, which the range does not have.
        halfway = scale.value(math.sqrt(own * null))
        thetas.add(scale.odds_ratio(float(f"{halfway:.3g}")))
    return sorted(thetas, key=scale.value)


def sensitivity_table(solution: Solution, settings: WhatIf) -> Table:
    """Returns what the planned study would have, with each guess at the ends of its range."""
    terms = _terms(solution.spec)
    solution = solution.in_stated_terms
    spec, scale, question = solution.spec, solution.spec.scale, solution.spec.question
    exposures, odds_ratios = plausible_ranges(solution, settings)
    own = spec.share.value if spec.share else None, solution.answer.odds_ratio
    shares = sorted({spec.share.value, *exposures}) if exposures and spec.share else [None]
    guesses = list(product(shares, _odds_ratios_to_try(solution, odds_ratios)))
    counted = "Tests" if spec.test_negative else "Cases"
    header = ["Power", f"{counted} for {phrases.target(solution)}"]
    if isinstance(question, Precision):
        header = ["Width" if question.in_points else "Upper ÷ lower limit", f"{counted} needed"]
    if solution.holds_cases:
        header.pop()
    rows: list[list[Cell]] = []
    for index, (share, theta) in enumerate(guesses):
        effect = solution.fixed.effect_for(theta)
        row: list[Cell] = []
        with progress.step("Trying other guesses", index / len(guesses)), suppress(InputError, TooLarge):
            if isinstance(question, Precision):
                row.extend(_width_if_so(solution, question, share, effect))
            elif (share, theta) == own and not solution.holds_cases and solution.has_sizes:
                # A second simulation could put the plan's own row a shade off.
                row = [cells.chance(solution.power, spec.target), _people_counted(solution)]
            else:
                row.extend(_power_if_so(solution, share, effect))
        row += [UNREACHABLE] * (len(header) - len(row))
        rows.append([*([cells.percent(share)] if share else []), cells.effect(scale, theta), *row])
    first = [scale.vocabulary.fill(spec.share.kind.heading)] if spec.share else []
    if spec.analysis.matching_factors:
        # Matched controls are unlike the population, whose exposure is the one that was given.
        first = [heading.replace("Controls", "Population") for heading in first]
    notes = [terms, _origin(solution, settings)]
    if _searches_slowly(solution) and spec.question.is_about_power and not solution.holds_cases:
        notes.append("Powers are simulated, and other numbers of cases are approximate.")
    if odds_ratios[0] < spec.test.null < odds_ratios[1]:
        notes.append(f"The range spans {scale.brief(spec.test.null)}, so some rows are for the opposite effect.")
    if _lies_outside(solution, exposures, odds_ratios):
        notes.append("The plan's own value lies outside one of them.")
    size = f"{phrases.total(solution)} people tested" if spec.test_negative else phrases.sizes(solution)
    whose = f" for {aim.name}" if (aim := solution.most_demanding) else ""
    header = [*first, scale.noun.capitalize(), *header]
    return Table(
        f"Sensitivity of power to the assumptions{whose}, with {size}",
        header,
        rows,
        " ".join(filter(None, notes)),
        guesses.index(own),
    )
