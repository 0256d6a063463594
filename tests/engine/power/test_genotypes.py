"""A genetic variant's test, its true α, and the marker that is typed."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.plots.curves import Curves
from ccplanner.plots.sampling import sampling_chart
from tests.examples import GENE
from tests.findings import advice, findings


def test_a_recessive_plan_names_the_test_that_it_needs():
    result = ccplanner.power(**GENE, inheritance="recessive", odds_ratio=1.96)
    assert "χ² test of two copies against fewer at α = 5 × 10⁻⁸" in result.paragraph
    scan = ccplanner.power(**GENE, inheritance="recessive", odds_ratio=1.96, test="additive").plan.power
    assert findings(result)["own_genetic_test"].figures["power"] == pytest.approx(scan, abs=0.01)
    # That test, on the share with two copies.
    controls, cases = 0.04, 0.04 * 1.96 / (1 + 0.04 * 0.96)
    pooled = (cases + 3 * controls) / 4
    edge = stats.norm.isf(2.5e-8) * math.sqrt(pooled * (1 - pooled) * (1 / 2000 + 1 / 6000))
    spread = math.sqrt(cases * (1 - cases) / 2000 + controls * (1 - controls) / 6000)
    assert result.plan.power == pytest.approx(stats.norm.sf(edge, cases - controls, spread), abs=0.015)


def test_a_markers_estimate_is_drawn_where_it_will_be_seen():
    solution = solve(Entries(**GENE, question="power", odds_ratio=1.3, marker_r2=0.5).spec)
    # The marker's frequency rises by √r² of the causal allele's rise.
    of_cases = 0.2 + math.sqrt(0.5) * (0.26 / 1.06 - 0.2)
    curves = Curves.of(solution.spec.nearest_formula, *solution.answer.study)
    assert math.exp(curves.centre) == pytest.approx(of_cases / (1 - of_cases) * 4, rel=1e-3)


def test_a_rare_genotypes_true_alpha_is_enumerated_and_stated():
    sizes = {"cases": 2000, "controls": 400_000, "alpha": 5e-8}
    result = ccplanner.power(design="genetic", allele_frequency=0.02, inheritance="recessive", odds_ratio=10, **sizes)
    x, y = np.arange(40.0)[:, None], np.arange(60.0, 300)
    pooled = (x + y) / 402_000
    z = (x / 2000 - y / 400_000) / np.sqrt(pooled * (1 - pooled) * (1 / 2000 + 1 / 400_000))
    chances = stats.binom.pmf(x, 2000, 0.0004) * stats.binom.pmf(y, 400_000, 0.0004)
    alpha = chances[np.abs(z) > stats.norm.isf(2.5e-8)].sum()
    assert f"the test's true α is {alpha:.2g}" in result.paragraph
    assert "alpha_inflated" in advice(result)


def test_an_enumerated_alpha_is_the_one_under_the_curves():
    solution = solve(
        Entries(**GENE | {"controls_per_case": 100}, question="power", inheritance="recessive", odds_ratio=1.8).spec
    )
    one_in = float(re.search(r"1 in ([\d,]+)", sampling_chart(solution).caption)[1].replace(",", ""))
    assert 1 / one_in == pytest.approx(solution.check.alpha, rel=0.05)
    assert one_in < 1e7
