"""What else is worth showing of each model of a study: its expected counts, and simpler studies beside it."""

from typing import assert_never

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
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.document import Block, Paragraph
from ccplanner.report.models import (
    genotypes,
    interaction,
    matched_sets,
    measured,
    one_table,
    people,
    regression,
    strata,
    trend,
)
from ccplanner.report.terms import in_own_terms

_AS_RECORDED = "The counts here are as they will be recorded, errors and all."
_AFTER_LOSSES = "Counts to expect are of those left after losses. Sizes are of those recruited."


def details(solution: Solution) -> list[Block]:
    stated = solution.in_stated_terms
    match model := stated.model:
        case StrataModel() if model.misclassification.present:
            return strata.details(solution, model)
        case StrataModel():
            blocks = strata.details(stated, model)
        case OneTableModel():
            blocks = one_table.details(stated, model)
        case RegressionModel():
            blocks = regression.details(stated, model)
        case InteractionModel():
            blocks = interaction.details(stated, model)
        case TrendModel():
            blocks = trend.details(stated, model)
        case MeasuredModel():
            blocks = measured.details(stated, model)
        case MeasuredSetsModel():
            blocks = measured.matched_details(stated, model)
        case GenotypeModel():
            blocks = genotypes.details(stated, model)
        case MatchedSetsModel():
            blocks = matched_sets.details(stated, model)
        case DiscordantPairsModel():
            blocks = matched_sets.discordant_details(stated, model)
        case PeopleModel():
            blocks = people.details(stated, model)
        case _:
            assert_never(model)
    lost = [Paragraph(_AFTER_LOSSES, "small")] if solution.spec.losses.present else []
    return in_own_terms(solution, [*lost, *blocks], _AS_RECORDED)
