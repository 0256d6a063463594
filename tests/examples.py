"""The inputs of studies that several files of tests share."""

from ccplanner.engine.parts.analyses import Crude, ExplainedVariance, Interaction, NamedConfounders, PilotCovariates
from ccplanner.engine.parts.exposures import Binary, BinaryByStratum, DiscordantPairs, Genotype, Levels, Measured
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching, NoMatching

MEASURED = {"sensitivity": 0.8, "specificity": 0.9, "exposure_as": "measured", "odds_ratio_as": "measured"}
BLURRED = {"exposure": 0.3, "odds_ratio": 2, "controls_per_case": 2, **MEASURED}
GENE = {"design": "genetic", "allele_frequency": 0.2, "alpha": 5e-8, "cases": 2000, "controls_per_case": 3}

# Each row of the table of routes has one study here, with all of its parts' inputs and no question.
BY_ROUTE = {
    (NoMatching, Binary, Crude): {"exposure": 0.3},
    (NoMatching, Binary, NamedConfounders): {
        "exposure": 0.3,
        "confounders": [0.4],
        "confounder_exposure": [2],
        "confounder_disease": [3],
    },
    (NoMatching, Binary, PilotCovariates): {"exposure": 0.3, "pilot_patterns": "age; 0.4; 0.7; 60 0; 40 1"},
    (NoMatching, Binary, ExplainedVariance): {"exposure": 0.3, "confounder_r2": 0.1},
    (NoMatching, Binary, Interaction): {
        "design": "interaction",
        "factor_exposures": [0.3, 0.4],
        "main_odds_ratios": [1.2, 1.5],
        "association": 1.5,
    },
    (NoMatching, Levels, Crude): {"design": "trend", "level_shares": [0.5, 0.3, 0.2], "scores": [0, 0.5, 1.5]},
    (NoMatching, Measured, Crude): {"design": "continuous", "exposure_sd": 20, "per": 10},
    (NoMatching, Genotype, Crude): {
        "design": "genetic",
        "allele_frequency": 0.3,
        "inheritance": "dominant",
        "prevalence": 0.1,
        "marker_r2": 0.9,
    },
    (FrequencyMatching, BinaryByStratum, Crude): {
        "design": "stratified",
        "stratum_exposures": [0.2, 0.4],
        "case_shares": [1, 2],
    },
    (IndividualMatching, Binary, Crude): {"design": "matched", "exposure": 0.3, "correlation": 0.2},
    (IndividualMatching, DiscordantPairs, Crude): {"design": "matched", "discordant": 0.4},
    (IndividualMatching, Measured, Crude): {"design": "matched-continuous", "exposure_sd": 0.8, "correlation": 0.2},
}


def name_of(route):
    return "-".join(part.__name__ for part in route)
