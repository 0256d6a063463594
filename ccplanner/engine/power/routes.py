"""The one table that picks, for a matching, an exposure and an analysis, the quickest way to true power."""

from collections.abc import Mapping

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
)
Combination = tuple[type[Matching], type[Exposure], type[Analysis]]

ROUTES: Mapping[Combination, type[AnyModel]] = {
    (NoMatching, Binary, Crude): OneTableModel,
    (NoMatching, Binary, NamedConfounders): RegressionModel,
    (NoMatching, Binary, PilotCovariates): RegressionModel,
    (NoMatching, Binary, ExplainedVariance): RegressionModel,
    (NoMatching, Binary, Interaction): InteractionModel,
    (NoMatching, Levels, Crude): TrendModel,
    (NoMatching, Measured, Crude): MeasuredModel,
    (NoMatching, Genotype, Crude): GenotypeModel,
    (FrequencyMatching, BinaryByStratum, Crude): StrataModel,
    (IndividualMatching, Binary, Crude): MatchedSetsModel,
    (IndividualMatching, DiscordantPairs, Crude): DiscordantPairsModel,
    (IndividualMatching, Measured, Crude): MeasuredSetsModel,
}
