"""Several yes-or-no exposures of the same people, side by side."""

from dataclasses import replace

from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.figures import Analysis, ExposureEstimate


def taken_up(data: EarlierData, name: str) -> EarlierData:
    """Returns the data with another of its exposures as the one that is analysed in full, and planned from."""
    (own,) = (one for one in data.exposures if one.exposure_name == name)
    shared = ("confidence", "person_time", "source", "exposures", "unread_exposures")
    return replace(own, **{key: getattr(data, key) for key in shared})


def row_of(found: Analysis) -> ExposureEstimate:
    a, b, c, d = (int(sum(row.sets * row.counts[at] for row in found.data.strata)) for at in range(4))
    return ExposureEstimate(found.data.exposure_name, a, b, c, d, found.estimate, found.lower, found.upper, found.p)
