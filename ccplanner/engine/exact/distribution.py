"""The exact distribution of the estimated odds ratio, and which part of it is significant."""

from dataclasses import dataclass

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.exact.binomial import Group, reach
from ccplanner.engine.exact.power import Enumeration
from ccplanner.engine.inference.two_by_two import Expected

MOST_TABLES = 4_000_000


@dataclass(frozen=True, eq=False)
class Histogram:
    """Probability in each bin of the log odds ratio. Estimates beyond the ends, 0 and ∞ too, fall in the end bins."""

    every: Array
    significant: Array


def estimate_distribution(study: Expected, tables: Enumeration, edges: Array) -> Histogram | None:
    """`edges` are evenly spaced. None when there are too many tables to list."""
    pairs = ((study.cases, study.exposure_cases), (study.controls, study.exposure))
    columns = [(np.array([[float(size)]]), np.array([[share]])) for size, share in pairs]
    if np.prod([min(2 * reach(size, share).item(), size.item()) for size, share in columns]) > MOST_TABLES:
        return None
    cases, controls = (Group.of(*column) for column in columns)
    # The tiny term keeps an empty cell's logit finite, and far beyond any axis.
    x, y = (np.log((g.counts + 1e-30) / (g.size - g.counts + 1e-30)) for g in (cases, controls))
    bins = np.clip((x.T - y - edges[0]) / (edges[1] - edges[0]), 0, len(edges) - 2).astype(np.intp).ravel()
    mass = (cases.probability.T * controls.probability).ravel()
    rejected = tables.rejected_tables(cases, controls).ravel()
    return Histogram(*(np.bincount(bins, weights, len(edges) - 1) for weights in (mass, mass * rejected)))
