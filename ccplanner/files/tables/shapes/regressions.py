"""Analyses people's records by the regression that suits their exposure, their sets or strata, and their covariates."""

from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed import quantiles
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.fitting import Model, People
from ccplanner.engine.observed.measured import measured_data
from ccplanner.engine.observed.summaries import Fit
from ccplanner.files.tables.choices import Choices, quoted
from ccplanner.files.tables.values.exposure import Exposure


def with_fit(counts: EarlierData, fit: Fit, people: People, choices: Choices) -> EarlierData:
    """Adds the fit to the counts or summaries, and notes what became of the groups."""
    idle = int(people.groups.max()) + 1 - fit.groups
    if people.in_sets and counts.strata:
        # Making the sets' own tables has noted these.
        return replace(counts, fit=fit)
    if idle:
        groups = "Sets" if people.in_sets else "Strata"
        choices.notes.append(f"{groups} with no case or no control say nothing of the odds ratio: {idle:,} here.")
    if people.in_sets:
        choices.notes.append(f"Found {display.counted(fit.groups + idle, 'matched set')}.")
    return replace(counts, fit=fit, sampling="matched" if people.in_sets else "controls")


def of_measurement(exposure: Exposure, values: Array, people: People, choices: Choices) -> EarlierData:
    data = measured_data(exposure.name, values[people.is_case], values[~people.is_case], exposure.logged)
    assert data.measured
    if not (people.grouped_by or people.covariates):
        return data
    return with_fit(data, Model(people).of_measurement(exposure.name, values, data.measured.sd), people, choices)


def of_quantiles(exposure: Exposure, values: Array, people: People, choices: Choices) -> EarlierData:
    name, count = exposure.name, exposure.quantiles
    level, levels = quantiles.cut(name, values, people.is_case, count)
    counts, model = EarlierData((), levels=levels), Model(people)
    if quantiles.are_even(levels, count):
        choices.notes.append(f"{quoted(name)} was cut into {count} groups, with about as many controls in each.")
        if fit := model.of_quantiles(name, values, level, levels):
            return with_fit(counts, fit, people, choices)
        cause = "There are too few people to compare the top group with the bottom"
    else:
        cause = f"Too many controls share a value of {quoted(name)} for {count} equal groups"
    choices.notes.append(f"{cause}, so the odds ratio is for a trend over {len(levels)} ordered levels.")
    if not (people.grouped_by or people.covariates):
        return counts
    return with_fit(counts, model.of_levels(name, level, levels), people, choices)
