"""Power as one input moves and the others stay."""

import math
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.power.methods import ByFormula, Method
from ccplanner.engine.questions.size import SizeAnswer
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Axis, Chart, Label, Line
from ccplanner.plots.shares import share_phrase


def curve_name(method: Method) -> str:
    if isinstance(method, ByFormula):
        return f"By formula ({method.name.label})"
    return "Exact power" if method.retained == 1 else "By the rule of thumb"


def _power(
    solution: Solution, cases: Numbers, ratio: Numbers, odds_ratio: Numbers, share: Numbers | None = None
) -> Array:
    if isinstance(share, np.ndarray) and not solution.model.takes_arrays:
        return np.array([_power(solution, cases, ratio, odds_ratio, float(one)) for one in share])
    spec = solution.fixed.with_share(share)
    if share is not None and not spec.model.takes_arrays and not spec.possible:
        return np.array(np.nan)
    method = replace(solution.curve_method, model=spec.model)
    controls = cases * ratio if isinstance(method, ByFormula) else method.model.controls_for(cases, ratio)
    return method.power(cases, controls, odds_ratio)


def _said(solution: Solution, power: Numbers) -> str:
    """A formula's figure must not pass for the true one."""
    if isinstance(solution.curve_method, ByFormula) and 0.005 < power < 0.995:
        return f"about {float(power):.0%}"
    return display.chance(float(power))


def _chart(solution: Solution, name: str, x: Axis, curve: tuple[Array, Array], at: float, caption: str) -> Chart:
    marks = [axes.target_line(x, solution.spec.target), Line(*curve, "blue", curve_name(solution.curve_method))]
    if solution.answer.attainable:
        marks.append(Line([at], [solution.power], "ink", "This plan", "", marker="o"))
    description = f"Power as the {name} vary" if name.endswith("s") else f"Power as the {name} varies"
    return Chart(f"Power against {name}", x, axes.POWER, marks, caption, 190, description)


def controls_chart(solution: Solution) -> Chart:
    (cases, _, theta), m = solution.answer.study, solution.ratio
    m = m if solution.controls else 1
    ratios = axes.ratios(solution.model.matching.in_sets, min(m, 0.25), axes.coarse(max(10, m)))
    others = [ratio for ratio in (1, 2, 4, 10) if ratio != m or not solution.controls]
    others = others if len(others) == 3 else [1, 4, 10]
    first, second, third = (_said(solution, _power(solution, cases, ratio, theta)) for ratio in others)
    caption = (
        f"With {display.counted(cases, 'case')}, power is {first} with {display.counted(others[0], 'control')} per "
        f"case, {second} with {others[1]}, and {third} with {others[2]}."
    )
    x = axes.linear("Controls per case m", 0, ratios[-1])
    return _chart(solution, "controls", x, (ratios, _power(solution, cases, ratios, theta)), m, caption)


def _would_be(solution: Solution, change: str, power: Array) -> str:
    return f"With {change}, power would be {_said(solution, power)}." if np.isfinite(power) else ""


def power_charts(solution: Solution, which: str = "True") -> list[Chart]:
    """Returns power against cases, θ, exposure (where it is one number) and controls, which lead if cases are given.

    `which` says whether the effects are "True" or "Measured".
    """
    (c, _, theta), m, method = solution.answer.study, solution.ratio, solution.curve_method
    x, fewer = axes.linear("Cases", 0, axes.coarse(2 * c), whole=True), max(c // 2, 1)
    cases = np.unique(np.ceil(np.linspace(1e-9, 1, 60) * min(x.high, method.most_cases)))
    other = 2 * c if solution.holds_cases else fewer
    caption = _would_be(solution, display.counted(other, "case"), _power(solution, other, m, theta))
    along = _power(solution, cases, m, theta)
    if pool := solution.spec.question.pool:
        caption = _would_be(solution, f"the same controls and {other:,} cases", method.power(other, pool, theta))
        along = method.power(cases, pool, theta)
    by_cases = _chart(solution, "cases", x, (cases, along), c, caption)

    charts = [_effect_chart(solution, which), *_share_chart(solution)]
    if not solution.model.ratio_is_free:
        return [by_cases, *charts]
    by_controls = controls_chart(solution)
    return [by_controls, *charts, by_cases] if solution.holds_cases else [by_cases, *charts, by_controls]


def _effect_chart(solution: Solution, which: str) -> Chart:
    (c, d, theta), m, scale = solution.answer.study, solution.ratio, solution.spec.scale
    null, se = solution.spec.test.null, solution.curve_method.nearest_formula.null_se(c, d)
    far = min(axes.coarse(max(1.5 * abs(math.log(theta / null)), min(4 * se, 3))), 12)
    low, high = -far, far
    if null != 1 or solution.spec.vaccine:
        # Only one side of the null is of interest.
        low, high = (-far, far / 8) if theta <= null else (-far / 8, far)
    sides = [null * np.exp(np.linspace(low, -1e-9, 30)), null * np.exp(np.linspace(0, high, 30))]
    x = axes.effects(scale, which, null * math.exp(low), null * math.exp(high))
    curve = np.concatenate(sides), np.concatenate([_power(solution, c, m, side) for side in sides])
    weaker = math.sqrt(theta * null)
    caption = _would_be(solution, scale.stated(weaker), _power(solution, c, m, weaker))
    return _chart(solution, scale.noun, x, curve, theta, caption)


def _share_chart(solution: Solution) -> list[Chart]:
    (c, _, theta), m, spec = solution.answer.study, solution.ratio, solution.fixed
    if spec.share is None:
        return []
    kind, share = spec.share
    noun = spec.scale.vocabulary.fill(kind.noun)
    x = axes.linear(Entries.of(spec).described(kind.input).title, 0, min(axes.coarse(4 * share), 1), percent=True)
    # Power bends most where exposure is rare, so a model that is worked out point by point has its few points there.
    places = np.linspace(0.005, 0.995, 50) if solution.model.takes_arrays else np.linspace(0.07, 0.997, 16) ** 2
    shares = places * x.high
    halved, curve = (_power(solution, c, m, theta, at) for at in (share / 2, shares))
    caption = _would_be(solution, share_phrase(spec, kind, display.percent(share / 2)), halved)
    return [_chart(solution, noun, x, (shares, curve), share, caption)]


def true_power_chart(solution: Solution) -> Chart:
    """Returns the test's power beside the formula's. Raises TooLarge past the limit of the check."""
    spec, study, true = solution.spec, solution.answer, solution.true_answer
    m = solution.ratio
    crossing, needed = (true.crossing, true.cases) if isinstance(true, SizeAnswer) else (None, None)
    formula, exact = spec.nearest_formula, solution.check_basis == "exact"
    sizes = {"first reaches it": crossing.first if crossing else None, "stays above" if exact else "enough": needed}
    known = [study.cases, *filter(None, sizes.values())]
    margin, count = (20, 200 if max(known) < 20_000 else 60) if exact else (max(study.cases // 4, 3), 7)
    low, high = max(min(known) - margin, 1), min(max(known) + margin, max(spec.model.most_checked_cases, *known))
    cases = np.unique(np.round(np.r_[np.linspace(low, high, count), known]))
    controls = spec.question.pool or spec.model.controls_for(cases, m)
    found = spec.by_test(m).power(cases, controls, study.odds_ratio)
    smooth, x = (
        formula.power(cases, spec.question.pool or cases * m, study.odds_ratio),
        axes.linear("Cases", low, high, whole=True),
    )
    marks: list[Line | Label] = [
        axes.target_line(x, spec.target),
        Line(cases, smooth, "blue", f"Formula ({formula.name.label})", "--"),
        Line(cases, found, "red", solution.check_basis.capitalize(), width=1.4, marker="" if exact else "."),
    ]
    for (text, size), towards in zip(sizes.items(), ((-1, 1), (1, -1)), strict=True):
        if size and (towards == (1, -1) or size != needed):
            at = float(found[cases == size][0])
            label = Label(size, at, f"{display.count(size)}: {text}", towards=towards)
            marks += [Line([size], [at], "ink", dash="", marker="o"), label]
    caption = "Each point is a separate simulation of the test."
    if exact and not solution.model.has_teeth:
        caption = "Exact power allows for the SD being estimated from the study itself, which the formula does not."
    elif exact:
        caption = (
            "Counts are whole numbers, so exact power climbs in uneven steps, and can even dip as cases are added."
        )
        if needed:
            caption += f" From {display.counted(needed, 'case')} on it stays at or above the target."
    every = np.r_[found, smooth]
    y = axes.linear("Power", max(every.min() - 0.02, 0), min(every.max() + 0.02, 1.001), percent=True)
    return Chart("Exact power, case by case" if exact else "Simulated power", x, y, marks, caption)
