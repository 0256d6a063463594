"""The named designs that the form, the flags and the file offer. Each is a matching and an exposure with its inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ccplanner.engine.inputs import of_parts
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.shared import NULLS, WIDTHS
from ccplanner.engine.parts.analyses import Analysis, Crude, Interaction, NamedConfounders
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
from ccplanner.engine.power.model import Name
from ccplanner.engine.power.routes import ROUTES, AnyModel

GENOME_WIDE = 5e-8
_SIMULATION = "simulation", Name("Simulation", "simulation")
_ONE_BINARY_EXPOSURE = dict.fromkeys(
    ("sensitivity", "specificity"), "Sensitivity and specificity describe one exposure that is present or absent."
)
_NO_NAMED_CONFOUNDERS = {
    "confounders": "Only the unmatched design takes named confounders. Here, allow for them with Confounder R².",
    "pilot_patterns": "Only the unmatched design can adjust for the pilot's table of covariates (under Confounders).",
}
_NO_TOTAL_OF_CONTROLS = {"controls": "Every matched set has the same number of controls. Give controls per case."}
_WHOLE_RATIO = {"controls_per_case": {"slider": (1, 10), "whole": True}}


def _no_margin(test: str) -> dict[str, str]:
    return dict.fromkeys(NULLS, f"{test} can only test against no effect, so it takes no margin.")


@dataclass(frozen=True, eq=False)
class Design:
    name: str
    label: str
    matching: type[Matching]
    exposure: type[Exposure]
    analysis: type[Analysis] = Crude
    inputs: tuple[Input, ...] = ()
    # These are shared inputs that only some designs take.
    also_takes: tuple[str, ...] = ()
    # These are inputs that the design cannot honour, each with the reason.
    unavailable: Mapping[str, str] = field(default_factory=dict)
    # These are changes to the usual descriptions of inputs.
    redescribed: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # The `method` that asks for true power and nothing else.
    true_power_method: tuple[str, Name] = _SIMULATION

    @property
    def model(self) -> type[AnyModel]:
        return ROUTES[self.matching, self.exposure, self.analysis]

    @property
    def effect_kind(self) -> str:
        return self.analysis.effect_kind or self.exposure.effect_kind


_UNMATCHED = Design(
    "unmatched",
    "Unmatched",
    NoMatching,
    Binary,
    also_takes=(
        *("exposure", "exposure_of_cases", "exposure_cases", "effectiveness", "positivity"),
        *("risk_ratio", "baseline_risk", "control_sampling", *WIDTHS, "horizon"),
    ),
    true_power_method=("exact", Name("Exact", "exact enumeration")),
)
_MATCHED = Design(
    "matched",
    "Matched sets",
    IndividualMatching,
    Binary,
    inputs=of_parts.OF_MATCHED_SETS,
    also_takes=("exposure", "exposure_of_cases", "exposure_cases", "effectiveness", "horizon"),
    unavailable=_NO_NAMED_CONFOUNDERS | _NO_TOTAL_OF_CONTROLS,
    redescribed=_WHOLE_RATIO,
    true_power_method=("exact", Name("Exact (simulated past pairs)", "exact enumeration")),
)
_STRATIFIED = Design(
    "stratified",
    "Stratified or frequency-matched",
    FrequencyMatching,
    BinaryByStratum,
    inputs=of_parts.OF_STRATA,
    also_takes=("effectiveness",),
    unavailable=_NO_NAMED_CONFOUNDERS | _no_margin("The Cochran-Mantel-Haenszel test"),
)
_TREND = Design(
    "trend",
    "Trend over ordered levels",
    NoMatching,
    Levels,
    inputs=of_parts.OF_LEVELS,
    unavailable=_ONE_BINARY_EXPOSURE | _NO_NAMED_CONFOUNDERS | _no_margin("The Cochran-Armitage test"),
    redescribed={"odds_ratio": {"start": 1.5}},
)
_CONTINUOUS = Design(
    "continuous",
    "Continuous exposure",
    NoMatching,
    Measured,
    inputs=of_parts.OF_A_MEASUREMENT,
    also_takes=("difference", "fold_change", "cv"),
    unavailable=_ONE_BINARY_EXPOSURE | _NO_NAMED_CONFOUNDERS | _no_margin("This design's test"),
    redescribed={"odds_ratio": {"start": 1.5}},
)
_MATCHED_CONTINUOUS = Design(
    "matched-continuous",
    "Matched sets, continuous exposure",
    IndividualMatching,
    Measured,
    inputs=(*of_parts.OF_A_MEASUREMENT, of_parts.CORRELATION),
    also_takes=_CONTINUOUS.also_takes,
    unavailable={**_CONTINUOUS.unavailable, **_NO_TOTAL_OF_CONTROLS},
    redescribed={
        **_CONTINUOUS.redescribed,
        **_WHOLE_RATIO,
        "correlation": {
            "symbol": "ρ",
            "help": "How alike a case and its matched controls are in exposure, from an earlier matched study. If it "
            "is unknown, 0.2 is cautious for an odds ratio, but 0 is for a difference in means or a fold change.",
        },
    },
    true_power_method=("exact", Name("Exact", "the noncentral t distribution")),
)
_GENETIC = Design(
    "genetic",
    "Genetic variant",
    NoMatching,
    Genotype,
    inputs=of_parts.OF_A_GENOTYPE,
    unavailable=_TREND.unavailable,
    redescribed={
        "odds_ratio": {"start": 1.3},
        "alpha": {"presets": {"Genome-wide": GENOME_WIDE}, "usual": (GENOME_WIDE, 1e-5, 0.001, 0.05)},
    },
)
_INTERACTION = Design(
    "interaction",
    "Interaction of two factors",
    NoMatching,
    Binary,
    Interaction,
    inputs=of_parts.OF_AN_INTERACTION,
    unavailable={
        **_ONE_BINARY_EXPOSURE,
        **dict.fromkeys(_NO_NAMED_CONFOUNDERS, "This design cannot allow for confounders."),
        "null_effectiveness": "An interaction is a ratio of odds ratios, so give the odds ratio to rule out.",
        "confounder_r2": "The R² rule is for one exposure, and does not hold for a product of two.",
    },
    redescribed={
        "odds_ratio": {
            "label": "Interaction odds ratio",
            "help": "One factor's odds ratio among people who have the other, over that among people who lack it.",
        }
    },
)
DESIGNS = {
    design.name: design
    for design in (_UNMATCHED, _MATCHED, _STRATIFIED, _TREND, _CONTINUOUS, _MATCHED_CONTINUOUS, _GENETIC, _INTERACTION)
}
# Named confounders, and a share of discordant pairs, each change the formulas and tests that their design offers.
KINDS = DESIGNS | {
    "adjusted": replace(
        _UNMATCHED,
        analysis=NamedConfounders,
        unavailable={
            "exposure_cases": "With confounders this does not fix the adjusted odds ratio, so give that.",
            "exposure_of_cases": "Confounders are described among controls, so give the controls' exposure.",
        },
        redescribed={"odds_ratio": {"label": "Adjusted odds ratio to detect"}},
        true_power_method=_SIMULATION,
    ),
    "discordant": replace(
        _MATCHED,
        exposure=DiscordantPairs,
        unavailable={
            **_MATCHED.unavailable,
            "exposure_cases": "Without the controls' exposure this does not fix the odds ratio, so give that.",
            **dict.fromkeys(
                ("sensitivity", "specificity"),
                "Errors in measuring need the exposure itself. Give the discordant pairs and the odds ratio as "
                "measured.",
            ),
        },
    ),
}
