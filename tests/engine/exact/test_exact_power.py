import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ccplanner.engine.exact.power import Enumeration, empty_cell_probability
from ccplanner.engine.inference.significance import SignificanceTest
from tests import oracle

prevalences = st.one_of(st.floats(0.01, 0.99), st.sampled_from([1e-6, 1e-3, 0.5, 0.999, 1 - 1e-6]))
alphas = st.sampled_from([0.05, 0.1, 0.01, 0.4, 0.001, 5e-8])
sizes = st.one_of(st.integers(1, 6), st.integers(1, 45))


@pytest.mark.parametrize("test", oracle.TESTS)
@given(sizes, sizes, prevalences, prevalences, alphas, st.sampled_from([1, 2]), st.booleans(), st.booleans())
def test_power_equals_plain_enumeration(test, c, d, tau, pi, alpha, sides, harmful, tied):
    d = c if tied else d
    fast = Enumeration(SignificanceTest(test, alpha, sides, harmful)).power(c, d, tau, pi)
    assert fast == pytest.approx(oracle.power(test, c, d, tau, pi, alpha, sides, harmful), abs=1e-9)


@pytest.mark.parametrize("test", oracle.TESTS)
@pytest.mark.parametrize(
    ("c", "d", "tau", "pi", "alpha"),
    [
        (600, 600, 0.55, 0.5, 0.05),
        (900, 250, 0.3, 0.1, 5e-8),
        (30, 3000, 0.2, 0.05, 0.001),
        (4000, 40, 0.97, 0.85, 0.05),
        (1_000_000, 3_000_000, 5e-5, 1.5e-5, 5e-8),
    ],
)
def test_large_studies_equal_enumeration(test, c, d, tau, pi, alpha):
    expected = oracle.large_power(test, c, d, tau, pi, alpha)
    assert Enumeration(SignificanceTest(test, alpha, 2)).power(c, d, tau, pi) == pytest.approx(expected, abs=2e-9)


@pytest.mark.parametrize("test", oracle.TESTS)
def test_studies_of_unlike_sizes_share_a_batch(test):
    c, d = np.array([1, 40, 2, 17, 33]), np.array([9, 3, 2, 60, 33])
    expected = [oracle.power(test, int(i), int(j), 0.7, 0.2) for i, j in zip(c, d, strict=True)]
    assert Enumeration(SignificanceTest(test, 0.05, 2)).power(c, d, 0.7, 0.2) == pytest.approx(expected, abs=1e-9)


def test_a_p_value_equal_to_alpha_rejects():
    # Three exposed cases against three unexposed controls has p = 1/20.
    assert Enumeration(SignificanceTest("fisher", 0.05, 1, harmful=True)).power(3, 3, 0.9, 0.2) == pytest.approx(
        0.9**3 * 0.8**3
    )


def test_the_oracle_agrees_with_scipys_fisher_test():
    expected = [[stats.fisher_exact([[x, 9 - x], [y, 14 - y]]).pvalue <= 0.05 for y in range(15)] for x in range(10)]
    assert (oracle.rejected("fisher", 9, 14, 0.05, 2, True) == expected).all()


@pytest.mark.parametrize("test", oracle.TESTS)
def test_ten_million_cases_approach_the_normal_limit(test):
    z = 0.0005 / np.sqrt((0.3005 * 0.6995 + 0.3 * 0.7) / 1e7)
    expected = stats.norm.cdf(z - 1.959964) + stats.norm.cdf(-z - 1.959964)
    assert Enumeration(SignificanceTest(test, 0.05, 2)).power(1e7, 1e7, 0.3005, 0.3) == pytest.approx(
        expected, abs=3e-4
    )


def test_chance_of_an_empty_cell():
    full = stats.binom.pmf(range(1, 8), 8, 0.3).sum() * stats.binom.pmf(range(1, 12), 12, 0.1).sum()
    assert empty_cell_probability(8, 12, 0.3, 0.1) == pytest.approx(1 - full)
