"""Ordered levels, a measured exposure, covariates and pairs, against R, statsmodels and SciPy."""

import math
from contextlib import nullcontext

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.optimize import linprog
from scipy.special import expit

from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.patterns import MOST_PATTERNS, Patterns
from ccplanner.engine.observed.adjusted import adjusted_data
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.levels import levels_data
from ccplanner.engine.observed.measured import measured_data
from ccplanner.engine.observed.pairs import pair_counts, pairs_data

SMOKING = [("Never", 150, 270), ("Former", 25, 20), ("Current", 20, 10)]


def codes(found):
    return [finding.code for finding in found.findings]


def people(seed, count=400, measurements=1):
    """Who is a case, who is exposed, and covariates that confound."""
    chance = np.random.default_rng(seed)
    normal, site = chance.normal(size=(measurements, count)), chance.choice(["north", "south", "west"], count)
    risk = normal.sum(axis=0) / math.sqrt(measurements) + (site == "south")
    exposed = chance.random(count) < expit(0.8 * risk - 1)
    is_case = chance.random(count) < expit(0.6 * risk + 0.7 * exposed - 1)
    scaled = {f"x{at}": (50 + row) * 10.0 ** chance.integers(-3, 4) for at, row in enumerate(normal)}
    return is_case, exposed, {name: values.tolist() for name, values in (scaled | {"site": site}).items()}


def test_the_trend_test_is_rs():
    assert analyse(levels_data(SMOKING)).trend_chi2 == pytest.approx(16.394904, abs=1e-6)
    # The example in R's help for prop.trend.test.
    found = analyse(levels_data([("1", 83, 3), ("2", 90, 3), ("3", 129, 7), ("4", 70, 12)]))
    assert (round(found.trend_chi2, 4), round(found.trend_p, 6)) == (8.2249, 0.004132)


@pytest.mark.parametrize("seed", range(12))
def test_levels_agree_with_statsmodels(seed):
    chance = np.random.default_rng(seed)
    counts = chance.integers(1, 10 ** chance.integers(1, 6), (3 + seed % 5, 2))
    found, scores = analyse(levels_data([("", *row) for row in counts])), np.arange(len(counts))
    fit = sm.GLM(counts, sm.add_constant(scores), sm.families.Binomial()).fit(tol=1e-12)
    assert np.log([found.estimate, found.lower, found.upper]) == pytest.approx([fit.params[1], *fit.conf_int()[1]])
    assert found.departure_chi2 == pytest.approx(fit.deviance, abs=1e-6)
    # Its variance has N − 1.
    ordinal = sm.stats.Table(counts, shift_zeros=False).test_ordinal_association(scores, np.arange(2))
    assert found.trend_chi2 == pytest.approx(ordinal.zscore**2 * counts.sum() / (counts.sum() - 1))
    top, table = found.by_level[-1], sm.stats.Table2x2(counts[[-1, 0]])
    assert (top.odds_ratio, top.lower, top.upper) == pytest.approx((table.oddsratio, *table.oddsratio_confint()))


def test_separated_levels_have_a_test_but_no_interval():
    found = analyse(levels_data([("a", 0, 9), ("b", 4, 5), ("c", 7, 0)]))
    assert (found.estimate, found.lower, found.trend_p < 0.001) == (math.inf, None, True)
    assert "empty_cell" in codes(found)
    assert "uneven_trend" in codes(analyse(levels_data([("a", 20, 80), ("b", 80, 20), ("c", 20, 80)])))


@pytest.mark.parametrize("seed", range(12))
def test_a_measurement_agrees_with_scipy_and_statsmodels(seed):
    chance, scale = np.random.default_rng(seed), 10.0 ** (seed - 6)
    cases, controls = (scale * (chance.gamma(3, size=chance.integers(8, 200)) + shift) for shift in (0.5, 0))
    data = measured_data("dose", cases, controls)
    found, test = analyse(data), stats.ttest_ind(cases, controls)
    se = math.sqrt(1 / len(cases) + 1 / len(controls))
    assert (found.mean_cases, found.mean_controls) == pytest.approx((cases.mean(), controls.mean()))
    assert (found.p, math.log(found.odds_ratio_per_sd)) == pytest.approx((test.pvalue, test.statistic * se))
    assert found.skewness_controls == pytest.approx(stats.skew(controls))
    tails = [stats.nct.cdf(test.statistic, test.df, math.log(limit) / se) for limit in (found.lower, found.upper)]
    assert tails == pytest.approx([0.975, 0.025], abs=1e-6)
    is_case = np.arange(len(cases) + len(controls)) < len(cases)
    fit = sm.Logit(is_case, sm.add_constant(np.r_[cases, controls] / found.sd)).fit(disp=0)
    assert (found.logistic_log_odds_ratio, found.logistic_se) == pytest.approx((fit.params[1], fit.bse[1]))


def test_skew_and_groups_that_do_not_overlap_are_warned_of():
    assert "skewed" in codes(analyse(measured_data("x", np.arange(20.0), 1.5 ** np.arange(20))))
    assert codes(analyse(measured_data("x", np.arange(10.0) + 500, np.arange(10.0)))) == ["no_overlap"]


@pytest.mark.parametrize("seed", range(20))
def test_the_adjusted_odds_ratio_agrees_with_statsmodels(seed):
    is_case, exposed, covariates = people(seed, 60 + 40 * seed, 1 + seed % 4)
    data = adjusted_data(is_case, exposed, covariates)
    *numbers, site = map(np.array, covariates.values())
    model = np.column_stack([exposed, *numbers, site == "south", site == "west", np.ones(len(site))])
    fit, found = sm.Logit(is_case, model).fit(disp=0, tol=1e-11), analyse(data)
    figures = found.adjusted_odds_ratio, found.adjusted_lower, found.adjusted_upper
    assert figures == (found.estimate, found.lower, found.upper)
    assert (*np.log(figures), found.p) == pytest.approx((fit.params[0], *fit.conf_int()[0], fit.pvalues[0]), 1e-5)
    first, patterns = data.regression.covariates[0], data.regression.patterns
    assert (first.log_odds_ratio, first.se) == pytest.approx((fit.params[1], fit.bse[1]), 1e-5)
    assert (sum(patterns.controls), Patterns.read(patterns.text)) == ((~is_case).sum(), patterns)
    assert len(patterns.controls) <= MOST_PATTERNS


CASE, EXPOSED, COVARIATES = people(1, 120)
AGE = np.array(COVARIATES["x0"])


@pytest.mark.parametrize(
    ("covariates", "cause"),
    [
        ({"age": [50] * 120}, "Everyone has the same “age”"),
        ({"age": AGE, "born": 2020 - AGE}, "“born” repeats what is in “age”"),
        ({"age": AGE, "copy": 3.0 * EXPOSED}, "Exposure can be worked out"),
        ({"id": [f"p{at}" for at in range(120)]}, "120 categories, and the limit is 20"),
        ({"ward": ["ICU" if case and at % 2 else "day" for at, case in enumerate(CASE)]}, "is “ICU” is a case"),
        ({"age": AGE, "marker": CASE + np.linspace(0, 0.9, 120)}, "“marker”.*separation"),
        ({"age": AGE, "treated": 1.0 * (CASE & (np.arange(120) < 30))}, "“treated”.*separation"),
        ({"age": np.r_[np.nan, AGE[1:]]}, "is no number"),
        ({f"x{at}": np.sin(at * np.arange(120)) for at in range(1, 32)}, "over 30 coefficients"),
    ],
)
def test_covariates_that_cannot_be_fitted_are_refused_by_name(covariates, cause):
    with pytest.raises(InputError, match=cause):
        adjusted_data(CASE, EXPOSED, covariates)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: adjusted_data(CASE, EXPOSED & CASE, COVARIATES), "no exposed controls"),
        (lambda: measured_data("x", np.ones(5), np.ones(5)), "same value"),
        (lambda: measured_data("x", np.ones(5), np.zeros(5)), "does not vary"),
        (lambda: measured_data("x", np.ones(1), np.arange(5)), "At least 2 cases"),
        (lambda: levels_data(SMOKING[:1]), "from 2 to 20"),
        (lambda: levels_data([*SMOKING, ("Heavy", 0, 0)]), "No one is at the level “Heavy”"),
        (lambda: levels_data([("a", 0, 3), ("b", 0, 4)]), "no cases"),
        (lambda: pairs_data(1, 2.5, 3, 4), "Only the case exposed"),
        (lambda: pairs_data(0, 0, 0, 0), "no pairs"),
    ],
)
def test_data_that_give_nothing_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_pairs_give_the_ratio_of_the_discordant_with_its_binomial_interval():
    data, shares = pairs_data(0, 20, 5, 7), stats.binomtest(20, 25)
    found = analyse(data)
    assert pair_counts(data) == (0, 20, 5, 7)
    assert (found.estimate, found.p, found.cmh_chi2) == pytest.approx((4, shares.pvalue, 9))
    assert [found.lower, found.upper] == pytest.approx([share / (1 - share) for share in shares.proportion_ci()])


def test_separation_is_found_just_when_a_linear_programme_finds_it():
    outcomes = set()
    for seed in range(60):
        is_case, exposed, covariates = people(seed, 14 + seed % 20, 3)
        del covariates["site"]
        columns = stats.zscore(np.column_stack([exposed, *covariates.values()]))
        signed = sm.add_constant(columns) * (2 * is_case - 1)[:, None]
        separated = linprog(-signed.sum(axis=0), -signed, np.zeros(len(signed)), bounds=(-1, 1)).fun < -1e-6
        with pytest.raises(InputError, match=r"separation|There are no") if separated else nullcontext():
            adjusted_data(is_case, exposed, covariates)
        outcomes.add(separated)
    assert outcomes == {True, False}
