"""The quick samplers draw from the exact distributions, by whichever of their methods is the cheapest."""

import math

import numpy as np
import pytest
from scipy import stats

from ccplanner.engine.inference import sampling
from ccplanner.engine.inference.sampling import Table, binomials, multinomial_counts, multinomial_totals

SHARES = np.geomspace(1, 0.03, 12) / np.geomspace(1, 0.03, 12).sum()
SAMPLERS = {
    "counts": lambda rng, size, count: multinomial_counts(rng, size, SHARES, count),
    "totals": lambda rng, size, count: multinomial_totals(rng, size, SHARES, np.eye(len(SHARES)), count),
}


def assert_multinomial(counts, size):
    """The studies together are one large multinomial, and each count has its binomial variance."""
    assert (counts.sum(axis=1) == size).all()
    assert stats.chisquare(counts.sum(axis=0), SHARES * size * len(counts)).pvalue > 1e-4
    np.testing.assert_allclose(counts.var(axis=0), size * SHARES * (1 - SHARES), rtol=10 / math.sqrt(len(counts)))


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    ("size", "count"),
    [(10, 120_000), (100, 30_000), (10_000, 20_000), (10_000, 2000), (10**9, 20_000)],
    ids=["single members", "one block", "two blocks", "few studies", "vast studies"],
)
def test_each_method_draws_multinomial_counts(sampler, size, count):
    assert_multinomial(SAMPLERS[sampler](np.random.default_rng(1), size, count), size)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_study_that_overshoots_its_size_is_drawn_afresh(monkeypatch, sampler):
    """Few studies do so by chance, so the blocks are made too large."""
    poisson, means = sampling._poisson, []
    monkeypatch.setattr(sampling, "_poisson", lambda mean: means.append(mean) or poisson(2 * mean))
    assert_multinomial(SAMPLERS[sampler](np.random.default_rng(2), 10_000, 5000), 10_000)
    assert means


@pytest.mark.parametrize("count", [2000, 20_000], ids=["by NumPy", "by table"])
def test_binomials_have_their_mean_and_variance(count):
    drawn = binomials(np.random.default_rng(3), 5000, 0.3, count)
    assert drawn.mean() == pytest.approx(1500, abs=4 * math.sqrt(1050 / count))
    assert drawn.var() == pytest.approx(1050, rel=4 * math.sqrt(2 / count))


def test_a_table_keeps_probabilities_that_fill_no_whole_cell():
    probabilities = np.append(np.tile([2e-5, 2e-4], 30), 1 - 30 * 2.2e-4)
    drawn = Table(np.arange(61), probabilities).draw(np.random.default_rng(4), 2_000_000)
    assert stats.chisquare(np.bincount(drawn, minlength=61), probabilities * len(drawn)).pvalue > 1e-4


@pytest.mark.parametrize(("kinds", "size"), [(4, 3), (8, 300), (60, 20), (60, 300), (30, 100_000), (8, 10**9)])
def test_counts_are_multinomial(kinds, size):
    chance, count = np.random.default_rng(5), 20_000
    shares = np.append(chance.dirichlet(np.full(kinds - 1, 3.0)), 0)
    counts = multinomial_counts(chance, size, shares, count)
    assert (counts.sum(axis=1) == size).all() and counts.min() == 0 and not counts[:, -1].any()
    shares, errors = shares[:-1], (counts - size * shares)[:, :-1] / np.sqrt(size * shares[:-1])
    assert np.abs(errors.mean(axis=0)).max() < 4.5 / math.sqrt(count)
    covariance = np.eye(kinds - 1) - np.sqrt(np.outer(shares, shares))
    np.testing.assert_allclose(errors.T @ errors / count, covariance, atol=0.06)
