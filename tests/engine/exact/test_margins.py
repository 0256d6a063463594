"""Exact power against a null other than 1, and by Yates's test, beside plain enumeration."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import ccplanner
from ccplanner.engine.exact.by_margin import Margins
from ccplanner.engine.exact.pairs import pairs_power
from ccplanner.engine.exact.power import Enumeration
from ccplanner.engine.inference.significance import SignificanceTest
from tests import oracle


def p_values(test, c, d, t, null, harmful):
    """One-sided, for each count of exposed cases with these margins."""
    x = np.arange(max(0, t - d), min(c, t) + 1)
    if len(x) == 1:
        return x, np.ones(1)
    cells, side = np.array([x, c - x, t - x, d - t + x], dtype=float), 1 if harmful else -1
    if test.startswith(("fisher", "midp")):
        pmf = stats.nchypergeom_fisher.pmf(x, c + d, c, t, null)
        return x, np.cumsum(pmf[::-side])[::-side] - pmf / 2 * (test == "midp")
    fit = optimize.brentq(lambda a: a * (d - t + a) - null * (c - a) * (t - a), x[0], x[-1], xtol=1e-13)
    fitted = np.array([fit, c - fit, t - fit, d - t + fit])
    with np.errstate(all="ignore"):
        z = {
            "score": (x - fit) * math.sqrt((1 / fitted).sum()),
            "lr": np.sign(x - fit) * np.sqrt(np.abs(2 * np.nansum(cells * np.log(cells / fitted[:, None]), axis=0))),
            "wald": ([1, -1, -1, 1] @ np.log(cells) - math.log(null)) / np.sqrt((1 / cells).sum(axis=0)),
        }[test]
    return x, np.nan_to_num(stats.norm.sf(side * z), nan=1)


def plain_power(test, c, d, tau, pi, null, tail, harmful):
    cases, controls, total = stats.binom.pmf(range(c + 1), c, tau), stats.binom.pmf(range(d + 1), d, pi), 0
    for t in range(c + d + 1):
        x, p = p_values(test, c, d, t, null, harmful)
        total += (cases[x] * controls[t - x] * (p <= tail)).sum()
    return total


@pytest.mark.parametrize("test", oracle.TESTS)
@settings(max_examples=settings().max_examples // 3)
@given(
    st.integers(1, 45),
    st.integers(1, 45),
    st.floats(0.02, 0.98),
    st.floats(0.02, 0.98),
    st.sampled_from([0.013, 0.31, 0.71, 0.99, 1.53, 7.1, 97]),
    st.sampled_from([0.37, 0.051, 0.0011]),
    st.sampled_from([1, 2]),
    st.booleans(),
)
def test_the_fast_sum_equals_plain_enumeration(test, c, d, tau, pi, null, alpha, sides, harmful):
    fast = Enumeration(SignificanceTest(test, alpha, sides, harmful, null)).power(c, d, tau, pi)
    assert fast == pytest.approx(plain_power(test, c, d, tau, pi, null, alpha / sides, harmful), abs=1e-8)


@pytest.mark.parametrize("test", oracle.TESTS)
@pytest.mark.parametrize(("tau", "null"), [(0.6, 1.5), (0.15, 0.8)])
def test_a_study_of_middling_power_equals_plain_enumeration(test, tau, null):
    """Random studies mostly have a power near 0 or 1, which a misplaced boundary leaves as it is."""
    harmful = null > 1
    fast = Enumeration(SignificanceTest(test, 0.05, 2, harmful, null)).power(53, 90, tau, 0.33)
    assert 0.3 < fast < 0.8
    assert fast == pytest.approx(plain_power(test, 53, 90, tau, 0.33, null, 0.025, harmful), abs=1e-8)


@pytest.mark.parametrize("seen", [1, 0.5])
def test_the_saddlepoint_never_moves_a_critical_count(seen):
    chance = np.random.default_rng(7)
    for _ in range(60):
        c, d = (int(size) for size in np.exp(chance.uniform(2, 7.5, 2)))
        null, tail = math.exp(chance.normal(0, 1.2)), chance.choice([0.2, 0.025, 1e-4, 2.5e-8])
        margins = chance.integers(1, c + d, 6)
        found = Margins(np.array([[c * 1.0]]), np.array([[d * 1.0]]), margins[None] * 1.0, null, tail).conditional(seen)
        for t, first in zip(margins, found[0], strict=True):
            x, p = p_values("fisher" if seen == 1 else "midp", c, d, t, null, True)
            assert first == x[0] + (p > tail).sum()


@pytest.mark.parametrize("test", oracle.TESTS)
def test_a_null_of_1_gives_the_usual_answer(test):
    asked = {"exposure": 0.2, "odds_ratio": 2, "test": test}
    usual = ccplanner.size(**asked).plan
    assert (
        ccplanner.size(**asked, null_odds_ratio=1).plan == usual == ccplanner.size(**asked, null_effectiveness=0).plan
    )


@pytest.mark.parametrize(("c", "d", "tau", "pi"), [(20, 60, 0.5, 0.2), (33, 9, 0.1, 0.6), (3, 2, 0.9, 0.1)])
def test_yates_test_equals_scipys_on_every_table(c, d, tau, pi):
    def rejects(x, y):
        return 0 < x + y < c + d and stats.chi2_contingency([[x, c - x], [y, d - y]]).pvalue <= 0.05

    region = np.array([[rejects(x, y) for y in range(d + 1)] for x in range(c + 1)])
    plain = stats.binom.pmf(range(c + 1), c, tau) @ region @ stats.binom.pmf(range(d + 1), d, pi)
    assert Enumeration(SignificanceTest("yates", 0.05, 2)).power(c, d, tau, pi) == pytest.approx(plain, abs=1e-8)


@pytest.mark.parametrize("test", ["score", "binomial"])
@pytest.mark.parametrize(("null", "harmful", "case_only"), [(1.5, True, 0.35), (0.7, False, 0.03), (2, False, 0.1)])
def test_pairs_against_a_margin(test, null, harmful, case_only):
    pairs, control_only, even, total = 60, 0.1, null / (1 + null), 0
    for n in range(1, pairs + 1):
        x = np.arange(n + 1)
        if test == "binomial":
            p = stats.binom.sf(x - 1, n, even) if harmful else stats.binom.cdf(x, n, even)
        else:
            p = stats.norm.sf((1 if harmful else -1) * (x - n * even) / math.sqrt(n * even * (1 - even)))
        split = stats.binom.pmf(x, n, case_only / (case_only + control_only))
        total += stats.binom.pmf(n, pairs, case_only + control_only) * split[p <= 0.025].sum()
    rule = SignificanceTest(test, 0.05, 2, harmful, null)
    assert pairs_power(pairs, case_only, control_only, rule) == pytest.approx(total, abs=1e-8)


def test_a_test_negative_study_is_averaged_over_its_number_of_cases():
    tau = oracle.case_exposure(0.6, 0.1)
    plain = sum(stats.binom.pmf(k, 40, 0.25) * oracle.power("score", k, 40 - k, tau, 0.6) for k in range(1, 40))
    found = ccplanner.power(exposure=0.6, effectiveness=0.9, positivity=0.25, cases=10).plan
    assert (found.total, found.power) == (40, pytest.approx(plain, abs=1e-8))
    assert found.power < ccplanner.power(exposure=0.6, effectiveness=0.9, controls=30, cases=10).plan.power - 0.02
