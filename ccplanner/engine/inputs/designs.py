"""The named designs that the form, the flags and the file offer. Each is one matching with one kind of exposure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ccplanner.engine.inputs import of_parts
from ccplanner.engine.inputs.described import Input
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
from ccplanner.engine.power.people import PeopleModel
from ccplanner.engine.power.regression import RegressionModel
from ccplanner.engine.power.routes import AnyModel, Need, route

GENOME_WIDE = 5e-8
SEVERAL_EXPOSURES = tuple(described.name for described in of_parts.OF_SEVERAL_EXPOSURES)
MATCHING = Input(
    "matching",
    "Matching",
    "How controls are chosen. By frequency, they are drawn to have the cases' mix of, say, age and sex. Individually, "
    "each case has its own, as in a nested study.",
    "choice",
    choices={"none": "None", "frequency": "By frequency", "individual": "Individual"},
    default="none",
)
EXPOSURE_TYPE = Input(
    "exposure_type",
    "Exposure",
    "What kind of exposure is studied. A measurement, such as a biomarker, can be analysed whole or in quantiles.",
    "choice",
    choices={"binary": "Yes or no", "levels": "Ordered levels", "measured": "Measured", "genotype": "A genotype"},
    default="binary",
)
_NAMES = {
    ("none", "binary"): "unmatched",
    ("individual", "binary"): "matched",
    ("frequency", "binary"): "stratified",
    ("none", "levels"): "trend",
    ("none", "measured"): "continuous",
    ("individual", "measured"): "matched-continuous",
    ("none", "genotype"): "genetic",
    ("individual", "levels"): "matched-trend",
    ("individual", "genotype"): "matched-genetic",
    ("frequency", "levels"): "stratified-trend",
    ("frequency", "measured"): "stratified-continuous",
    ("frequency", "genotype"): "stratified-genetic",
}
_MATCHINGS: dict[str, type[Matching]] = {
    "none": NoMatching,
    "frequency": FrequencyMatching,
    "individual": IndividualMatching,
}
_EXPOSURES: dict[str, type[Exposure]] = {"binary": Binary, "levels": Levels, "measured": Measured, "genotype": Genotype}
_OF_MATCHING = {"none": "Unmatched", "frequency": "Frequency-matched", "individual": "Matched sets"}
_OF_EXPOSURE = {"binary": "", "levels": "ordered levels", "measured": "a measured exposure", "genotype": "a genotype"}

_NOT_YES_OR_NO = dict.fromkeys(
    ("sensitivity", "specificity"), "Sensitivity and specificity describe one exposure that is present or absent."
)
_NOT_THE_PILOTS = {
    "pilot_patterns": "A pilot's table of covariates describes an unmatched study of a yes-or-no exposure."
}
_NOT_WITH_COVARIATES = {
    "exposure_cases": "With confounders this does not fix the adjusted odds ratio, so give that.",
    "exposure_of_cases": "Confounders are described among controls, so give the controls' exposure.",
}
_ADJUSTED = {"odds_ratio": {"label": "Adjusted odds ratio to detect"}}
_OF_THE_POPULATION: dict[str, dict[str, Any]] = {
    "exposure": {
        "label": "Exposure in the population",
        "symbol": "",
        "help": "The share exposed in the population that the cases come from, as a survey gives it. Matched controls "
        "take on the cases' matching factors, so theirs will differ.",
    },
    "level_shares": {
        "label": "Share of population",
        "help": "The share of the population at each level of exposure, lowest level first. They add up to 100%.",
    },
}
_REDESCRIBED: dict[str, dict[str, dict[str, Any]]] = {
    "none": {},
    "frequency": {},
    "individual": {
        "controls_per_case": {
            "slider": (1, 10),
            "whole": True,
            "help": "The controls matched to each case. With 1.5, half the sets have one and half have two.",
        },
        "exposure": {
            "label": "Exposure among matched controls",
            "help": "The share exposed among the controls of an earlier study that was matched in the same way. A "
            "survey's figure will not do, since matched controls take on the cases' ages. For that, name the matching "
            "factors under Covariates.",
        },
    },
    "binary": {},
    "levels": {"odds_ratio": {"start": 1.5}},
    "measured": {
        "odds_ratio": {"start": 1.5},
        "correlation": {
            "symbol": "ρ",
            "help": "How alike a case and its matched controls are in exposure, from an earlier matched study. If "
            "you do not know it, take 0.2 when you plan for an odds ratio. Take 0 when you plan for a difference in "
            "means or a fold change. Either choice errs towards a larger study.",
        },
        "exposure_as": {"label": "Links with exposure are"},
    },
    "genotype": {
        "odds_ratio": {"start": 1.3},
        "alpha": {"presets": {"Genome-wide": GENOME_WIDE}, "usual": (GENOME_WIDE, 1e-5, 0.001, 0.05)},
    },
}


@dataclass(frozen=True, eq=False)
class Design:
    name: str
    label: str
    # These are its choices of `matching` and `exposure_type`.
    pair: tuple[str, str]
    matching: type[Matching]
    exposure: type[Exposure]
    analysis: type[Analysis]
    model: type[AnyModel]
    # The tests on offer, by their keys. The first is the default.
    tests: Mapping[str, str]
    inputs: tuple[Input, ...] = ()
    # These are shared inputs that only some designs take.
    also_takes: tuple[str, ...] = ()
    # These are inputs that the design cannot honour, each with the reason.
    unavailable: Mapping[str, str] = field(default_factory=dict)
    # These are changes to the usual descriptions of inputs.
    redescribed: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # The key and label of the `method` that asks for true power and nothing else.
    true_power_method: tuple[str, str] = ("simulation", "Simulation")

    @property
    def effect_kind(self) -> str:
        return self.analysis.effect_kind or self.exposure.effect_kind


def _tests(model: type[AnyModel], exposure: type[Exposure]) -> dict[str, str]:
    return {key: name.label for key, name in model.tests.items() if key != "additive" or exposure is Genotype}


def _own_inputs(matching: str, exposure: str) -> tuple[Input, ...]:
    inputs = {
        "binary": {"none": (), "frequency": of_parts.OF_STRATA, "individual": of_parts.OF_MATCHED_SETS}[matching],
        "levels": of_parts.OF_LEVELS,
        "measured": of_parts.OF_A_MEASUREMENT,
        # Controls who are matched as cases arise are sampled from those at risk, so the disease's prevalence is moot.
        "genotype": tuple(
            one
            for one in of_parts.OF_A_GENOTYPE
            if matching != "individual" or one.name not in ("prevalence", "screening")
        ),
    }[exposure]
    return (*inputs, of_parts.CORRELATION) if matching == "individual" and exposure != "binary" else inputs


def _also_takes(matching: str, exposure: str) -> tuple[str, ...]:
    names = {"none": (), "frequency": ("match_on", "bands"), "individual": ("match_on",)}[matching]
    if exposure == "measured":
        return (*names, "difference", "fold_change", "cv", "reliability")
    if exposure != "binary":
        return names
    names = (*names, "exposure", "effectiveness", "risk_ratio", "baseline_risk", "control_sampling")
    names = (*names, *SEVERAL_EXPOSURES)
    if matching == "frequency":
        return names
    names = (*names, "exposure_of_cases", "exposure_cases", "horizon")
    return (*names, "positivity", "exposure_among") if matching == "none" else names


def _design(matching: str, exposure: str) -> Design:
    name = _NAMES[matching, exposure]
    exposure_type = BinaryByStratum if name == "stratified" else _EXPOSURES[exposure]
    model = route((_MATCHINGS[matching], exposure_type, Crude), Need.NOTHING, None)
    own_tests = _tests(model, exposure_type)
    others = {key: label for key, label in _tests(PeopleModel, exposure_type).items() if key not in own_tests}
    design = Design(
        name,
        ", ".join(filter(None, [_OF_MATCHING[matching], _OF_EXPOSURE[exposure]])),
        (matching, exposure),
        _MATCHINGS[matching],
        exposure_type,
        Crude,
        model,
        own_tests | others,
        _own_inputs(matching, exposure),
        _also_takes(matching, exposure),
        ({} if exposure == "binary" else _NOT_YES_OR_NO) | ({} if name == "unmatched" else _NOT_THE_PILOTS),
        _REDESCRIBED[matching] | _REDESCRIBED[exposure],
    )
    if name in ("unmatched", "matched", "matched-continuous"):
        return replace(
            design, true_power_method=("exact", "Exact (simulated past pairs)" if name == "matched" else "Exact")
        )
    return design


def _interaction() -> Design:
    """Two yes-or-no factors, given as one table. A covariate that is marked as a modifier is the general form."""
    model = route((NoMatching, Binary, Interaction), Need.NOTHING, None)
    general = "For more than the two factors, take the unmatched design and mark a covariate as the modifier."
    unavailable = {
        **_NOT_YES_OR_NO,
        **dict.fromkeys(("confounders", "pilot_patterns"), general),
        "null_effectiveness": "An interaction is a ratio of odds ratios, so give the odds ratio to rule out.",
        "confounder_r2": "An R² is for one exposure, and says nothing of a product of two.",
    }
    odds_ratio = {
        "label": "Interaction odds ratio",
        "help": "One factor's odds ratio among people who have the other, over that among people who lack it.",
    }
    parts = NoMatching, Binary, Interaction
    return Design(
        "interaction",
        "Interaction of two factors",
        ("none", "binary"),
        *parts,
        model,
        _tests(model, Binary),
        of_parts.OF_AN_INTERACTION,
        unavailable=unavailable,
        redescribed={"odds_ratio": odds_ratio},
    )


def design_named(matching: str, exposure_type: str) -> str:
    return _NAMES[matching, exposure_type]


DESIGNS = {name: _design(*pair) for pair, name in _NAMES.items()} | {"interaction": _interaction()}


def _other_kinds(design: Design) -> dict[str, Design]:
    """Returns what the design becomes with covariates, with quantiles, and with what only a regression can do."""
    people = replace(design, model=PeopleModel)
    regression = replace(people, tests=_tests(PeopleModel, design.exposure))
    adjusted = replace(
        regression,
        analysis=NamedConfounders,
        unavailable={**design.unavailable, **_NOT_WITH_COVARIATES},
        redescribed={
            **design.redescribed,
            "odds_ratio": {**design.redescribed.get("odds_ratio", {}), **_ADJUSTED["odds_ratio"]},
        },
        true_power_method=Design.true_power_method,
    )
    exposure = _EXPOSURES[design.pair[1]]
    on_factors = replace(adjusted, exposure=exposure, redescribed={**adjusted.redescribed, **_OF_THE_POPULATION})
    return {
        f"{design.name}, on factors": on_factors,
        f"{design.name}, by regression": people,
        f"{design.name}, in quantiles": regression,
        f"{design.name}, adjusted": adjusted,
    }


# A design's kind says which formulas and tests it offers, given its other inputs.
KINDS = DESIGNS | {key: kind for design in DESIGNS.values() for key, kind in _other_kinds(design).items()}
KINDS["adjusted"] = replace(KINDS["unmatched, adjusted"], model=RegressionModel)
_PAIRS = route((IndividualMatching, DiscordantPairs, Crude), Need.NOTHING, None)
KINDS["discordant"] = replace(
    DESIGNS["matched"],
    exposure=DiscordantPairs,
    model=_PAIRS,
    tests=_tests(_PAIRS, DiscordantPairs),
    unavailable={
        **DESIGNS["matched"].unavailable,
        "exposure_cases": "Without the controls' exposure this does not fix the odds ratio, so give that.",
        "confounders": "Covariates go with the exposure itself, so give that in place of the discordant pairs.",
        "controls": "Discordant pairs say nothing of larger sets, so give 1 control per case.",
        **dict.fromkeys(
            ("sensitivity", "specificity"),
            "Errors in measuring need the exposure itself. Give the discordant pairs and the odds ratio as measured.",
        ),
    },
)


def lists_strata(kind: str) -> bool:
    """Whether one of the KINDS gives each stratum its own exposure."""
    return KINDS[kind].exposure is BinaryByStratum
