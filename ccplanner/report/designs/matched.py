"""Matched sets in their own terms."""

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.designs.discordant import DiscordantPairs
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.inputs.shared import MOST_CASES
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Line
from ccplanner.plots.palette import series_style
from ccplanner.report import cells
from ccplanner.report.designs.simpler import against_simpler_studies
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table


def details(solution: Solution, design: Matched) -> list[Block]:
    study = solution.answer
    expected = display.number(solution.expected.informative_sets or 0)
    informative = (
        f"Of {display.counted(study.cases, 'set')}, expect {expected} to be "
        "informative. A set in which everyone or no one is exposed says nothing about the odds ratio."
    )
    if isinstance(design, DiscordantPairs):
        case_only, control_only = design.expected_counts(*study.study).values()
        split = (
            f"That is {display.number(case_only)} with the case exposed, and {display.number(control_only)} the "
            "control."
        )
        return [Paragraph(solution.proposal.scale.speak(f"{informative} {split}"))]
    note = "Matching is for the control of confounding, which an unmatched study must allow for in its analysis."
    simpler = against_simpler_studies(
        solution, "Matched", {"Unmatched": {"exposure": float(design.exposure_at(study.odds_ratio))}}, note
    )
    return [
        Paragraph(solution.proposal.scale.speak(informative)),
        simpler,
        *_against_size_and_correlation(solution, design),
    ]


def _against_size_and_correlation(solution: Solution, design: Matched) -> list[Block]:
    proposal, m = solution.scalable, round(solution.scalable.ratio)
    correlations, ratios = sorted({0, 0.1, 0.2, 0.4, design.correlation}), np.array(sorted({1, 2, 3, 4, 6, 10, m}))
    # The effect is held as an odds ratio, since one given by the cases' exposure would move with the correlation.
    proposal = proposal.spread(odds_ratio=proposal.theta)
    formula = proposal.spread(method="beta-binomial", correlation=np.array(correlations)[:, None]).nearest_formula
    sets = proposal.design.round_cases(formula.unrounded(ratios, proposal.theta))
    if not (sets <= MOST_CASES).all():
        return []
    rows: list[list[Cell]] = [
        [f"φ {phi:.3g}", *map(cells.count, row)] for phi, row in zip(correlations, sets, strict=True)
    ]
    note = f"By {formula.name.in_sentence}, so each is within a few sets of a plan by true power."
    title = f"Sets for {INPUTS['power'].shown(proposal.target)} power"
    header, own = ["Correlation", *(f"1:{ratio}" for ratio in ratios)], correlations.index(design.correlation)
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
