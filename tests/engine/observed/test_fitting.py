"""A pilot's own regression, against statsmodels and against figures from R."""

import math
from itertools import combinations, product

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import logsumexp
from statsmodels.discrete.conditional_models import ConditionalLogit

import ccplanner
from ccplanner.engine.observed import grouped
from tests.files.pilots import lines

READINGS = {
    "binary": {"exposure_column": "smoker"},
    "levels": {"exposure_column": "drinks", "levels": [0, 2, 7]},
    "doses": {"exposure_column": "drinks", "levels": [0, 2, 7], "scores": [0, 2, 7]},
    "measured": {"exposure_column": "marker", "measured": True},
    "log": {"exposure_column": "marker", "log": True},
    "quantiles": {"exposure_column": "marker", "quantiles": 3},
}


def pilot(seed, groups, smallest, largest):
    """Groups of unequal size, each with any number of cases, so that some have no case or no control."""
    chance = np.random.default_rng(seed)
    group = np.arange(groups).repeat(chance.integers(smallest, largest + 1, groups))
    shared, count = chance.normal(size=groups)[group], len(group)
    age = (50 + 10 * chance.normal(size=count) + 5 * shared).round(1)
    marker = np.exp(0.5 * chance.normal(size=count) + 0.3 * shared + age / 50).round(3)
    smoker, drinks = 1 * (chance.normal(size=count) + shared > 0.3), chance.choice([0, 2, 7], count)
    log_odds = 0.7 * smoker + 0.1 * drinks + 0.2 * marker + 0.02 * age + 0.5 * shared - 2.8
    case = 1 * (chance.logistic(size=count) < log_odds)
    site = chance.choice(list("abc"), count)
    return {"unit": group, "case": case, "smoker": smoker, "drinks": drinks, "marker": marker, "age": age, "site": site}


def written(tmp_path, columns):
    path = tmp_path / "pilot.csv"
    path.write_text(lines(",".join(columns), zip(*columns.values(), strict=True)))
    return path


def terms(people, kind):
    marker = people["marker"]
    third = np.searchsorted(np.quantile(marker[people["case"] == 0], [1 / 3, 2 / 3]), marker)
    return {
        "binary": [people["smoker"]],
        "levels": [np.searchsorted([0, 2, 7], people["drinks"])],
        "doses": [people["drinks"]],
        "measured": [marker],
        "log": [np.log(marker)],
        "quantiles": [third == 1, third == 2],
    }[kind]


def by_statsmodels(people, grouping, columns):
    """The coefficients, their SEs and the log likelihood."""
    if grouping == "set":
        mixed = np.array([0 < people["case"][people["unit"] == unit].mean() < 1 for unit in people["unit"]])
        matrix = np.column_stack(columns).astype(float)[mixed]
        model = ConditionalLogit(people["case"][mixed], matrix, groups=people["unit"][mixed])
    else:
        units = people["unit"] * (grouping == "stratum")
        model = sm.Logit(people["case"], np.column_stack([units[:, None] == np.unique(units), *columns]).astype(float))
    fitted = model.fit(method="newton", disp=False)
    return fitted.params, fitted.bse, model.loglike(fitted.params)


def grouped_by(grouping):
    return {"set_column": "none"} if grouping == "none" else {f"{grouping}_column": "unit"}


@pytest.mark.parametrize(("grouping", "kind"), list(product(("none", "stratum", "set"), READINGS)))
@pytest.mark.parametrize("adjusted", [False, True])
def test_each_exposure_with_each_grouping_agrees_with_statsmodels(tmp_path, grouping, kind, adjusted):
    people = pilot(len(kind) + adjusted, *((35, 2, 6) if grouping == "set" else (4, 40, 70)))
    reading = READINGS[kind] | grouped_by(grouping) | ({"adjust_for": ["age", "site"]} if adjusted else {})
    found = ccplanner.analyse(written(tmp_path, people), confidence=0.9, **reading)
    covariates = [people["age"] / 10 - 5, people["site"] == "a", people["site"] == "b"] * adjusted
    slopes, errors, _ = by_statsmodels(people, grouping, covariates + terms(people, kind))
    if found.adjusted_odds_ratio is None:
        assert (grouping, adjusted) == ("none", False)
        per = found.sd or 1
        assert (found.logistic_log_odds_ratio / per, found.logistic_se / per) == pytest.approx((slopes[-1], errors[-1]))
    else:
        limits = np.exp(slopes[-1] + np.array([0, -1, 1]) * 1.6448536 * errors[-1])
        assert (found.adjusted_odds_ratio, found.adjusted_lower, found.adjusted_upper) == pytest.approx(
            limits, rel=2e-5
        )


@pytest.mark.parametrize("grouping", ["stratum", "set"])
def test_each_level_and_the_departure_from_a_trend_allow_for_the_groups(tmp_path, grouping):
    people = pilot(5, *((35, 2, 6) if grouping == "set" else (4, 40, 70)))
    found = ccplanner.analyse(written(tmp_path, people), adjust_for="age", **READINGS["doses"], **grouped_by(grouping))
    age, drinks = people["age"] / 10 - 5, people["drinks"]
    slopes, _, free = by_statsmodels(people, grouping, [age, drinks == 2, drinks == 7])
    assert [row.odds_ratio for row in found.by_level] == pytest.approx([1, *np.exp(slopes[-2:])], rel=1e-5)
    assert found.departure_chi2 == pytest.approx(
        2 * (free - by_statsmodels(people, grouping, [age, drinks])[2]), abs=1e-6
    )


def test_sets_with_many_cases_have_the_likelihood_of_every_choice_of_them():
    chance = np.random.default_rng(2)
    groups, is_case = np.arange(3).repeat(11), np.concatenate([np.arange(11) < cases for cases in (4, 7, 10)])
    columns = chance.normal(size=(33, 2)) + 0.5 * is_case[:, None] + 1e3 * groups[:, None]
    best = grouped.fit(columns, is_case, groups, in_sets=True)

    def log_likelihood(slopes):
        sets = [((columns @ slopes)[groups == one], is_case[groups == one]) for one in range(3)]
        return sum(odds[ill].sum() - logsumexp([*map(sum, combinations(odds, ill.sum()))]) for odds, ill in sets)

    assert best.log_likelihood == pytest.approx(log_likelihood(best.slopes))
    assert max(log_likelihood(best.slopes + step) for step in 1e-3 * np.r_[np.eye(2), -np.eye(2)]) < best.log_likelihood


def test_doses_give_the_trend_test_of_r(tmp_path):
    path = tmp_path / "levels.csv"
    path.write_text("dose,cases,controls\n0,10,40\n5,20,20\n20,15,10\n")
    even, doses = (ccplanner.analyse(path, exposure_as="levels", scores=scores) for scores in (None, [0, 5, 20]))
    # prop.trend.test(c(10, 20, 15), c(50, 40, 25), c(0, 5, 20))
    assert doses.trend_chi2 == pytest.approx(9.904250, abs=1e-5)
    assert "--scores 0 5 20" in " ".join(even.reading_notes)


def test_small_strata_are_not_given_an_intercept_each(tmp_path):
    path = written(tmp_path, pilot(1, 60, 2, 4))
    for reading in READINGS["measured"], READINGS["binary"]:
        as_strata, as_sets = (ccplanner.analyse(path, **reading, **grouped_by(way)) for way in ("stratum", "set"))
        assert as_strata.adjusted_odds_ratio == pytest.approx(as_sets.adjusted_odds_ratio)


def test_a_matching_factor_is_passed_over_as_a_covariate(tmp_path):
    people = pilot(1, 60, 2, 4)
    path, reading = written(tmp_path, people | {"sex": people["unit"] % 2}), READINGS["log"] | grouped_by("set")
    found = ccplanner.analyse(path, adjust_for=["sex", "age"], **reading)
    assert (found.adjusted_for, found.estimate) == (
        ("age",),
        ccplanner.analyse(path, adjust_for="age", **reading).estimate,
    )
    assert "“sex” is the same throughout each set, which already allows for it." in found.reading_notes
    assert "Adjusted for “sex”" not in " ".join(found.reading_notes)


@pytest.mark.parametrize("grouping", ["stratum", "set"])
@pytest.mark.parametrize(
    ("column", "make", "cause"),
    [
        ("age", lambda one: one["age"] / 100 + one["case"] + one["unit"] / 2, "“age”, alone or with the rest"),
        ("age", lambda one: one["marker"] + one["unit"], "Exposure can be worked out from"),
        ("marker", lambda one: one["unit"] + 0.5, "has the same “marker”"),
        ("marker", lambda one: one["marker"] / 100 + one["case"], "The exposure, “marker”, alone or with the rest"),
    ],
)
def test_what_leaves_no_answer_is_named(tmp_path, grouping, column, make, cause):
    people = pilot(3, *((60, 2, 5) if grouping == "set" else (4, 40, 70)))
    path = written(tmp_path, people | {column: make(people)})
    with pytest.raises(ccplanner.InputError, match=cause):
        ccplanner.analyse(path, adjust_for=["site", "age"], **READINGS["measured"], **grouped_by(grouping))


def test_zeros_are_never_dropped_for_a_logarithm_and_ties_make_fewer_groups(tmp_path):
    people = pilot(3, 1, 200, 200)
    floor = np.quantile(people["marker"][people["case"] == 0], 0.6)
    path = written(tmp_path, people | {"marker": (people["marker"] - floor).clip(0).round(2)})
    with pytest.raises(ccplanner.InputError, match="no logarithm"):
        ccplanner.analyse(path, **READINGS["log"])
    found = ccplanner.analyse(path, exposure_column="marker", quantiles=4)
    assert (len(found.by_level), found.people_used, "per level" in repr(found)) == (3, 200, True)


def test_the_units_of_a_measurement_change_nothing(tmp_path):
    people, reading = pilot(4, 60, 2, 4), READINGS["measured"] | grouped_by("set")
    plain, tiny = (
        ccplanner.analyse(written(tmp_path, people | {"marker": people["marker"] * unit}), **reading)
        for unit in (1, 1e-9)
    )
    assert (tiny.estimate, tiny.lower, tiny.adjusted_odds_ratio) == pytest.approx(
        (plain.estimate, plain.lower, math.inf)
    )


def test_quantiles_with_no_case_at_the_bottom_give_a_trend(tmp_path):
    path = written(tmp_path, {"case": [0] * 40 + [1] * 28, "exposure": [*range(40), *range(12, 40)]})
    found = ccplanner.analyse(path, quantiles=4)
    assert ([row.cases for row in found.by_level], found.estimate_by) == ([0, 8, 10, 10], "trend")


def test_a_second_column_of_sets_is_no_sign_that_the_matching_was_ignored(tmp_path):
    people = pilot(1, 60, 2, 4)
    found = ccplanner.analyse(
        written(tmp_path, people | {"pair": people["unit"]}), set_column="unit", **READINGS["log"]
    )
    assert "matching_ignored" not in [advisory.code for advisory in found.advisories]
