"""No pattern of covariates or bin of a histogram is about fewer than five people, and plans hardly change for it."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.special import expit

from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed import adjusted
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.histogram import bins_of, merge_small_bins
from ccplanner.engine.observed.measured import measured_data
from ccplanner.engine.observed.rare_patterns import merge_rare_patterns
from ccplanner.engine.observed.summaries import Measured, Spread
from ccplanner.plots.earlier import histogram_chart


def pilot(seed, each):
    """So many cases and controls, confounded by sex, age and an uncommon infection."""
    rng, base = np.random.default_rng(seed), 10_000
    sex, infected, age = rng.random(base) < 0.5, rng.random(base) < 0.08, rng.normal(size=base)
    exposed = rng.random(base) < expit(0.5 * sex + infected + 0.5 * age - 1)
    odds = np.exp(0.4 * sex + 1.2 * infected + 0.5 * age) * 2**exposed
    rows = np.r_[rng.choice(base, each, p=odds / odds.sum()), rng.choice(base, each)]
    covariates = {"sex": 1.0 * sex[rows], "infected": 1.0 * infected[rows], "age": age[rows]}
    return np.arange(2 * each) < each, exposed[rows], covariates


def cases_needed(patterns, exposure, odds_ratio, ratio):
    entries = Entries(pilot_patterns=patterns.text, exposure=exposure, odds_ratio=odds_ratio, method="gail")
    return float(entries.spec.model.formula("gail", ratio, odds_ratio).cases(0.8, entries.spec.test))


@pytest.mark.parametrize(("each", "tolerance"), [(60, 0.03), (200, 0.01)])
@pytest.mark.parametrize("seed", range(6))
def test_merged_patterns_have_five_controls_and_give_the_plans_of_the_separate_ones(seed, each, tolerance, monkeypatch):
    people = pilot(seed, each)
    data = adjusted.adjusted_data(*people)
    monkeypatch.setattr(adjusted, "merge_rare_patterns", lambda patterns, _: patterns)
    unmerged = adjusted.adjusted_data(*people)
    merged, separate = data.regression.patterns, unmerged.regression.patterns
    assert min(separate.controls) < 5 <= min(merged.controls)
    assert (sum(merged.controls), analyse(data).estimate) == (each, analyse(unmerged).estimate)
    exposure = data.strata[0].exposed_controls / each
    for plan in ((exposure, 1.5, 1), (exposure, 3, 2), (0.7 * exposure, 0.6, 3)):
        assert cases_needed(merged, *plan) == pytest.approx(cases_needed(separate, *plan), rel=tolerance)


def test_a_covariate_that_two_controls_have_still_costs_the_plan_its_cases():
    separate = Patterns.read("hiv; 1.2; 3; 98 0; 2 1")
    merged, ignored = merge_rare_patterns(separate, 0.2), Patterns.read("hiv; 0; 0; 98 0; 2 1")
    wanted = cases_needed(separate, 0.2, 2, 1)
    assert wanted > 1.1 * cases_needed(ignored, 0.2, 2, 1)
    assert (merged.controls, cases_needed(merged, 0.2, 2, 1)) == ((95, 5), pytest.approx(wanted, rel=0.03))


def test_patterns_of_five_or_more_are_left_exactly_as_they_are():
    patterns = Patterns.read("smoking; 0.693; 1.099; 35 0; 5 1")
    assert merge_rare_patterns(patterns, 0.2) == patterns


@pytest.mark.parametrize("seed", range(25))
def test_any_patterns_are_merged_into_valid_ones_with_everyone_counted(seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(2, 14), rng.integers(1, 6)
    controls = tuple(rng.choice([1, 1, 2, 4, 5, 9, 40], rows).tolist())
    values = tuple(map(tuple, rng.integers(0, 2, (rows, columns)).astype(float).tolist()))
    slopes = [tuple(rng.normal(0, 2, columns).tolist()) for _ in range(2)]
    merged = merge_rare_patterns(Patterns(("x",), *slopes, controls, values), rng.uniform(0.02, 0.98))
    assert sum(merged.controls) == sum(controls)
    assert min(merged.controls) >= min(5, sum(controls))
    assert Patterns.read(merged.text) == merged


def test_too_few_controls_for_two_patterns_keep_no_values():
    assert merge_rare_patterns(Patterns.read("sex; 0.5; 0.5; 3 0; 1 1"), 0.5).values == ((),)


@pytest.mark.parametrize("seed", range(30))
def test_each_bin_holds_just_the_people_in_its_range_and_never_a_few(seed):
    rng = np.random.default_rng(seed)
    scale, shift = 10.0 ** rng.integers(-3, 4), rng.choice([0, -0.3, 50])
    groups = [scale * (rng.lognormal(mean, 0.8, rng.choice([3, 12, 60, 400])) + shift) for mean in (0.4, 0)]
    measured = measured_data("dose", *groups).measured
    bins = bins_of(measured)
    cuts = [-np.inf, *(one.lower for one in bins[1:]), np.inf]
    shown = [one.cases for one in bins], [one.controls for one in bins]
    for values, counts, kept in zip(groups, shown, (measured.cases, measured.controls), strict=True):
        assert counts == np.histogram(values, cuts)[0].tolist()
        assert all(count == 0 or count >= min(5, len(values)) for count in kept.histogram)
    # The advice to take logarithms rests on this sign.
    assert (measured.first_bin < 0) == (min(map(min, groups)) < 0)
    assert merge_small_bins(measured) == measured


@pytest.mark.parametrize("seed", range(15))
def test_no_other_merging_keeps_more_bins(seed):
    counts = np.random.default_rng(seed).integers(0, 8, (8, 2))
    cases, controls = (Spread(0, 1, 0, tuple(column)) for column in counts.T.tolist())

    def allowed(cuts):
        sums = [counts[start:stop].sum(axis=0) for start, stop in pairwise([0, *cuts, 8])]
        return all(pair.any() and not any(0 < count < 5 for count in pair) for pair in sums)

    most = max(size + 1 for size in range(8) for cuts in combinations(range(1, 8), size) if allowed(cuts))
    assert len(bins_of(Measured("x", cases, controls, 0, 1))) == most


def test_the_range_that_is_kept_does_not_give_away_an_extreme_value():
    ordinary = np.linspace(100, 140, 200)
    measured = measured_data("pressure", np.r_[ordinary, 260], np.r_[20, ordinary]).measured
    assert 90 <= measured.edges[0] < measured.edges[-1] <= 160


def test_a_wide_bar_is_drawn_lower_so_that_an_even_spread_looks_even():
    group = Spread(2, 1, 0, (10, 20, 0, 10))
    outline = histogram_chart(Measured("x", group, group, 0, 1)).marks[0]
    assert list(outline.x) == [0, 0, 1, 1, 3, 3, 4, 4]
    assert list(outline.y) == [0, *[0.25] * 6, 0]
