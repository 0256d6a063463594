"""The true α of a score test far out in its tails, where a simulation cannot see it."""

import math

import numpy as np
from scipy.special import expit, logit, ndtr

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inference.significance import SignificanceTest


def score_test_alpha(test: SignificanceTest, shares: Array, scores: Array, cases: int, controls: int) -> float:
    """Returns Barndorff-Nielsen's saddlepoint approximation, for people spread over scored levels as expected.

    With no effect, each person is a case with the same probability, and the score is the sum of the cases' scores.
    """
    people = (cases + controls) * shares
    mean = cases / (cases + controls)
    centred = scores - shares @ scores
    centred = centred / math.sqrt(mean * (1 - mean) * people @ centred**2)
    z = float(test.z)

    def tail(sign: int) -> float:
        x = sign * centred

        def excess(tilt: float) -> float:
            return float(people * x @ (expit(logit(mean) + tilt * x) - mean)) - z

        furthest = 30 / float(np.abs(x).max())
        if excess(furthest) <= 0:
            return 0.0
        tilt = root_between(excess, 0, furthest, 1e-8)
        tilted = expit(logit(mean) + tilt * x)
        cumulant = people @ (np.logaddexp(math.log1p(-mean), math.log(mean) + tilt * x) - mean * tilt * x)
        w = math.sqrt(2 * (tilt * z - cumulant))
        v = tilt * math.sqrt(people @ (x**2 * tilted * (1 - tilted)))
        return float(ndtr(-(w + math.log(v / w) / w)))

    return sum(map(tail, (1, -1) if test.tails == 2 else (1 if test.harmful else -1,)))
