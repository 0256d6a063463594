"""Matched pairs, counted by who was exposed."""

from ccplanner.engine import display
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.summaries import MOST_COUNT, require

# The counts of one pair of each kind.
PAIRS = {
    "Both exposed": (1, 0, 1, 0),
    "Only the case exposed": (1, 0, 0, 1),
    "Only the control exposed": (0, 1, 1, 0),
    "Neither exposed": (0, 1, 0, 1),
}


def pairs_data(both: float, case: float, control: float, neither: float) -> EarlierData:
    """Makes the data from the numbers of pairs, by who in them was exposed. Raises InputError."""
    rows = []
    for (name, counts), pairs in zip(PAIRS.items(), (both, case, control, neither), strict=True):
        allowed = f"a whole number from 0 to {display.count(MOST_COUNT)}"
        require(0 <= pairs <= MOST_COUNT and not pairs % 1, f"{name}: the pairs must be {allowed}, not {pairs:g}.")
        if pairs:
            rows.append(Stratum(name, *counts, sets=int(pairs)))
    require(rows, "There are no pairs: all four counts are 0.")
    return EarlierData(tuple(rows), "matched")


def pair_counts(data: EarlierData) -> tuple[int, ...] | None:
    """Returns the numbers of pairs in the order of PAIRS, or None unless every set is one case and one control."""
    if data.sampling != "matched" or any(row.counts not in PAIRS.values() for row in data.strata):
        return None
    return tuple(sum(row.sets for row in data.strata if row.counts == counts) for counts in PAIRS.values())
