import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, reject, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import expit, logit
from statsmodels.stats.proportion import samplesize_proportions_2indep_onetail

import ccplanner
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.shared import NULLS
from ccplanner.engine.solve import solve
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.study import WhatIf
from ccplanner.engine.true_terms import needs_converting
from ccplanner.engine.whatif.assurance import assurance, plausible_ranges
from ccplanner.engine.whatif.grid import base_entries, refine, start_grid, suited, variable_inputs
from ccplanner.engine.whatif.outcomes import offered
from ccplanner.engine.whatif.values import around, read_values
from ccplanner.plots.chart import Area, Label
from ccplanner.report.sections.grid import grid_tables
from ccplanner.report.sections.sheet import sheet_blocks
from ccplanner.report.sections.what_if import assurance_blocks, sensitivity_table
from tests import oracle
from tests.examples import BLURRED
from tests.strategies import designs

BASE = Entries(exposure=0.08, odds_ratio=2.25, cases=200, method="woolf")


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        ("exposure", "2% 8 %, 32%", (0.02, 0.08, 0.32)),
        ("exposure", "2 8 32%", (0.02, 0.08, 0.32)),
        ("exposure", "0,02; 0,08", (0.02, 0.08)),
        ("exposure", "5 to 15% by 5", (0.05, 0.1, 0.15)),
        ("exposure", "0.1-0.3 in 3", (0.1, 0.2, 0.3)),
        ("odds_ratio", "1.1 to 1.4 by 0.1", (1.1, 1.2, 1.3, 1.4)),
        ("odds_ratio", "3 to 1.5 by 1", (1.5, 2.5)),
        ("cases", "1,500 200 200", (200, 1500)),
        ("alpha", "5e-8 1e-3", (5e-8, 0.001)),
        ("alpha", "5e-8", (5e-8,)),
    ],
)
def test_lists_and_ranges(name, text, meant):
    assert read_values(INPUTS[name], text) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1 to 2 by 0", "above 0"), ("1 to 9 by 1e-9", "from 1 to 100"), ("2 x", "not a number"), ("0 2", "must be from")],
)
def test_bad_values_are_blamed_on_their_setting(text, cause):
    with pytest.raises(InputError, match=f"column_values: .*{cause}"):
        start_grid(BASE, WhatIf(column_values=text))


def test_a_formula_grid_agrees_with_statsmodels():
    wanted = WhatIf(row_values="1% to 60% in 12", column_values="0.3 0.7 1.3 2 6")
    grid = start_grid(BASE.changed(method="fleiss", controls_per_case=3), wanted)
    for (row, column), cases in np.ndenumerate(grid.values):
        pi, theta = grid.rows.values[row], grid.columns.values[column]
        tau = expit(logit(pi) + np.log(theta))
        assert cases == np.ceil(samplesize_proportions_2indep_onetail(tau - pi, pi, 0.8, ratio=3))


@settings(max_examples=settings().max_examples // 2, suppress_health_check=list(HealthCheck))
@given(designs(), st.data())
def test_the_instant_grid_equals_each_cells_own_answer(entries, data):
    outcome = data.draw(st.sampled_from(list(offered(entries.spec))))
    try:
        base = base_entries(checked_answer(entries.changed(method=entries.spec.formulas[0]).spec), outcome)
        rows, columns = data.draw(st.permutations(variable_inputs(base, outcome)))[:2]
        # Two values a side, since each cell may be a simulation.
        ends = [
            " ".join(map(INPUTS[name].typed, around(INPUTS[name], base.value(name))[:3:2])) for name in (rows, columns)
        ]
        grid = start_grid(base, WhatIf(rows, ends[0], columns, ends[1], outcome))
    except InputError:
        reject()
    # These have no instant grid.
    assume(
        not (
            base.spec.question.pool
            or base.values["fdr"]
            or outcome in ("controls", "detectable")
            or {rows, columns} & {*NULLS, "case_loss", "control_loss", "quantiles", "fdr"}
            or needs_converting(grid.spread.stated_spec)
        )
    )
    # One study's strata are rounded, and the instant grid's are not.
    slack = 0.1 if (entries.values["design"], outcome) == ("stratified", "power") else 0
    assume(not slack or base.values["cases"] > 100)
    np.testing.assert_allclose(grid.values, refine(grid).values, rtol=1e-9, atol=slack)


def test_cells_out_of_reach_say_so_and_shortfalls_are_flagged():
    grid = start_grid(BASE, WhatIf(row_values="2%", column_values="0.3 1 1.00001 2.25"))
    assert np.isnan(grid.values[0, 1:3]).all()
    sizes, powers = grid_tables(refine(grid))
    assert list(map(str, sizes.rows[0][:4])) == ["2%", "715 †", "out of reach", "out of reach"]
    assert "no effect" in sizes.note
    assert "limit of 100,000,000" in sizes.note
    assert powers.rows[0][1].value == pytest.approx(0.6634481)


def woolf(pi, theta, c, d, sides):
    tau, z = expit(logit(pi) + np.log(theta)), stats.norm.isf(0.05 / sides)
    null, true = (
        np.sqrt((1 / c + 1 / d) / (pi * (1 - pi))),
        np.sqrt(1 / (c * tau * (1 - tau)) + 1 / (d * pi * (1 - pi))),
    )
    return stats.norm.sf(z * null, np.log(theta), true) + (sides == 2) * stats.norm.cdf(-z * null, np.log(theta), true)


@pytest.mark.parametrize(("sides", "low", "high"), [(2, 1.5, 3), (2, 0.7, 4), (1, 0.7, 4)])
def test_assurance_agrees_with_adaptive_integration(sides, low, high):
    result = solve(BASE.changed(question="power", controls=500, sides=sides).spec)
    found = assurance(result, WhatIf(exposure_range="4% to 15%", odds_ratio_range=f"{low} {high}"))
    x, y = logit([0.04, 0.15]), np.log([low, high])
    total, _ = integrate.dblquad(lambda t, p: woolf(expit(p), np.exp(t), 200, 500, sides), *x, *y, epsabs=1e-6)
    assert found.claimed.average == pytest.approx(total / np.ptp(x) / np.ptp(y), abs=1e-5)
    fine = woolf(expit(np.linspace(*x, 200))[:, None], np.exp(np.linspace(*y, 2000)), 200, 500, sides)
    assert found.claimed.worst == pytest.approx(fine.min(), abs=1e-3)


def test_true_assurance_agrees_with_simulated_studies():
    found = assurance(solve(BASE.spec), WhatIf(exposure_range="4% 15%", odds_ratio_range="1.5 3"))
    chance = np.random.default_rng(4)
    logits, logs = chance.uniform(*logit([0.04, 0.15]), 400_000), chance.uniform(*np.log([1.5, 3]), 400_000)
    x, y = chance.binomial(301, expit(logits + logs)), chance.binomial(301, expit(logits))
    chi2 = 602 * (x - y) ** 2 / ((x + y) * (602 - x - y))
    assert found.true.average == pytest.approx((chi2 > stats.chi2.isf(0.05, 1)).mean(), abs=0.003)


def test_the_sheet_holds_the_plan_and_prints_and_shades_true_power():
    plan = solve(Entries(exposure=0.3, odds_ratio=5, controls_per_case=2).spec)
    cases = plan.answer.cases
    _, *rows, table = sheet_blocks(plan, WhatIf(sheet_cases="10", sheet_odds_ratios="3", sheet_controls_per_case="1"))
    assert [len(row.charts) for row in rows] == [2, 2, 2]
    panel = rows[1].charts[1]
    assert panel.title == f"30% exposed, {cases} cases (plan)"
    taus = [oracle.case_exposure(0.3, theta) for theta in (3, 5)]
    expected = [oracle.power("score", cases, cases * m, tau, 0.3) for m in (2, 1) for tau in taus]
    assert [mark.text for mark in panel.marks if isinstance(mark, Label)] == [f"{power:.0%}" for power in expected]
    assert table.rows[table.marked][-1].value == pytest.approx(expected[1])
    shaded = [np.trapezoid(m.y - m.base, np.log(m.x)) for m in panel.marks if isinstance(m, Area)]
    powers = np.add(shaded[::2], shaded[1::2])
    np.testing.assert_allclose(powers / powers[0] * expected[0], expected, atol=0.01)


def test_with_the_cases_in_hand_the_grid_shows_their_true_power():
    held = solve(Entries(question="power", exposure=0.2, odds_ratio=2, cases=85, controls_per_case=2).spec)
    (table,) = grid_tables(refine(start_grid(*suited(held, WhatIf(row_values="20%", column_values="2")))))
    assert table.title.startswith("Power with 85 cases")
    assert table.rows[0][1].value == pytest.approx(oracle.power("score", 85, 170, 1 / 3, 0.2))


@pytest.mark.parametrize("outcome", ["", "tested", "approach"])
def test_the_grid_of_a_plan_for_precision_has_the_plans_own_size(outcome):
    solution = solve(
        Entries(question="precision", exposure=0.7, effectiveness=0.6, positivity=0.2, interval_width=0.2).spec
    )
    grid = refine(start_grid(*suited(solution, WhatIf(outcome=outcome))))
    own = grid.rows.values.index(0.7), grid.columns.values.index(0.6)
    assert grid.planned[own] == solution.answer.cases + solution.answer.controls


def test_an_impossible_end_is_blamed_on_the_range():
    with pytest.raises(ccplanner.InputError, match="Narrow the plausible range"):
        plausible_ranges(solve(Entries(**BLURRED).spec), WhatIf(exposure_range="5% to 40%"))


def test_a_plan_under_its_plausible_range_is_warned_of_beside_the_average_and_tries_a_smaller_effect():
    solution, ranges = solve(Entries(exposure=0.3, odds_ratio=1.44).spec), WhatIf(odds_ratio_range="2 to 4")
    assert "lies outside a range" in assurance_blocks(solution, ranges)[0].text
    assert "1.20" in {str(row[1]) for row in sensitivity_table(solution, ranges).rows}
