"""How many controls each matched set has, when the ratio is not whole or some people are lost."""

import numpy as np
from scipy.special import comb

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.limits import MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.allocation import Losses

# Sets of a size that is rarer than this are left out.
_NEGLIGIBLE = 1e-7


def are_equal(ratio: Numbers, losses: Losses) -> bool:
    """Whether every set that is analysed has the same number of controls."""
    return not losses.present and bool(
        np.all(np.isinf(ratio) | (np.abs(np.nan_to_num(ratio) - np.round(np.nan_to_num(ratio))) < 1e-9))
    )


def after_losses(recruited: Numbers, kept: int, losses: Losses) -> Array:
    """Returns the probability that a set of `recruited` controls keeps its case, and `kept` of them."""
    lost = np.maximum(recruited - kept, 0)
    return np.asarray(
        (1 - losses.cases) * comb(recruited, kept) * (1 - losses.controls) ** kept * losses.controls**lost
    )


def set_sizes(ratio: Numbers, losses: Losses) -> dict[int, Array]:
    """Returns, by their number of controls, the sets analysed for each case recruited.

    Sets have the two whole sizes nearest to `ratio`. Unlimited controls are taken as twice the most allowed.
    """
    ratio = np.clip(np.round(ratio, 9), 1, 2 * MOST_CONTROLS_PER_CASE)
    smaller, share_larger = np.divmod(ratio, 1)
    shares = {
        kept: (1 - share_larger) * after_losses(smaller, kept, losses)
        + share_larger * after_losses(smaller + 1, kept, losses)
        for kept in range(1, int(np.ceil(np.max(ratio))) + 1)
    }
    return {kept: share for kept, share in shares.items() if np.max(share) > _NEGLIGIBLE}


def recruited_sets(cases: int, controls: int) -> dict[int, int]:
    """Returns the number of sets recruited with each number of controls."""
    smaller, larger_sets = divmod(controls, cases)
    return {
        size: count for size, count in ((smaller, cases - larger_sets), (smaller + 1, larger_sets)) if size and count
    }
