"""The one table that picks, for a matching, an exposure and an analysis, the quickest way to true power."""

from collections.abc import Mapping
from enum import Flag, auto
from typing import NamedTuple

from ccplanner.engine.parts.analyses import (
    Analysis,
    Crude,
    ExplainedVariance,
    Interaction,
    NamedConfounders,
    PilotCovariates,
)
from ccplanner.engine.parts.exposures import (
    Binary,
    BinaryByStratum,
    DiscordantPairs,
    Exposure,
    Genotype,
    Levels,
    Measured,
)
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching, Matching, NoMatching
from ccplanner.engine.power.discordant_pairs import DiscordantPairsModel
from ccplanner.engine.power.genotypes import GenotypeModel
from ccplanner.engine.power.interaction import InteractionModel
from ccplanner.engine.power.matched_sets import MatchedSetsModel
from ccplanner.engine.power.measured import MeasuredModel
from ccplanner.engine.power.measured_sets import MeasuredSetsModel
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.power.people import PeopleModel
from ccplanner.engine.power.regression import RegressionModel
from ccplanner.engine.power.strata import StrataModel
from ccplanner.engine.power.trend import TrendModel

# A report matches on this union, so mypy asks for the tables of any model that is added to it.
AnyModel = (
    OneTableModel
    | RegressionModel
    | InteractionModel
    | TrendModel
    | MeasuredModel
    | GenotypeModel
    | StrataModel
    | MatchedSetsModel
    | DiscordantPairsModel
    | MeasuredSetsModel
    | PeopleModel
)
Combination = tuple[type[Matching], type[Exposure], type[Analysis]]


class Need(Flag):
    """What a study asks for besides its three parts, which not every quick model can give."""

    NOTHING = 0
    MARGIN = auto()
    PRECISION = auto()
    # Only people can be cut into quantiles, or have a modifier, very many confounders, or an R² that no normal one has.
    PEOPLE = auto()


class Route(NamedTuple):
    model: type[AnyModel]
    gives: Need = Need.NOTHING


_BOTH = Need.MARGIN | Need.PRECISION
ROUTES: Mapping[Combination, Route] = {
    (NoMatching, Binary, Crude): Route(OneTableModel, _BOTH),
    (NoMatching, Binary, NamedConfounders): Route(RegressionModel, _BOTH),
    (NoMatching, Binary, PilotCovariates): Route(RegressionModel, _BOTH),
    (NoMatching, Binary, ExplainedVariance): Route(RegressionModel, _BOTH),
    (NoMatching, Binary, Interaction): Route(InteractionModel, _BOTH),
    (NoMatching, Levels, Crude): Route(TrendModel),
    (NoMatching, Measured, Crude): Route(MeasuredModel),
    (NoMatching, Genotype, Crude): Route(GenotypeModel),
    (FrequencyMatching, BinaryByStratum, Crude): Route(StrataModel),
    (IndividualMatching, Binary, Crude): Route(MatchedSetsModel, Need.MARGIN),
    (IndividualMatching, DiscordantPairs, Crude): Route(DiscordantPairsModel, _BOTH),
    (IndividualMatching, Measured, Crude): Route(MeasuredSetsModel),
}


def route(combination: Combination, needs: Need, test: str | None) -> type[AnyModel]:
    """Returns the quick model if there is one that gives all that is needed, and otherwise the model of people."""
    quick = ROUTES.get(combination)
    if quick and needs in quick.gives and (test not in PeopleModel.tests or test in quick.model.tests):
        return quick.model
    return PeopleModel
