"""Matched sets in their own terms."""

from dataclasses import replace
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.limits import MOST_CASES
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.power.discordant_pairs import DiscordantPairsModel
from ccplanner.engine.power.matched_sets import MatchedSetsModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Line
from ccplanner.plots.palette import series_style
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.models.simpler import Simpler, against_simpler_studies
from ccplanner.report.wording import phrases


def _informative(solution: Solution, sets: float) -> str:
    exposed = solution.spec.scale.vocabulary.exposed
    return (
        f"Of {display.counted(solution.answer.cases, 'set')}, expect {display.number(sets)} to be informative. A set "
        f"in which everyone or no one is {exposed} says nothing about the odds ratio."
    )


def discordant_details(solution: Solution, model: DiscordantPairsModel) -> list[Block]:
    case_only, control_only = model.expected_counts(*solution.analysed).values()
    split = (
        f"That is {display.number(case_only)} with the case {solution.spec.scale.vocabulary.exposed}, and "
        f"{display.number(control_only)} the control."
    )
    return [Paragraph(f"{_informative(solution, case_only + control_only)} {split}")]


def details(solution: Solution, model: MatchedSetsModel) -> list[Block]:
    study = solution.answer
    unmatched = Simpler("Unmatched", Binary(float(model.exposure_at(study.odds_ratio))), OddsRatio(study.odds_ratio))
    note = "Matching is for the control of confounding, which an unmatched study must allow for in its analysis."
    return [
        Paragraph(_informative(solution, sum(model.expected_counts(*study.study).values()))),
        against_simpler_studies(solution, "Matched", [unmatched], note),
        *_against_size_and_correlation(solution, model),
    ]


def _against_size_and_correlation(solution: Solution, model: MatchedSetsModel) -> list[Block]:
    spec = solution.scalable
    m = spec.ratio
    correlations = sorted({0, 0.1, 0.2, 0.4, model.matching.correlation})
    ratios = np.array(sorted({1, 2, 3, 4, 6, 10, m}))
    column: Any = np.array(correlations)[:, None]
    formula = replace(spec, matching=IndividualMatching(column)).formula(model.nearest_formula)
    sets = spec.model.round_cases(formula.unrounded(ratios, spec.theta))
    if not (sets <= MOST_CASES).all():
        return []
    rows: list[list[Cell]] = [
        [f"φ {phi:.3g}", *map(cells.count, row)] for phi, row in zip(correlations, sets, strict=True)
    ]
    note = f"By {formula.name.in_sentence}, so each is within a few sets of a plan by true power."
    title = f"Sets for {phrases.target(solution)} power"
    header, own = (
        ["Correlation", *(f"1:{ratio:.3g}" for ratio in ratios)],
        correlations.index(model.matching.correlation),
    )
    table = Table(f"{title}, by controls per case", header, rows, note, own)
    styles = map(series_style, range(len(rows)))
    marks = [
        Line(ratios, row, c, str(name), dash) for (name, *_), row, (c, dash) in zip(rows, sets, styles, strict=True)
    ]
    marks.append(Line([m], sets[own, ratios == m], "ink", "This design, by the formula", "", marker="o"))
    x, y = (
        axes.linear("Controls per case m", 0, ratios[-1], True),
        axes.linear("Sets", 0, axes.coarse(sets.max()), True),
    )
    caption = "The closer the matching, the fewer sets are informative, and the more are needed."
    return [table, Plots([Chart(title, x, y, marks, caption)], 2.7)]
