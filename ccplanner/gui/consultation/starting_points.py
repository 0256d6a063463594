"""New studies, named as people describe their own. The figures are only there to be typed over."""

from typing import Any

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import Scenario, Study

_AGE_AND_SEX = {
    "confounder_names": ("age", "sex", "smoking"),
    "confounders": ("normal", 0.5, 0.3),
    "confounder_exposure": (1.5, 1, 2),
    "confounder_disease": (2, 1.5, 3),
    "match_on": ("age", "sex"),
}
# Each dictionary is one group of the menu.
STARTING_POINTS: tuple[dict[str, dict[str, Any]], ...] = (
    {
        "Adjusting for confounders": {
            "exposure": 0.2,
            "odds_ratio": 2,
            "confounders": (0.3,),
            "confounder_exposure": (2,),
            "confounder_disease": (2,),
        },
        "Matched pairs": {"design": "matched", "exposure": 0.2, "correlation": 0.2, "odds_ratio": 2},
        "Frequency-matched on age and sex": {"design": "stratified", "exposure": 0.2, "odds_ratio": 2, **_AGE_AND_SEX},
        "An interaction": {
            "exposure": 0.3,
            "odds_ratio": 2,
            "confounder_names": ("smoking",),
            "confounders": (0.4,),
            "confounder_exposure": (1,),
            "confounder_disease": (2,),
            "modifier": "smoking",
        },
        "The cases that I already have": {"question": "detectable", "exposure": 0.2, "cases": 120},
        "Ruling out a risk": {"exposure": 0.3, "odds_ratio": 1, "null_odds_ratio": 1.5},
        "Estimating an odds ratio precisely": {
            "question": "precision",
            "exposure": 0.3,
            "odds_ratio": 2,
            "relative_precision": 0.25,
        },
    },
    {
        "Vaccine effectiveness": {"exposure": 0.7, "effectiveness": 0.6},
        "A test-negative vaccine study": {"exposure": 0.7, "effectiveness": 0.6, "positivity": 0.25},
    },
    {
        "A biomarker in cases and controls": {"design": "continuous", "difference": 5, "exposure_sd": 12},
        "A biomarker in matched sets": {
            "design": "matched-continuous",
            "fold_change": 1.2,
            "cv": 0.6,
            "correlation": 0.2,
            "controls_per_case": 2,
        },
        "A nested study of a biomarker in quartiles": {
            "design": "matched-continuous",
            "quantiles": 4,
            "odds_ratio": 2,
            "controls_per_case": 2,
            **_AGE_AND_SEX,
        },
        "A genetic variant": {"design": "genetic", "allele_frequency": 0.2, "odds_ratio": 1.3},
    },
)


def started(inputs: dict[str, Any]) -> Study:
    return Study((Scenario("Base case", Entries(**inputs)),))
