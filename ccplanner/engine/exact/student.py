"""The exact power of tests that rest on Student's t."""

import numpy as np
from scipy.special import nctdtr, ndtr, stdtrit

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.inference.significance import SignificanceTest


def critical_t(freedom: Numbers, test: SignificanceTest) -> Array:
    return np.asarray(-stdtrit(np.maximum(freedom, 1), test.alpha / test.sides))


def t_power(noncentrality: Numbers, freedom: Numbers, critical: Numbers, test: SignificanceTest) -> Array:
    """Returns the probability that a noncentral t passes `critical`, or 0 if there are no degrees of freedom."""
    usable = (np.asarray(freedom) >= 1) & np.isfinite(critical)
    df = np.maximum(freedom, 1)
    threshold = np.where(usable, critical, 1)

    def tail(sign: int) -> Array:
        shift = sign * np.asarray(noncentrality)
        found = nctdtr(df, -shift, -threshold)
        # SciPy gives nan very far out, where the normal approximation is as near to 0 or 1 as matters.
        return np.asarray(
            np.where(np.isnan(found), ndtr((shift - threshold) / np.sqrt(1 + threshold**2 / (2 * df))), found)
        )

    signs = (1, -1) if test.tails == 2 else (1 if test.harmful else -1,)
    return np.asarray(np.clip(sum(map(tail, signs)), 0, 1) * usable)
