import json
import math
from dataclasses import fields

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, special, stats
from scipy.stats.contingency import odds_ratio
from statsmodels.stats.contingency_tables import StratifiedTable, Table2x2
from statsmodels.stats.proportion import proportion_confint

from ccplanner import Analysis
from ccplanner.engine import progress
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.likelihood import log_likelihoods, same_margins
from ccplanner.report.wording.findings import advisories

BILLION = 10**9
BCG = [
    (1, 1, 11719, 7593),
    (14, 11, 10184, 7143),
    (22, 28, 7561, 5611),
    (28, 16, 8117, 2208),
    (19, 20, 5588, 2438),
    (11, 36, 1625, 4356),
    (6, 47, 1234, 5245),
]
WHICKHAM = [
    (2, 1, 53, 61),
    (3, 5, 121, 152),
    (14, 7, 95, 114),
    (27, 12, 103, 66),
    (51, 40, 64, 81),
    (29, 101, 7, 28),
    (13, 64, 0, 0),
]
BOOK = "Clayton and Hills, Statistical Models in Epidemiology, chapter 17"
R = "R, mantelhaen.test and glm"
REFERENCE = [
    (BOOK, [(90, 84, 165, 307)], 0.9, 0.02, {"odds_ratio": 1.99, "woolf_lower": 1.48, "woolf_upper": 2.67}),
    (BOOK, [(90, 84, 165, 307)], 0.9, 0.02, {"score_chi2": 14.97}),
    (BOOK, [(101, 159, 46028, 34594)], 0.95, 5e-4, {"se_log": 0.127}),
    (BOOK, [(3, 1, 1, 19)], 0.9, 5e-4, {"odds_ratio": 57, "conditional_odds_ratio": 37.345, "exact_lower": 2.44}),
    (BOOK, [(3, 1, 1, 19)], 0.9, 0.1, {"exact_upper": 1534.1}),
    (BOOK, [(3, 1, 1, 19)], 0.95, 1e-6, {"fisher_p": 0.007623}),
    ("SciPy", [(688, 21, 650, 59)], 0.95, 1e-5, {"conditional_odds_ratio": 2.971634}),
    ("SciPy", [(688, 21, 650, 59)], 0.95, 1e-5, {"exact_lower": 1.755641, "exact_upper": 5.210669}),
    ("SciPy", [(34, 12, 76, 0)], 0.95, 1e-4, {"conditional_odds_ratio": 0, "exact_lower": 0, "exact_upper": 0.1756}),
    ("R, glm", [(2, 3, 2, 6)], 0.95, 1e-4, {"logistic_log_odds_ratio": 0.6931, "logistic_se": 1.2247}),
    (R, BCG, 0.95, 1e-4, {"mh_odds_ratio": 0.58737, "mh_lower": 0.446695, "mh_upper": 0.772346}),
    (R, BCG, 0.95, 1e-4, {"cmh_chi2": 15.267944, "conditional_odds_ratio": 0.57869}),
    (R, BCG, 0.95, 1e-4, {"logistic_log_odds_ratio": -0.547065, "logistic_se": 0.14091}),
    (R, WHICKHAM, 0.95, 2e-4, {"mh_odds_ratio": 1.52783, "cmh_chi2": 5.84426, "conditional_odds_ratio": 1.5303}),
    (R, WHICKHAM, 0.95, 2e-4, {"logistic_log_odds_ratio": 0.427406, "logistic_se": 0.177025}),
    (R, WHICKHAM, 0.95, 2e-4, {"exact_lower": 1.0689, "exact_upper": 2.2034}),
]

small = st.one_of(st.integers(0, 3), st.integers(0, 40))
positive = st.one_of(st.integers(1, 9), st.integers(1, 500))
levels = st.sampled_from([0.95, 0.9, 0.5, 0.999999])
fewer = settings(max_examples=settings().max_examples // 4)


def as_json(found):
    return Analysis(**vars(found), advisories=advisories(found.findings), reading_notes=(), missing_rows=0).to_dict()


def tables(counts, *more):
    return st.tuples(counts, counts, counts, counts, *more)


def run(rows, sampling="controls", **options):
    return analyse(EarlierData(tuple(Stratum(f"s{i}", *row) for i, row in enumerate(rows)), sampling, **options))


def codes(found):
    return {advisory.code for advisory in found.findings}


def square(row):
    return np.reshape(row[:4], (2, 2))


def has_margins(row):
    return square(row).sum(0).all() and square(row).sum(1).all()


def close(value, rel=1e-6):
    """Without the absolute allowance, which would pass any tiny p-value."""
    return approx(value, rel=rel, abs=1e-290)


def listed(rows):
    """Every total of exposed cases, less the total seen, with its log weight at θ = 1."""
    first, total = 0, np.zeros(1)
    for a, b, c, d, *sets in rows:
        j = np.arange(-min(a, d), min(b, c) + 1)
        logs = -sum(special.gammaln(cell + 1) for cell in (a + j, b - j, c - j, d + j))
        for _ in range(sets[0] if sets else 1):
            short, long = sorted((total, logs), key=len)
            first, total = first + j[0], np.full(len(short) + len(long) - 1, -np.inf)
            for i, term in enumerate(short):
                total[i : i + len(long)] = np.logaddexp(total[i : i + len(long)], long + term)
    return first + np.arange(len(total)), total


def check_by_enumeration(found, rows, rel=1e-6):
    k, logs = listed(rows)
    if len(k) == 1:
        assert found.conditional_odds_ratio is found.exact_lower is found.exact_p is found.estimate is None
        return

    def law(theta):
        return special.softmax(logs + k * math.log(theta))

    for seen, lower, upper in ((1, found.exact_lower, found.exact_upper), (0.5, found.midp_lower, found.midp_upper)):
        for limit, beyond, open_end, extreme in ((lower, k > 0, k[0] == 0, 0), (upper, k < 0, k[-1] == 0, math.inf)):
            if open_end:
                assert limit == found.conditional_odds_ratio == extreme
            else:
                assert law(limit) @ (beyond + seen * (k == 0)) == close((1 - found.data.confidence) / 2, rel)
    if k[0] < 0 < k[-1]:
        assert law(found.conditional_odds_ratio) @ k == approx(0, abs=rel * 10)
    p = law(1)
    here, smaller = p[k == 0].item(), min(p[k > 0].sum(), p[k < 0].sum())
    assert found.exact_p == close(p[p <= here * (1 + 1e-7)].sum(), rel)
    assert found.exact_central_p == close(min(2 * (smaller + here), 1), rel)
    if found.informative_sets is None:
        assert (found.fisher_p, found.fisher_central_p) == (found.exact_p, found.exact_central_p)
        assert found.midp_p == close(2 * smaller + here, rel)


@pytest.mark.parametrize(("source", "rows", "confidence", "tolerance", "expected"), REFERENCE)
def test_reference_figures(source, rows, confidence, tolerance, expected):
    found = as_json(run(rows, confidence=confidence))
    assert {key: found[key] for key in expected} == approx(expected, abs=tolerance), source


@given(tables(st.one_of(positive, st.integers(1, 5_000_000))), levels)
def test_large_sample_figures(row, confidence):
    found, table, alpha = run([row], confidence=confidence), Table2x2(square(row)), 1 - confidence
    assert (found.odds_ratio, found.se_log) == close((table.oddsratio, table.log_oddsratio_se))
    assert (found.woolf_lower, found.woolf_upper) == close(table.oddsratio_confint(alpha))
    assert found.error_factor == close(table.oddsratio_confint(alpha)[1] / table.oddsratio)
    assert found.wald_p == close(table.oddsratio_pvalue())
    assert (found.logistic_log_odds_ratio, found.logistic_se) == approx((table.log_oddsratio, table.log_oddsratio_se))
    assert found.estimate_by == ("woolf" if min(row) >= 5 else "exact")


@given(tables(st.one_of(small, st.integers(0, 5_000_000))))
def test_chi_squared_tests_and_exposure(row):
    assume(has_margins(row))
    found, n = run([row]), sum(row)
    for name, form in (("score", "pearson"), ("lr", "log-likelihood")):
        expected = stats.chi2_contingency(square(row), correction=False, lambda_=form)
        assert getattr(found, f"{name}_chi2") == approx(expected.statistic, abs=1e-7, rel=1e-7)
        assert getattr(found, f"{name}_p") == approx(expected.pvalue, abs=1e-4)
    law = stats.hypergeom(float(n), float(row[0] + row[1]), float(row[0] + row[2]))
    assert found.conditional_score_chi2 == approx((row[0] - law.mean()) ** 2 / law.var(), rel=1e-6, abs=1e-9)
    wilson = proportion_confint(row[2], row[2] + row[3], method="wilson")
    assert (found.exposure, found.exposure_lower, found.exposure_upper) == approx((row[2] / sum(row[2:]), *wilson))


@fewer
@given(tables(small))
def test_exact_figures_equal_scipys(row):
    assume(has_margins(row))
    found, expected = run([row]), odds_ratio(square(row))
    assert found.conditional_odds_ratio == close(expected.statistic)
    assert (found.exact_lower, found.exact_upper) == close(tuple(expected.confidence_interval()))
    assert found.fisher_p == close(stats.fisher_exact(square(row)).pvalue)


@given(tables(st.one_of(small, st.integers(0, 3000))), levels)
@example((400, 100, 100, 400), 0.95)
@example((0, 300, 300, 0), 0.95)
@example((0, 0, 0, 0), 0.95)
def test_one_table_by_enumeration(row, confidence):
    check_by_enumeration(run([row], confidence=confidence), [row])


@pytest.mark.parametrize(
    "row",
    [(10000, 41000, 20000, 93000), (205_000, 1_000_000, 400_000, 2_000_000), (3, 2_000_000, 40, 3_000_000)],
)
def test_large_tables_by_enumeration(row):
    found = run([row])
    check_by_enumeration(found, [row], rel=1e-5)
    assert found.fisher_p == close(stats.fisher_exact(square(row)).pvalue)


def test_a_billion_in_each_cell_agrees_with_the_normal_law():
    row = (BILLION, BILLION, BILLION, BILLION - 400_000)
    found, table = run([row]), Table2x2(square(row).astype(float))
    assert (found.midp_lower, found.midp_upper) == close(table.oddsratio_confint(), 1e-9)
    assert found.midp_p == close(table.oddsratio_pvalue(), 1e-5)


@given(st.lists(tables(small, st.integers(1, 3)), min_size=2, max_size=4), levels)
@example([(40, 3, 5, 40, 3), (30, 1, 9, 33, 2)], 0.95)
def test_strata_by_enumeration(rows, confidence):
    check_by_enumeration(run(rows, confidence=confidence), rows)


def test_wide_strata_by_enumeration():
    rows = [(900, 700, 800, 1100), (1500, 900, 1000, 1200), (3, 0, 1, 9)]
    check_by_enumeration(run(rows, confidence=0.999999), rows)


@given(st.lists(tables(st.integers(0, 2), st.integers(1, 60)), min_size=1, max_size=5), levels)
def test_matched_sets_by_enumeration(rows, confidence):
    found = run(rows, "matched", confidence=confidence)
    check_by_enumeration(found, rows)
    assert found.informative_sets == sum(row[4] for row in rows if has_margins(row))
    assert (found.estimate_by, found.estimate) == ("exact", found.conditional_odds_ratio)
    assert found.woolf_lower is found.score_p is found.fisher_p is found.logistic_se is None
    assert found.homogeneity_p is found.woolf_summary_odds_ratio is found.exposure_lower is None


@pytest.mark.parametrize(("up", "down"), [(29, 3), (300_000, 290_000), (BILLION, 2), (BILLION, BILLION - 99_999)])
def test_pairs_follow_the_binomial_law(up, down):
    found = run([(1, 0, 0, 1, up), (0, 1, 1, 0, down), (1, 0, 1, 0, 77)], "matched", confidence=0.999)
    assert (found.estimate, found.mh_odds_ratio) == close((up / down, up / down))
    assert found.cmh_chi2 == close((up - down) ** 2 / (up + down))
    assert stats.binom.cdf(down, up + down, 1 / (1 + found.lower)) == close(0.0005)
    assert stats.binom.sf(down - 1, up + down, 1 / (1 + found.upper)) == close(0.0005)
    assert (found.p, found.exact_p) == close((2 * stats.binom.cdf(down, up + down, 0.5),) * 2, 1e-5)


def test_logistic_regression_squares_the_odds_ratio_of_pairs():
    found = run([(1, 0, 0, 1, 30), (0, 1, 1, 0, 10)])
    assert found.logistic_log_odds_ratio == approx(math.log(9))
    assert (found.estimate_by, found.estimate) == ("exact", approx(3))
    assert "sparse_strata" in codes(found)


@given(st.lists(tables(st.one_of(small, positive), st.integers(1, 3)), min_size=2, max_size=5))
def test_strata_equal_statsmodels(rows):
    used = [row[:4] for row in rows for _ in range(row[4]) if has_margins(row)]
    assume(len(used) > 1 and any(a * d for a, _, _, d in used) and any(b * c for _, b, c, _ in used))
    found, expected = run(rows), StratifiedTable([square(row) for row in used])
    assert found.mh_odds_ratio == close(expected.oddsratio_pooled)
    assert (found.mh_lower, found.mh_upper) == close(expected.oddsratio_pooled_confint())
    assert (found.cmh_chi2, found.cmh_p) == approx(
        (expected.test_null_odds().statistic, expected.test_null_odds().pvalue), abs=1e-7
    )
    # statsmodels divides by θ − 1.
    if abs(expected.oddsratio_pooled - 1) > 1e-3:
        test = expected.test_equal_odds(adjust=True)
        assert (found.homogeneity_chi2, found.homogeneity_p) == approx((test.statistic, test.pvalue), 1e-6, 1e-4)
    assert found.homogeneity_df == len(used) - 1
    outcomes = np.array([pair for a, b, c, d in used for pair in ((a, c), (b, d))])
    design = np.column_stack([np.tile([1, 0], len(used)), np.repeat(np.eye(len(used)), 2, axis=0)])
    model = sm.GLM(outcomes, design, sm.families.Binomial())
    fit = optimize.minimize(
        lambda x: -model.loglike(x),
        np.zeros(len(used) + 1),
        jac=lambda x: -model.score(x),
        hess=lambda x: -model.hessian(x),
        method="trust-exact",
        options={"gtol": 1e-7},
    )
    se = math.sqrt(np.linalg.inv(-model.hessian(fit.x))[0, 0])
    assert (found.logistic_log_odds_ratio, found.logistic_se) == approx((fit.x[0], se), rel=1e-5, abs=1e-5)


def test_woolf_summary_and_forest():
    rows = [(10, 20, 30, 45), (9, 4, 12, 20), (0, 6, 7, 8), (5, 5, 0, 0)]
    found, full = run(rows), [Table2x2(square(row)) for row in rows[:2]]
    weights = [table.log_oddsratio_se**-2 for table in full]
    mean = np.average([table.log_oddsratio for table in full], weights=weights)
    limits = np.exp(stats.norm.interval(0.95, mean, sum(weights) ** -0.5))
    assert found.woolf_summary_odds_ratio == close(math.exp(mean))
    assert [found.woolf_summary_lower, found.woolf_summary_upper] == close(limits)
    assert {"woolf_strata_left_out", "uninformative_strata"} <= codes(found)
    first, _, empty, idle = found.by_stratum
    assert (first.name, first.odds_ratio) == ("s0", 0.75)
    assert (first.lower, first.upper) == close(full[0].oddsratio_confint())
    assert first.weight == close((600 / 105) / (600 / 105 + 48 / 45 + 42 / 21))
    assert (empty.lower, empty.upper) == close(tuple(odds_ratio(square(rows[2])).confidence_interval()))
    assert (idle.odds_ratio, idle.lower, idle.weight) == (None, None, 0)


@pytest.mark.parametrize("sampling", ["controls", "matched", "denominators"])
def test_sets_stand_for_repeated_rows(sampling):
    one, other = (4, 6, 9, 30), (1, 2, 8, 3)
    short, long = (as_json(run(rows, sampling)) for rows in ([(*one, 3), other], [one] * 3 + [other]))
    numbers = [key for key, value in long.items() if not isinstance(value, list | str)]
    assert [short[key] for key in numbers] == approx([long[key] for key in numbers])


def profile_by_search(row, beta):
    a, b, c, d = row

    def loss(x):
        return -(special.log_expit([x + beta, -x - beta, x, -x]) @ np.array(row))

    best = sum(special.xlogy(x, x / n) for x, n in ((a, a + b), (b, a + b), (c, c + d), (d, c + d)))
    return -optimize.minimize_scalar(loss).fun - best


@given(tables(small))
def test_likelihoods_and_support(row):
    assume(has_margins(row))
    betas, (k, logs), found = np.array([-6, -0.3, 0, 2, 9]), listed([row]), run([row])
    profile, conditional, gaussian = log_likelihoods(Stratum("", *row), betas)
    assert profile == approx([profile_by_search(row, beta) for beta in betas], abs=1e-7)

    def loss(beta):
        return -special.log_softmax(logs + k * beta)[k == 0].item()

    least = optimize.minimize_scalar(loss).fun if min(row) else 0
    assert conditional == approx([least - loss(beta) for beta in betas], abs=1e-7)
    if min(row):
        table = Table2x2(square(row))
        assert gaussian == approx(-0.5 * ((betas - table.log_oddsratio) / table.log_oddsratio_se) ** 2)
    else:
        assert gaussian is None
    assert found.support_lower <= found.odds_ratio <= found.support_upper
    for limit in {found.support_lower, found.support_upper} - {found.odds_ratio}:
        assert profile_by_search(row, math.log(limit)) == approx(-math.log(8))


def test_the_books_small_table():
    table = Stratum("", 3, 1, 1, 19)
    counts, probabilities = same_margins(table, 1)
    assert list(counts) == [0, 1, 2, 3, 4]
    assert probabilities == approx([0.455957, 0.429136, 0.107284, 0.007529, 0.000094], abs=1e-6)
    assert log_likelihoods(table, np.zeros(1))[1] == approx([-4.252], abs=5e-4)


@given(tables(small), st.sampled_from([0.01, 1, 7.5]))
def test_same_margins(row, theta):
    (counts, probabilities), (k, logs) = same_margins(Stratum("", *row), theta), listed([row])
    assert list(counts) == list(row[0] + k)
    assert probabilities == close(special.softmax(logs + k * math.log(theta)))


def test_curves_at_the_extremes():
    assert list(same_margins(Stratum("", 1, 1, 1, 1), 0)[1]) == [1, 0, 0]
    assert list(same_margins(Stratum("", 1, 1, 1, 1), math.inf)[1]) == [0, 0, 1]
    assert not log_likelihoods(Stratum("", 3, 4, 0, 0), np.ones(2))[0].any()
    assert np.isfinite(log_likelihoods(Stratum("", BILLION, 1, 1, BILLION), np.array([-300, 300]))).all()
    with pytest.raises(ValueError, match="300"):
        log_likelihoods(Stratum("", 1, 1, 1, 1), np.array([math.inf]))


def test_known_denominators():
    found = run([(101, 159, 46028, 34594)], "denominators")
    # The standard errors are from Clayton and Hills.
    assert found.rate_ratio_se_log == approx(0.127, abs=5e-4)
    assert dict(found.sampled_se) == approx({1: 0.179, 2: 0.155, 5: 0.139}, abs=5e-4)
    one, other = 101 / 46028, 159 / 34594
    assert (found.rate_exposed, found.rate_unexposed, found.estimate) == close((one, other, one / other))
    limits = np.exp(stats.norm.interval(0.95, math.log(one / other), math.sqrt(1 / 101 + 1 / 159)))
    assert [found.lower, found.upper] == close(limits)
    limits = stats.norm.interval(0.95, one - other, math.sqrt(one / 46028 + other / 34594))
    assert (found.rate_difference_lower, found.rate_difference_upper) == close(limits)
    assert (found.estimate_by, found.odds_ratio, found.exact_lower) == ("rate-ratio", None, None)


@given(st.integers(0, 4), st.integers(1, 500), st.floats(0.01, 1e6), st.floats(0.01, 1e6), st.booleans())
def test_few_cases_have_exact_rate_limits(few, many, t1, t0, swap):
    a, b = (many, few) if swap else (few, many)
    found = run([(a, b, t1, t0)], "denominators")
    lower = stats.betaprime.ppf(0.025, a, b + 1) if a else 0
    upper = stats.betaprime.ppf(0.975, a + 1, b) if b else math.inf
    assert (found.rate_ratio_lower, found.rate_ratio_upper) == close((lower * t0 / t1, upper * t0 / t1))
    tails = stats.binom.cdf(a, a + b, t1 / (t1 + t0)), stats.binom.cdf(b, a + b, t0 / (t1 + t0))
    assert found.p == approx(min(2 * min(tails), 1), rel=1e-5, abs=1e-200)


def test_no_cases_is_not_a_rate_known_exactly():
    found = run([(0, 0, 10, 20)], "denominators")
    assert (found.rate_difference_lower, found.rate_difference_upper) == close((-math.log(40) / 20, math.log(40) / 10))
    assert found.estimate is None


def test_mantel_haenszel_rate_ratio():
    found = run([(10, 10, 100, 300), (40, 5, 100, 25), (0, 0, 0, 50)], "denominators")
    top, bottom = 10 * 0.75 + 40 * 0.2, 10 * 0.25 + 5 * 0.8
    se = math.sqrt((20 * 0.25 * 0.75 + 45 * 0.8 * 0.2) / (top * bottom))
    assert (found.estimate, found.mh_rate_ratio, found.rate_ratio) == close((top / bottom, top / bottom, 6.25))
    assert [found.lower, found.upper] == close(np.exp(stats.norm.interval(0.95, math.log(top / bottom), se)))
    assert {"confounding", "uninformative_strata"} <= codes(found)


def test_strata_with_no_exposed_cases_have_an_exact_rate_limit():
    found = run([(0, 4, 10, 30), (0, 7, 5, 2.5)], "denominators")
    assert found.estimate == found.lower == 0
    assert (1 + found.upper / 3) ** -4 * (1 + 2 * found.upper) ** -7 == close(0.025)


def test_controls_split_the_person_time():
    found = run([(900, 800, 150, 350)], person_time=1e5)
    assert (found.rate_exposed, found.rate_unexposed) == close((900 / 3e4, 800 / 7e4))
    random, n = np.random.default_rng(1), 200_000
    share = random.binomial(500, 0.3, n) / 500
    spread = np.std(random.poisson(900, n) / share - random.poisson(800, n) / (1 - share)) / 1e5
    limits = stats.norm.interval(0.95, 900 / 3e4 - 800 / 7e4, spread)
    assert (found.rate_difference_lower, found.rate_difference_upper) == close(limits, 0.01)


@pytest.mark.parametrize(
    ("rows", "sampling", "by", "expected"),
    [
        ([(90, 84, 165, 307)], "controls", "woolf", set()),
        ([(3, 1, 1, 19)], "controls", "exact", {"small_cell"}),
        ([(34, 12, 76, 0)], "controls", "exact", {"empty_cell"}),
        ([(3, 4, 0, 0)], "controls", "exact", {"empty_margin"}),
        (BCG, "controls", "mantel-haenszel", {"confounding"}),
        (WHICKHAM, "controls", "mantel-haenszel", {"confounding", "uninformative_strata"}),
        ([(40, 10, 10, 40), (10, 40, 40, 10)], "controls", "mantel-haenszel", {"heterogeneity"}),
        ([(1, 0, 0, 1, 9)], "matched", "exact", {"empty_cell"}),
        ([(1, 0, 1, 0, 9)], "matched", "exact", {"empty_margin"}),
        ([(3, 9, 0, 50), (6, 7, 10, 10)], "denominators", "rate-ratio", {"empty_margin"}),
    ],
)
def test_lead_and_advisories(rows, sampling, by, expected):
    found = run(rows, sampling)
    assert (found.estimate_by, codes(found)) == (by, expected)
    assert (found.estimate is None) == ("empty_margin" in expected)


def test_an_empty_cell_gives_infinity_and_json_gives_none():
    found = run([(12, 34, 0, 76)])
    assert found.odds_ratio == found.estimate == found.upper == found.support_upper == math.inf
    assert as_json(found)["upper"] is found.se_log is found.logistic_se is None


def test_too_much_for_the_exact_methods_is_said():
    found = run([(BILLION, BILLION // 2, BILLION, BILLION)] * 1000)
    assert (found.estimate_by, found.estimate, found.exact_lower) == ("mantel-haenszel", approx(2), None)
    assert "2,000,000" in next(
        advisory.message for advisory in advisories(found.findings) if advisory.code == "exact_skipped"
    )


extreme = st.sampled_from([0, 0, 1, 2, 7, 1000, 3_000_000, BILLION])


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(tables(extreme, st.sampled_from([1, 1, 2, BILLION])), min_size=1, max_size=3),
    st.sampled_from(["controls", "matched", "denominators"]),
    st.sampled_from([None, 1e-300, 1e5]),
    levels,
)
def test_any_counts_give_an_answer(rows, sampling, person_time, confidence):
    found = run(rows, sampling, person_time=person_time, confidence=confidence)
    json.dumps(as_json(found), allow_nan=False)
    assert all(type(getattr(found, field.name)) is not np.float64 for field in fields(found))
    if found.estimate is not None:
        assert found.lower < found.upper
        assert 0 <= found.p <= 1


def test_can_be_cancelled():
    def stop(task, done):
        raise progress.Cancelled

    with progress.watching(stop), pytest.raises(progress.Cancelled):
        run([(1, 0, 0, 1, 9)], "matched")
