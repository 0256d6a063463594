"""The quick samplers against plain ones, and the search that uses few simulations."""

import math

import numpy as np
import pytest
from scipy import stats

from ccplanner.engine import progress
from ccplanner.engine.exact.search import lowest_simulated
from ccplanner.engine.inference.sampling import Table, binomials, multinomial_totals
from ccplanner.engine.inference.simulation import REPLICATES, monte_carlo_se
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.power.interaction import interaction_wald
from ccplanner.engine.power.levels import cochran_armitage
from ccplanner.engine.power.matched_sets import MatchedSetsModel, conditional_score, score_contributions
from ccplanner.engine.power.model import remembered_power
from ccplanner.engine.power.strata import StrataModel, cochran_mantel_haenszel
from ccplanner.engine.power.trend import TrendModel
from ccplanner.engine.solve import planned
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.assurance import assurance

MATCHED = {"design": "matched", "exposure": 0.3, "correlation": 0.2, "sensitivity": 0.9}
SHARES = np.array([0.3, 0.25, 0.2, 0.1, 0.08, 0.05, 0.0199, 0.0001, 0])
# By single members, one block, two blocks, and NumPy's own draws.
SIZES = [1, 12, 60, 3000, 10**7, 10**9]


def assert_alike(quick, plain):
    assert stats.ks_2samp(*(np.nan_to_num(z).round(8) for z in (quick, plain)), method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("chances", [[0.5, 0.5], [0.7, 0.2998, 0.0002], np.geomspace(1, 1e-4, 300)])
def test_a_table_keeps_even_chances_too_small_for_a_cell(chances):
    chances, count = np.array(chances) / np.sum(chances), 3_000_001
    drawn = Table(np.arange(len(chances)), chances).draw(np.random.default_rng(1), count)
    assert stats.chisquare(np.bincount(drawn, minlength=len(chances)), chances * count).pvalue > 1e-4


@pytest.mark.parametrize("size", [0, 1, 30, 5000, 10**6, 10**9])
@pytest.mark.parametrize("share", [1e-4, 0.3, 0.999])
def test_binomials_follow_numpys(size, share):
    chance = np.random.default_rng(2)
    assert_alike(binomials(chance, size, share, REPLICATES), chance.binomial(size, share, REPLICATES))


@pytest.mark.parametrize("size", SIZES)
def test_multinomials_have_their_size_and_follow_numpys(size):
    chance = np.random.default_rng(3)
    quick = multinomial_totals(chance, size, SHARES, np.eye(len(SHARES)), REPLICATES)
    plain = chance.multinomial(size, SHARES, REPLICATES)
    assert (quick.sum(axis=1) == size).all()
    for scores in (*np.eye(len(SHARES)), np.arange(len(SHARES))):
        assert_alike(quick @ scores, plain @ scores)


@pytest.mark.parametrize("size", [60, 3000])
def test_the_mean_of_many_studies_varies_as_that_of_independent_ones(size):
    chance, scores, count, runs = np.random.default_rng(4), np.arange(len(SHARES), dtype=float), 4000, 300
    means = np.array([multinomial_totals(chance, size, SHARES, scores[:, None], count).mean() for _ in range(runs)])
    se = math.sqrt(size * (SHARES @ scores**2 - (SHARES @ scores) ** 2) / count)
    assert stats.kstest((means - size * SHARES @ scores) / se, "norm").pvalue > 1e-3
    assert means.std() == pytest.approx(se, rel=0.15)


def plain_statistics(model, cases, controls, theta, chance, count):
    if isinstance(model, MatchedSetsModel):
        kinds = np.concatenate(model.sets(controls / cases, theta))
        drawn = chance.multinomial(cases, [*kinds, 0], count)[:, :-1]
        return conditional_score(drawn @ score_contributions(controls // cases))
    if isinstance(model, StrataModel):
        sizes = model.by_stratum(cases, controls)
        groups = zip(sizes, model.shares(theta), strict=True)
        exposed = [chance.binomial(n.astype(int), p, (count, len(n))).T for n, p in groups]
        return cochran_mantel_haenszel(zip(*exposed, *sizes, strict=True), False)
    drawn = [chance.multinomial(n, p, count) for n, p in zip((cases, controls), model.shares(theta), strict=True)]
    if isinstance(model, TrendModel):
        return cochran_armitage(*(counts @ np.c_[model.doses, model.doses**2] for counts in drawn), cases, controls)
    return interaction_wald(*drawn)


@pytest.mark.parametrize("cases", [8, 150, 200_000])
@pytest.mark.parametrize(
    ("inputs", "ratio"),
    [
        (MATCHED, 3),
        (MATCHED, 40),
        ({"design": "stratified", "stratum_exposures": [0.02, 0.3, 0.6]}, 2),
        ({"design": "trend", "level_shares": [0.05, 0.8, 0.1, 0.05], "scores": [0, 0.3, 1, 2.5]}, 2),
        ({"design": "interaction", "factor_exposures": [0.3, 0.4]}, 2),
    ],
)
def test_each_design_draws_the_statistic_that_plain_counts_give(inputs, ratio, cases):
    model, chance = Entries(**inputs, odds_ratio=1.5).spec.model, np.random.default_rng(5)
    study = cases, cases * ratio, 1.5
    with np.errstate(divide="ignore", invalid="ignore"):
        assert_alike(model.simulate(*study, chance, 30_000), plain_statistics(model, *study, chance, 30_000))


def searched(answer, guess, seed=0, high=10**7):
    """A search of a noisy power curve that crosses 80% at `answer`, by a formula that crosses it at `guess`."""
    chance, seen = np.random.default_rng(seed), {}

    def curve(n, crossing):
        return stats.norm.cdf(2.8016 * math.sqrt(n / crossing) - 1.96)

    def simulated(n):
        assert n not in seen
        seen[n] = chance.binomial(REPLICATES, curve(n, answer)) / REPLICATES
        return seen[n]

    blur = 2 * monte_carlo_se(0.8, REPLICATES)
    return lowest_simulated(simulated, lambda n: curve(n, guess), 0.8, blur, guess, 1, high), seen


@pytest.mark.parametrize("answer", [7.5, 40, 150, 900, 10**6])
@pytest.mark.parametrize("error", [0.75, 0.95, 1.1])
def test_a_search_ends_on_the_target_in_few_simulations(answer, error):
    searches = [searched(answer, round(answer * error), seed) for seed in range(20)]
    for found, seen in searches:
        assert seen[found] >= 0.8
        assert found == pytest.approx(answer, rel=0.025, abs=1)
        assert found > 200 or seen[found - 1] < 0.8
    assert np.mean([len(seen) for _, seen in searches]) <= 4.5


@pytest.mark.parametrize(("answer", "guess"), [(10**6, 3), (3, 10**6), (0.5, 50)])
def test_a_search_survives_a_useless_formula(answer, guess):
    found, seen = searched(answer, guess)
    assert found == pytest.approx(answer, rel=0.025, abs=1)
    assert len(seen) < 20


def test_a_search_says_when_the_most_allowed_falls_short():
    assert searched(5000, 900, high=1000)[0] is None
    assert lowest_simulated(lambda n: math.nan, lambda n: math.nan, 0.8, 0.003, 10, 1, 10**7) is None


@pytest.mark.parametrize("cases", [12, 3000])
def test_detectable_odds_ratios_have_the_target_power(cases):
    method = Entries(design="continuous", odds_ratio=2).spec.by_test()
    for harmful in (True, False):
        found = method.detectable(cases, cases, harmful)
        assert (found > 1) == harmful
        assert 0.8 <= method.power(cases, cases, found) < 0.807


def test_a_simulation_is_seeded_remembered_and_can_be_stopped():
    method = Entries(**MATCHED, odds_ratio=1.3, controls_per_case=20).spec.by_test()
    reports = []

    def stop_midway(task, done):
        reports.append(done)
        if len(reports) == 10:
            raise progress.Cancelled

    remembered_power.cache_clear()
    first = method.power(500, 10_000, 1.3)
    with progress.watching(stop_midway):
        assert method.power(500, 10_000, 1.3) == first
        assert not reports
        remembered_power.cache_clear()
        with pytest.raises(progress.Cancelled):
            method.power(500, 10_000, 1.3)
    assert method.power(500, 10_000, 1.3) == first


@pytest.mark.parametrize("odds_ratios", ["1.2 to 1.8", "0.9 to 1.8"])
def test_simulated_assurance_agrees_with_enumeration(odds_ratios):
    """With two levels the trend test is the χ² test."""
    shared = {"question": "power", "cases": 400, "odds_ratio": 1.5}
    trend = planned(Entries(**shared, design="trend", level_shares=[0.7, 0.3]).spec)
    simulated = assurance(trend, WhatIf(odds_ratio_range=odds_ratios)).true
    settings = WhatIf(odds_ratio_range=odds_ratios, exposure_range="30% to 30%")
    exact = assurance(planned(Entries(**shared, exposure=0.3).spec), settings).true
    assert (simulated.average, simulated.worst) == pytest.approx((exact.average, exact.worst), abs=0.006)


def test_the_worst_case_of_assurance_is_a_full_simulation():
    solution = planned(Entries(**MATCHED, odds_ratio=2, controls_per_case=3).spec)
    found = assurance(solution, WhatIf())
    worst = found.true
    method = solution.fixed.with_share(worst.worst_exposure).by_test()
    assert worst.worst == method.power(solution.answer.cases, solution.answer.controls, worst.worst_odds_ratio)
    assert (worst.average, worst.worst) == pytest.approx((found.claimed.average, found.claimed.worst), abs=0.02)
