import numpy as np
from scipy.stats import qmc

from ccplanner.engine.inference.sobol import MOST_DIMENSIONS, sobol_points


class NoChance:
    def integers(self, _, size):
        return np.zeros(size, dtype=int)


def test_the_points_are_scipys():
    ours = sobol_points(MOST_DIMENSIONS, 11, NoChance()).T
    theirs = qmc.Sobol(MOST_DIMENSIONS, scramble=False).random_base2(11)
    np.testing.assert_allclose(ours[ours[:, 0].argsort()], theirs[theirs[:, 0].argsort()], atol=1e-8)
