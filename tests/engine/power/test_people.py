"""The model of any study, against studies drawn one person at a time, and against the quick models."""

import math
import os

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.discrete.conditional_models import ConditionalLogit

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.people import fitting
from ccplanner.engine.people.likelihoods import Conditional, Stratified
from ccplanner.engine.power.large_study import LargeStudy, slope_for
from ccplanner.engine.power.model import remembered_power
from ccplanner.engine.power.people import PeopleModel
from tests import by_person

STUDIES = 1600
IDLE = {"confounders": [0.4], "confounder_exposure": [1], "confounder_disease": [1]}
AGE = {"confounder_names": ["age"], "confounders": ["normal"], "confounder_exposure": [2], "confounder_disease": [3]}
ON_AGE = {"matching": "individual", "match_on": ["age"], **AGE}


@pytest.mark.parametrize("seed", range(len(by_person.COMBINATIONS)))
@pytest.mark.slow
def test_power_is_that_of_studies_drawn_person_by_person(seed):
    inputs = by_person.drawn_study(seed)
    plain, plan = by_person.power(inputs, STUDIES), ccplanner.power(**inputs).plan
    error = math.hypot(math.sqrt(plain * (1 - plain) / STUDIES), plan.power_se)
    assert plan.power == pytest.approx(plain, abs=3.3 * error), inputs


def test_conditional_fits_are_statsmodels():
    chance = np.random.default_rng(3)
    people = chance.normal(size=(3, 80, 3)) + np.array([0.4, 0, 0])[:, None, None]
    fit = ConditionalLogit(np.repeat([1, 0, 0], 80), people.reshape(-1, 3), groups=np.tile(range(80), 3))
    theirs = fit.fit(method="newton", disp=False)
    differences = (people[1:] - people[0]).reshape(-1, 3).T[None]
    ours = fitting.estimates(Conditional(differences, 2), np.zeros(3))
    assert [ours.coefficient[0], ours.standard_error[0]] == pytest.approx([theirs.params[-1], theirs.bse[-1]], rel=0.01)


def test_fits_with_strata_are_statsmodels():
    chance = np.random.default_rng(4)
    ill, stratum = np.tile(np.repeat([1.0, 0.0], [20, 40]), 3), np.repeat(range(3), 60)
    columns = chance.normal(size=(180, 2)) + 0.5 * ill[:, None] + stratum[:, None]
    matrix = np.c_[np.eye(3)[stratum], columns]
    full, without = (sm.Logit(ill, terms).fit(disp=False) for terms in (matrix, matrix[:, :-1]))
    likelihood, start = Stratified(columns.T[None], ill, np.full(3, 60)), np.zeros(5)
    assert fitting.statistic("wald", likelihood, start, start)[0] == pytest.approx(full.tvalues[-1], rel=0.01)
    gain = 2 * (full.llf - without.llf)
    assert fitting.statistic("lr", likelihood, start, start)[0] ** 2 == pytest.approx(gain, rel=0.01)


@pytest.mark.parametrize(
    "study",
    [
        {"design": "matched", "exposure": 0.2, "correlation": 0.3, "odds_ratio": 2, "controls_per_case": 2},
        {"design": "stratified", "exposure": [0.1, 0.3], "case_shares": [2, 1], "odds_ratio": 2},
        {"design": "trend", "exposure": [0.5, 0.3, 0.2], "scores": [0, 1, 4], "odds_ratio": 1.25},
        {"design": "continuous", "odds_ratio": 1.35, "reliability": 0.8},
        {"design": "matched-continuous", "odds_ratio": 1.5, "correlation": 0.4, "case_loss": 0.2, "control_loss": 0.2},
        {"design": "genetic", "allele_frequency": 0.2, "odds_ratio": 1.7, "prevalence": 0.2, "marker_r2": 0.7},
    ],
    ids=lambda study: study["design"],
)
def test_a_covariate_that_bears_on_nothing_leaves_a_quick_models_power(study):
    study = {**study, "cases": 160, "test": "score"}
    assert isinstance(Entries.asked("power", **study, **IDLE).spec.model, PeopleModel)
    assert not isinstance(Entries.asked("power", **study).spec.model, PeopleModel)
    quick = ccplanner.power(**study).plan.power
    assert ccplanner.power(**study, **IDLE).plan.power == pytest.approx(quick, abs=0.016)


def test_a_modifier_is_the_design_of_two_factors():
    shared = {"odds_ratio": 2.5, "cases": 300, "test": "wald"}
    table = ccplanner.power(
        design="interaction", exposure=[0.3, 0.4], main_odds_ratios=[1.5, 2], association=2, **shared
    )
    covariate = {"confounders": [0.4], "confounder_exposure": [2], "confounder_disease": [2]}
    general = ccplanner.power(exposure=0.3, modifier="Confounder 1", main_odds_ratio=1.5, **covariate, **shared)
    assert general.plan.power == pytest.approx(table.plan.power, abs=0.015)


def test_top_against_bottom_is_the_ratio_of_the_cases_in_the_two_tails():
    spec = Entries(design="continuous", quantiles=5, odds_ratio=3).spec
    slope, cut = slope_for(spec.model, 3), stats.norm.ppf(0.8)
    assert stats.norm.sf(cut, slope) / stats.norm.cdf(-cut, slope) == pytest.approx(3)


def test_matched_controls_take_on_the_cases_ages():
    population = by_person.Population(
        {**ON_AGE, "exposure_type": "binary", "exposure": 0.1, "odds_ratio": 2}, np.random.default_rng(0)
    )
    plain = population.controls_for(population.cases(100_000))[:, -1].mean()
    spec = Entries.asked("size", **ON_AGE, exposure=0.1, odds_ratio=2).spec
    assert spec.model.expectations(100, 100, 2).exposure_controls == pytest.approx(plain, abs=0.005)


def test_pairs_that_lose_a_fifth_of_their_people_keep_64_percent_of_their_pairs():
    pairs = {"design": "matched", "exposure": 0.2, "correlation": 0.2, "odds_ratio": 2}
    whole = ccplanner.power(**pairs, cases=192).plan.power
    lossy = ccplanner.power(**pairs, cases=300, case_loss=0.2, control_loss=0.2).plan.power
    assert lossy == pytest.approx(whole, abs=0.006)


def test_sets_of_unequal_size_lie_between_the_two_nearest():
    pairs = {"design": "matched", "exposure": 0.2, "correlation": 0.2, "odds_ratio": 2, "cases": 150}
    one, mixed, two = (ccplanner.power(**pairs, controls=controls).plan.power for controls in (150, 225, 300))
    assert mixed == pytest.approx((one + two) / 2, abs=0.015)


def test_the_result_does_not_depend_on_the_number_of_cores(monkeypatch):
    spec = Entries.asked("power", **ON_AGE, exposure=0.3, odds_ratio=2, cases=60).spec
    powers = set()
    for cores in (1, 3):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        remembered_power.cache_clear()
        powers.add(float(spec.by_test().power(60, 60, 2)))
    assert len(powers) == 1


def test_a_very_large_study_is_planned_by_formula_and_says_so():
    result = ccplanner.size(**ON_AGE, exposure=0.3, odds_ratio=1.03)
    assert (result.plan.basis, result.plan.cases > 40_000) == ("formula", True)
    assert "formula_suffices" in [advisory.code for advisory in result.plan.advisories]


def test_a_very_rare_exposure_is_still_simulated():
    rare = {"design": "matched", "exposure": 0.0002, "correlation": 0, "odds_ratio": 4, "cases": 30_000}
    exact = ccplanner.power(**rare, test="score").plan.power
    adjusted = ccplanner.power(**rare, test="score", **IDLE).plan
    assert (adjusted.basis, adjusted.power) == ("simulated", pytest.approx(exact, abs=0.015))


@pytest.mark.parametrize(("frequency", "controls", "warned"), [(0.3, 3000, False), (0.005, 30_000, True)])
def test_a_warning_of_true_alpha_needs_evidence(frequency, controls, warned):
    study = {"allele_frequency": frequency, "odds_ratio": 1.5, "alpha": 5e-8, "cases": 1000, "controls": controls}
    plan = ccplanner.power(design="genetic", **study).plan
    assert any(one.code == "alpha_unchecked" and one.severity == "warning" for one in plan.advisories) == warned


@pytest.mark.parametrize("link", [{"confounder_r2": 0.4}, {"matching": "individual", "correlation": 0.5}])
def test_an_unnamed_factor_shares_out_a_genotypes_variance_and_adds_none(link):
    study = {"odds_ratio": 1.6, "cases": 250, "test": "score", **link}
    gene = ccplanner.power(exposure_type="genotype", allele_frequency=0.3, **study)
    levels = ccplanner.power(exposure_type="levels", exposure=[0.49, 0.42, 0.09], **study)
    assert gene.plan.power == pytest.approx(levels.plan.power, abs=0.012)


@pytest.mark.parametrize(
    ("given", "wanted"),
    [({"reliability": 0.7}, "--exposure-type measured"), ({**AGE, "match_on": ["age"]}, "--matching individual or")],
)
def test_an_input_of_another_design_is_refused_with_the_choice_that_takes_it(given, wanted):
    with pytest.raises(ccplanner.InputError, match=wanted):
        ccplanner.size(exposure=0.2, odds_ratio=2, **given)


def test_the_slope_behind_top_against_bottom_gives_that_odds_ratio_in_a_much_larger_sample():
    covariates = {"confounders": ["normal", 0.3], "confounder_exposure": [1.5, 2], "confounder_disease": [2, 3]}
    inputs = {"matching": "individual", "exposure_type": "measured", "quantiles": 4, "odds_ratio": 2, "cases": 300}
    study = LargeStudy(Entries.asked("power", **inputs, **covariates).spec.model, 2)
    assert study.expected(1, 2**19).full.parameters[0, -1] == pytest.approx(np.log(2), rel=0.004)
