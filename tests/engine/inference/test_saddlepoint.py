import numpy as np
import pytest
from scipy import stats

from ccplanner.engine.inference.saddlepoint import score_test_alpha
from ccplanner.engine.inference.significance import SignificanceTest


@pytest.mark.parametrize(
    ("exposure", "cases", "controls"), [(0.01, 1000, 10_000), (0.3, 2000, 2000), (0.02, 300, 6000)]
)
def test_it_is_within_a_half_of_the_sum_over_every_table(exposure, cases, controls):
    x, y = np.arange(cases + 1.0)[:, None], np.arange(1, min(controls, 1200.0))
    pooled = (x + y) / (cases + controls)
    z = (x / cases - y / controls) / np.sqrt(pooled * (1 - pooled) * (1 / cases + 1 / controls))
    chances = stats.binom.pmf(x, cases, exposure) * stats.binom.pmf(y, controls, exposure)
    exact = chances[np.abs(z) >= stats.norm.isf(2.5e-8)].sum()
    shares, scores = np.array([1 - exposure, exposure]), np.arange(2.0)
    found = score_test_alpha(SignificanceTest("score", 5e-8, 2), shares, scores, cases, controls)
    assert found == pytest.approx(exact, rel=0.5)
