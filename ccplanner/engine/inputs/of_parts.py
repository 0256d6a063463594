"""The inputs that describe a kind of matching, of exposure or of analysis."""

from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.real_world import true_or_measured
from ccplanner.engine.limits import MOST_CONTROLS_PER_CASE, PREVALENCE
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import PER_SD, TOP

_STRATA = (1, 50)
_LEVELS = (2, 20)
_EXPOSURES = (1, 50)

CORRELATION = Input(
    "correlation",
    "Correlation within sets",
    "How alike a case and its matched control are in exposure, from an earlier matched study. 0 means that "
    "matching has nothing to do with exposure. If you do not know, try 0 and 0.2, and plan for the larger study.",
    "number",
    (-0.99, 0.99),
    symbol="φ",
    usual=(0, 0.1, 0.2, 0.3, 0.5),
    default=0.0,
    start=0.2,
    unless=("discordant",),
)

OF_SEVERAL_EXPOSURES = (
    Input(
        "exposure_names",
        "Risk factor",
        "A name for each of several yes-or-no exposures.",
        "name",
        optional=True,
        needs="exposures",
        lengths=_EXPOSURES,
    ),
    Input(
        "exposures",
        "Controls exposed",
        "For a study of several yes-or-no exposures: the share of controls who have each. The plan is for the one that "
        "needs the most people.",
        "percent",
        PREVALENCE,
        start=(0.2,),
        optional=True,
        item="exposure",
        lengths=_EXPOSURES,
    ),
    Input(
        "odds_ratios",
        "Odds ratio to detect",
        "For each of several exposures, the smallest odds ratio that would matter.",
        "number",
        OddsRatio.limits,
        start=(2,),
        needs="exposures",
        lengths=_EXPOSURES,
    ),
)

OF_MATCHED_SETS = (
    Input(
        "discordant",
        "Discordant pairs",
        "The share of pairs in which only one of the two is exposed, from an earlier study of pairs. It takes the "
        "place of the exposure and the correlation.",
        "percent",
        (1e-6, 1),
        (0.01, 0.9),
        start=0.4,
    ),
    CORRELATION,
    true_or_measured("correlation_as", "Correlation is", "correlation", "measured"),
)

OF_STRATA = (
    Input(
        "stratum_names",
        "Stratum",
        "A name for each stratum, such as an age band. They can be left out.",
        "name",
        optional=True,
        lengths=_STRATA,
    ),
    Input(
        "case_shares",
        "Share of cases",
        "Each stratum's share of the cases, as percentages or counts, from a registry. Left out, they are equal.",
        "weight",
        (1e-6, 1e9),
        blank="equal",
        optional=True,
        lengths=_STRATA,
    ),
    Input(
        "stratum_exposures",
        "Controls exposed",
        "The share of controls who are exposed in each stratum, from a survey or an earlier study.",
        "percent",
        PREVALENCE,
        start=(0.05, 0.1, 0.2),
        item="stratum",
        lengths=_STRATA,
        shares_flag="exposure",
    ),
    Input(
        "stratum_ratios",
        "Controls per case",
        "Controls per case in each stratum. Leave them out if every stratum has the same.",
        "ratio",
        (1 / MOST_CONTROLS_PER_CASE, MOST_CONTROLS_PER_CASE),
        blank="same",
        optional=True,
        lengths=_STRATA,
        shares_flag="controls_per_case",
    ),
)

OF_LEVELS = (
    Input(
        "level_shares",
        "Share of controls",
        "The share of controls at each level of exposure, lowest level first. They add up to 100%.",
        "percent",
        PREVALENCE,
        start=(0.4, 0.35, 0.25),
        item="level",
        adds_up=True,
        lengths=_LEVELS,
        shares_flag="exposure",
    ),
    Input(
        "scores",
        "Score",
        "The dose at each level, such as its midpoint. Left out, they are 0, 1, 2 and so on.",
        "number",
        (-1e6, 1e6),
        blank="{}",
        optional=True,
        lengths=_LEVELS,
    ),
)

OF_A_MEASUREMENT = (
    Input(
        "exposure_sd",
        "SD of the exposure",
        "Its standard deviation among controls, in its own units, from a survey or a pilot. An odds ratio per SD does "
        "not need it, but a difference in means does.",
        "number",
        (1e-3, 1e4),
        neutral=1.0,
        unless=("cv",),
    ),
    Input(
        "per",
        "Odds ratio is per",
        "Type SD for an odds ratio per standard deviation, or a number of units, such as 10 for one per 10 mmHg. With "
        "quantiles, type top for the top group against the bottom. Left out it is per unit, or with quantiles top.",
        "unit",
        (1e-6, 1e6),
        start=PER_SD,
        words={PER_SD: "SD", TOP: "top"},
        optional=True,
        unless=("cv",),
    ),
    Input(
        "quantiles",
        "Cut into quantiles",
        "The number of equal groups that the controls' values will be cut into: 4 for quartiles. Left out, the "
        "measurement is analysed whole, which has more power.",
        "count",
        (2, 10),
        usual=(2, 3, 4, 5, 10),
        optional=True,
    ),
    Input(
        "contrast",
        "Test of",
        "Papers show the top group against the bottom, with a term for each group. A trend over the groups' numbers "
        "uses everyone, and has more power.",
        "choice",
        choices={"top": "Top against bottom", "trend": "Trend over the groups"},
        default="top",
        needs="quantiles",
    ),
)

OF_A_GENOTYPE = (
    Input(
        "allele_frequency",
        "Allele frequency",
        "That of the allele which the odds ratio is for, in the population that the cases come from. Take it from a "
        "reference panel of the same ancestry.",
        "percent",
        PREVALENCE,
        (0.005, 0.95),
        start=0.2,
    ),
    Input(
        "inheritance",
        "Inheritance",
        "Multiplicative: each copy multiplies the odds by the odds ratio, as most studies assume. Dominant: one "
        "copy is enough. Recessive: it takes two.",
        "choice",
        choices={"multiplicative": "Multiplicative", "dominant": "Dominant", "recessive": "Recessive"},
        default="multiplicative",
    ),
    Input(
        "prevalence",
        "Prevalence of the disease",
        "The share of the population who have it. Left out, the disease is taken to be rare.",
        "percent",
        (1e-9, 0.9),
        optional=True,
    ),
    Input(
        "screening",
        "Controls are",
        "Controls from a biobank or a shared panel may be unscreened: some of them have the disease, which costs power "
        "if it is common.",
        "choice",
        choices={"screened": "Free of the disease", "unscreened": "Unscreened"},
        neutral="screened",
        needs="prevalence",
    ),
    Input(
        "marker_r2",
        "Marker's r²",
        "If a marker is typed in place of the causal variant, their squared correlation, from a reference panel. The "
        "two are taken to be equally common.",
        "fraction",
        (0.01, 1),
        usual=(0.5, 0.8, 0.9, 1),
        neutral=1.0,
    ),
)

OF_AN_INTERACTION = (
    Input(
        "factor_exposures",
        "Controls exposed",
        "The share of controls who have each of the two factors.",
        "percent",
        PREVALENCE,
        start=(0.3, 0.4),
        item="factor",
        lengths=(2, 2),
        shares_flag="exposure",
    ),
    Input(
        "main_odds_ratios",
        "Odds ratio alone",
        "Each factor's odds ratio among people who lack the other. Left out, they are 1.",
        "number",
        (1e-3, 1e3),
        blank="1",
        optional=True,
        lengths=(2, 2),
    ),
    Input(
        "association",
        "Odds ratio between them",
        "How the two factors go together among controls. Leave it at 1 if they are independent.",
        "number",
        (1e-3, 1e3),
        usual=(0.5, 1, 2, 4),
        neutral=1.0,
    ),
)
