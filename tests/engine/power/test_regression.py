"""The adjusted regression, against statsmodels, people drawn one by one, and plain sums."""

import itertools
import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from scipy.special import expit

import ccplanner
from benchmarks.caches import forget_answers
from benchmarks.subjects import Population, inputs
from ccplanner.engine import progress
from ccplanner.engine.inference import logistic
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.power.model import remembered_power
from ccplanner.engine.power.regression import RegressionModel

N = "normal"
TESTS = tuple(RegressionModel.tests)
ERRORS = {"sensitivity": 0.8, "specificity": 0.9}


def model_of(exposure, confounders, **more):
    return Entries(exposure=exposure, odds_ratio=2, **inputs(confounders), **more).spec.model


def power(model, test, cases, controls, odds_ratio):
    return float(replace(model, test=test).true_power(SignificanceTest(test, 0.05, 2), cases, controls, odds_ratio))


def by_statsmodels(people, ill):
    with warnings.catch_warnings():
        # It warns of separation, which some tests want.
        warnings.simplefilter("ignore")
        full, null = (sm.GLM(ill, x, sm.families.Binomial()).fit(tol=1e-11) for x in (people, people[:, :-1]))
        at_null = np.append(null.params, 0)
        slope, curvature = full.model.score(at_null), -full.model.hessian(at_null)
    score = math.sqrt(abs(slope @ np.linalg.pinv(curvature) @ slope))
    return {
        "wald": full.tvalues[-1] if full.bse[-1] < 100 else math.nan,
        "score": np.sign(slope[-1]) * score,
        "lr": np.sign(slope[-1]) * math.sqrt(max(null.deviance - full.deviance, 0)),
    }


def assert_as_statsmodels(studies, ill):
    """All the studies are fitted together, over every pattern that any of them has. Returns Wald's z."""
    model, pattern = np.unique(studies.reshape(-1, studies.shape[2]), axis=0, return_inverse=True)
    cases, totals = (
        np.array([np.bincount(row, weights, len(model)) for row in pattern.reshape(len(studies), -1)])
        for weights in (ill, np.ones(len(ill)))
    )
    theirs = [by_statsmodels(people, ill) for people in studies]
    ours = {test: logistic.statistic(test, model, cases, totals) for test in TESTS}
    for test in TESTS:
        np.testing.assert_allclose(ours[test], [one[test] for one in theirs], atol=2e-3, err_msg=test)
    return ours["wald"]


@pytest.mark.parametrize(
    "confounders",
    [
        [(0.3, 2, 2), (0.5, 0.5, 3)],
        [(0.3, 2, 2), (N, 2, 3), (N, 1.5, 0.5)],
        [(0.4, 1.2, 1.2)] * 6 + [(N, 1.2, 0.9)] * 6,
    ],
)
def test_each_statistic_equals_statsmodels(confounders):
    assert_as_statsmodels(*Population(0.3, 1.5, confounders).studies(np.random.default_rng(1), 100, 150, 8))


def test_a_covariates_units_do_not_matter():
    studies, ill = Population(0.3, 2, [(N, 2, 2), (N, 2, 2)]).studies(np.random.default_rng(2), 80, 80, 5)
    assert_as_statsmodels(studies * [1, 12, 0.01, 1] + [0, 1960, 0, 0], ill)


def test_separated_exposure_fails_only_walds_test():
    studies = Population(0.12, 0.2, [(0.4, 2, 2)]).studies(np.random.default_rng(3), 25, 25, 40)
    assert 10 < np.isnan(assert_as_statsmodels(*studies)).sum() < 35


def test_a_separated_or_absent_confounder_fails_no_test():
    studies, ill = Population(0.4, 2, [(0.01, 1, 3), (0.5, 2, 2)]).studies(np.random.default_rng(4), 40, 40, 25)
    among_cases, among_controls = studies[:, :40, 1].sum(axis=1), studies[:, 40:, 1].sum(axis=1)
    assert ((among_cases > 0) & (among_controls == 0)).any() and (among_cases + among_controls == 0).any()
    assert np.isfinite(assert_as_statsmodels(studies, ill)).all()


@pytest.mark.parametrize("size", [1, 1e7])
@pytest.mark.parametrize("present", [[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 0, 1]], ids=["none", "all", "aliased"])
def test_exposure_that_tells_nothing_never_rejects(present, size):
    model = np.array([[1.0, z, x] for z in (0, 1) for x in (0, 1)])
    cases, totals = (size * np.array([counts]) * present for counts in ([5.0, 7, 20, 30], [40.0, 30, 35, 37]))
    wald, *others = (logistic.statistic(test, model, cases, totals)[0] for test in TESTS)
    assert math.isnan(wald) and others == pytest.approx([0, 0], abs=0.01)


@pytest.mark.parametrize("test", TESTS)
def test_idle_confounders_give_the_unadjusted_exact_power(test):
    """The study is large enough that the coefficients themselves cost nothing."""
    exact = ccplanner.power(
        exposure=0.3, odds_ratio=1.2, cases=1500, controls=2500, method="exact", test=test, **ERRORS
    )
    model = model_of(0.3, [(0.4, 1, 1), (N, 1, 1)], **ERRORS)
    assert power(model, test, 1500, 2500, 1.2) == pytest.approx(exact.power, abs=3.5 * 0.002)


@pytest.mark.parametrize("test", TESTS)
def test_alpha_holds_under_strong_confounding(test):
    assert power(model_of(0.3, [(0.4, 4, 4), (N, 2, 2)]), test, 400, 600, 1) == pytest.approx(0.05, abs=0.004)


def test_power_is_that_of_people_with_truly_normal_confounders():
    confounders = [(N, 2, 1.5), (N, 1.5, 2), (N, 0.7, 1.5)]
    slow = Population(0.3, 8, confounders, **ERRORS).wald_power(np.random.default_rng(6), 60, 60, 12_000)
    assert power(model_of(0.3, confounders, **ERRORS), "wald", 60, 60, 8) == pytest.approx(slow, abs=0.01)


def plain_shares(exposure, odds_ratio, confounders, sensitivity=1, specificity=1):
    """Patterns (intercept, confounders, recorded exposure) with their shares of cases and controls, on an even grid."""
    grid = np.linspace(-9, 9, 55)
    laws = [
        list(zip(grid, stats.norm.pdf(grid), strict=True)) if kind == N else [(0, 1 - kind), (1, kind)]
        for kind, _, _ in confounders
    ]
    z, weights = np.array(list(itertools.product(*laws))).transpose(2, 0, 1)
    weights = weights.prod(axis=1) / weights.prod(axis=1).sum()
    to_exposure, to_disease = (z @ np.log([ratios for _, *ratios in confounders])).T
    intercept = optimize.brentq(lambda at: weights @ expit(at + to_exposure) - exposure, -30, 30)
    exposed, groups = expit(intercept + to_exposure), []
    for tilted, theta in ((weights * np.exp(to_disease), odds_ratio), (weights, 1)):
        yes, no = tilted * exposed * theta, tilted * (1 - exposed)
        recorded = np.r_[specificity * no + (1 - sensitivity) * yes, (1 - specificity) * no + sensitivity * yes]
        groups.append(recorded / recorded.sum())
    return np.column_stack([np.ones(2 * len(z)), np.r_[z, z], np.repeat([0, 1], len(z))]), *groups


def plain_gail(model, cases, controls):
    """E, V₀ and V₁, from statsmodels' fits."""
    totals = cases + controls
    null, full = (
        sm.GLM(cases / totals, x, sm.families.Binomial(), var_weights=1000 * totals).fit(tol=1e-10).mu
        for x in (model[:, :-1], model)
    )
    variances = [1 / np.linalg.inv(model.T * (totals * mu * (1 - mu)) @ model)[-1, -1] for mu in (null, full)]
    return [model[:, -1] @ (cases - totals * null), *variances]


# Without misclassification the model fits the shares exactly, which statsmodels takes for separation.
@pytest.mark.filterwarnings("ignore:Perfect separation")
@pytest.mark.parametrize(
    ("exposure", "odds_ratio", "confounders", "errors"),
    [
        (0.3, 2, [(0.4, 3, 5)], {}),
        (0.1, 0.5, [(N, 2, 0.5), (0.2, 4, 3), (0.6, 0.5, 2)], ERRORS),
        (0.2, 3, [(N, 3, 1.5), (0.3, 2, 0.2), (N, 0.5, 4)], {}),
        (0.05, 2, [(N, 10, 10), (0.3, 2, 2)], ERRORS),
    ],
)
def test_the_formula_and_the_crude_ratio_agree_with_plain_sums(exposure, odds_ratio, confounders, errors):
    regression = model_of(exposure, confounders, **errors)
    model, cases, controls = plain_shares(exposure, odds_ratio, confounders, **errors)
    tau, pi = cases @ model[:, -1], controls @ model[:, -1]
    assert regression.crude_odds_ratio(odds_ratio) == pytest.approx(tau * (1 - pi) / (pi * (1 - tau)), rel=5e-4)

    def assert_formula(formula, controls):
        figures = [float(part) for part in (formula.effect, formula.null, formula.alternative)]
        assert figures == pytest.approx(plain_gail(model, cases, 2 * controls), rel=5e-4)

    assert_formula(regression.formula("gail", 2, odds_ratio), controls)


def test_the_reported_se_is_that_of_the_studies_drawn(monkeypatch):
    drawn, statistic = [], logistic.statistic

    def counted(test, model, cases, *others, **named):
        drawn.append(len(cases))
        return statistic(test, model, cases, *others, **named)

    monkeypatch.setattr(logistic, "statistic", counted)
    forget_answers()
    confounders = [(0.4, 1.2, 1.2)] * 3 + [(N, 1.5, 1.5)] * 2
    found = ccplanner.power(exposure=0.3, odds_ratio=1.15, cases=2500, **inputs(confounders))
    simulated, plan = found.simulated_power, found.plan
    each = sum(drawn) / remembered_power.cache_info().misses
    assert each < 64_000
    assert found.simulated_se == pytest.approx(math.sqrt(simulated * (1 - simulated) / each))
    assert plan.power_se == pytest.approx(math.sqrt(plan.power * (1 - plan.power) / each))


@pytest.mark.parametrize(
    "work",
    [
        lambda model: power(model, "lr", 300, 300, 2),
        lambda model: model.formula("gail", np.geomspace(0.1, 10, 1000), 2),
    ],
    ids=["simulation", "formula"],
)
def test_long_work_can_be_stopped_midway(work):
    calls = itertools.count()

    def watcher(task, done):
        if next(calls) == 1:
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.watching(watcher):
        work(model_of(0.3, [(0.3, 2, 2)] * 4 + [(N, 2, 1.5), (N, 1.5, 2)]))
