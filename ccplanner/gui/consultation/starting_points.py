"""New studies, named as people describe their own. The figures are only there to be typed over."""

from typing import Any, NamedTuple

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import NEW_STUDY, Scenario, Study


class StartingPoint(NamedTuple):
    """With no `inputs`, it is the plain study. `from_data` then leads on to Earlier data."""

    title: str
    about: str
    inputs: dict[str, Any] | None = None
    from_data: bool = False

    @property
    def study(self) -> Study:
        return Study((Scenario("Base case", Entries(**self.inputs)),)) if self.inputs else NEW_STUDY


_AGE_SEX_AND_SMOKING = {
    "confounder_names": ("age", "sex", "smoking"),
    "confounders": ("normal", 0.5, 0.3),
    "confounder_exposure": (1.5, 1, 2),
    "confounder_disease": (2, 1.5, 3),
}
_ON_AGE_AND_SEX = {**_AGE_SEX_AND_SMOKING, "match_on": ("age", "sex")}
STARTING_POINTS = (
    StartingPoint("One exposure, yes or no", "The plain study: how many cases and controls for an odds ratio."),
    StartingPoint(
        "A thesis with several risk factors",
        "One size for them all, with 10% added for non-response.",
        {
            "exposure_names": ("smoking", "anaemia", "low income"),
            "exposures": (0.2, 0.1, 0.4),
            "odds_ratios": (2, 2.5, 2),
            "extra": 0.1,
        },
    ),
    StartingPoint(
        "An outbreak",
        "The cases are known. How many controls will show which food it was?",
        {
            "question": "controls",
            "cases": 30,
            "exposure_names": ("salad", "chicken"),
            "exposures": (0.3, 0.5),
            "odds_ratios": (4, 5),
        },
    ),
    StartingPoint(
        "The cases that I have",
        "What can a fixed number of cases detect?",
        {"question": "detectable", "exposure": 0.2, "cases": 120},
    ),
    StartingPoint("From my pilot", "Analyse a file or a published table, and plan the same study.", from_data=True),
    StartingPoint(
        "Adjusted for confounders",
        "Logistic regression, allowing for such things as age and smoking.",
        {"exposure": 0.2, "odds_ratio": 2, **_AGE_SEX_AND_SMOKING},
    ),
    StartingPoint(
        "A frequency-matched study",
        "Controls with the cases' mix of age and sex, and exposure from a survey.",
        {"design": "stratified", "exposure": 0.2, "odds_ratio": 2, **_ON_AGE_AND_SEX},
    ),
    StartingPoint(
        "Matched pairs",
        "Each case has a control of its own, such as a neighbour.",
        {"design": "matched", "exposure": 0.2, "correlation": 0.2, "odds_ratio": 2},
    ),
    StartingPoint(
        "A nested biomarker study",
        "Matched sets from a biobank, with the top quartile against the bottom.",
        {"design": "matched-continuous", "quantiles": 4, "odds_ratio": 2.5, "controls_per_case": 2, **_ON_AGE_AND_SEX},
    ),
    StartingPoint(
        "A difference in a biomarker",
        "The mean in cases against that in controls.",
        {"design": "continuous", "difference": 5, "exposure_sd": 12},
    ),
    StartingPoint(
        "A vaccine",
        "Its effectiveness, from its coverage among controls.",
        {"exposure": 0.7, "effectiveness": 0.6},
    ),
    StartingPoint(
        "A test-negative vaccine study",
        "How many people to test, when the result makes them cases or controls.",
        {"exposure": 0.7, "effectiveness": 0.6, "positivity": 0.25},
    ),
    StartingPoint(
        "A gene",
        "One variant, or a genome-wide scan.",
        {"design": "genetic", "allele_frequency": 0.2, "odds_ratio": 1.3},
    ),
    StartingPoint(
        "Ruling out a risk",
        "To show that an odds ratio is under some limit.",
        {"exposure": 0.3, "odds_ratio": 1, "null_odds_ratio": 1.5},
    ),
    StartingPoint(
        "A precise estimate",
        "A confidence interval that is narrow enough.",
        {"question": "precision", "exposure": 0.3, "odds_ratio": 2, "relative_precision": 0.25},
    ),
)
