"""Inputs that most plans leave out: allowances, costs and accrual."""

from ccplanner.engine.inputs.described import Input
from ccplanner.engine.limits import LARGEST_R2, MOST_CONFOUNDERS, STRONGEST_CONFOUNDER

_MONEY = (0.01, 1e12)


def true_or_measured(name: str, label: str, needs: str = "", start: str | None = None) -> Input:
    return Input(
        name,
        label,
        "A figure from a pilot or an earlier study that used the same imperfect measure is as measured: it already "
        "has the errors in it. One that you chose, or took from a perfect measure, is true.",
        "choice",
        choices={"true": "True", "measured": "As measured"},
        default="true",
        neutral="true",
        start=start,
        needs=needs,
        only_with=("sensitivity", "specificity", "reliability"),
    )


ALLOWANCES = (
    Input(
        "comparisons",
        "Comparisons",
        "How many exposures or subgroups will be tested. α is divided among them (Bonferroni).",
        "count",
        (1, 10_000_000),
        usual=(1, 2, 5, 10, 20),
        neutral=1,
    ),
    Input(
        "fdr",
        "False discovery rate",
        "For hundreds of features, in place of α and comparisons: the share of your significant findings that may be "
        "false (Benjamini and Hochberg). 5% or 10% is usual. Power is then the share of true features that are found.",
        "percent",
        (0.001, 0.5),
        usual=(0.01, 0.05, 0.1, 0.2),
        optional=True,
    ),
    Input(
        "share_true",
        "Features truly associated",
        "The share of the features tested that truly differ between cases and controls. Smaller is more cautious.",
        "percent",
        (1e-6, 0.9),
        usual=(0.01, 0.02, 0.05, 0.1, 0.2),
        start=0.05,
    ),
    Input(
        "sensitivity",
        "Sensitivity",
        "The share of truly exposed people whom your measure finds, from a validation study. It is taken to be the "
        "same in cases and controls.",
        "percent",
        (0.01, 1),
        usual=(0.7, 0.8, 0.9, 1),
        neutral=1.0,
    ),
    Input(
        "specificity",
        "Specificity",
        "The share of truly unexposed people whom your measure calls unexposed, from a validation study. With a rare "
        "exposure it matters far more than sensitivity.",
        "percent",
        (0.01, 1),
        usual=(0.9, 0.95, 0.99, 1),
        neutral=1.0,
    ),
    Input(
        "reliability",
        "Reliability (ICC)",
        "The correlation between repeated measurements of the same people, from a reproducibility study. One blood "
        "sample often has 0.5 to 0.7. The odds ratio and the SD are those of a person's true, usual value.",
        "fraction",
        (0.05, 1),
        usual=(0.4, 0.6, 0.8, 1),
        neutral=1.0,
    ),
    true_or_measured("exposure_as", "Exposure given is"),
    true_or_measured("odds_ratio_as", "Odds ratio given is", needs="odds_ratio"),
    Input(
        "case_loss",
        "Cases lost",
        "The share of cases recruited who will drop out of the analysis and not be replaced, as with a failed assay or "
        "missing data. A matched set that loses its case adds nothing.",
        "percent",
        (0, 0.9),
        usual=(0, 0.05, 0.1, 0.2, 0.3),
        neutral=0.0,
    ),
    Input(
        "control_loss",
        "Controls lost",
        "The share of controls recruited who will drop out of the analysis and not be replaced. A matched set that "
        "loses all its controls adds nothing.",
        "percent",
        (0, 0.9),
        usual=(0, 0.05, 0.1, 0.2, 0.3),
        neutral=0.0,
    ),
    Input(
        "extra",
        "Add for non-response",
        "A share to add to the cases and the controls, as theses add 10%, in place of the shares who take part.",
        "percent",
        (0, 1),
        usual=(0, 0.05, 0.1, 0.2, 0.3),
        neutral=0.0,
    ),
    Input(
        "case_response",
        "Cases who take part",
        "The share of cases approached who take part, from a pilot or a like study. Those who refuse are replaced.",
        "percent",
        (0.001, 1),
        usual=(0.6, 0.7, 0.8, 0.9, 1),
        neutral=1.0,
    ),
    Input(
        "case_refusal",
        "Cases who refuse",
        "The share of cases approached who refuse, and are replaced.",
        "percent",
        (0, 0.999),
        usual=(0, 0.1, 0.2, 0.3, 0.4),
        neutral=0.0,
    ),
    Input(
        "control_response",
        "Controls who take part",
        "The share of controls approached who take part. Those who refuse are replaced. It is usually lower than for "
        "cases, but is the same in a test-negative study.",
        "percent",
        (0.001, 1),
        usual=(0.4, 0.5, 0.6, 0.8, 1),
        neutral=1.0,
    ),
    Input(
        "control_refusal",
        "Controls who refuse",
        "The share of controls approached who refuse, and are replaced.",
        "percent",
        (0, 0.999),
        usual=(0, 0.1, 0.2, 0.3, 0.4),
        neutral=0.0,
    ),
)

NORMAL = "normal"
_CONFOUNDERS = (1, MOST_CONFOUNDERS)
_STRENGTHS = {"Weak": 1.5, "Moderate": 2, "Strong": 4}
NAMED_CONFOUNDERS = (
    Input(
        "confounder_names",
        "Covariate",
        "A name for each covariate that the study will adjust for or match on, such as smoking or age.",
        "name",
        optional=True,
        needs="confounders",
        lengths=_CONFOUNDERS,
    ),
    Input(
        "confounders",
        "Have it",
        "The share of the population who have each covariate, from a survey, or “measured” for one such as age.",
        "percent",
        (0.001, 0.999),
        start=(0.3,),
        optional=True,
        words={NORMAL: NORMAL},
        lengths=_CONFOUNDERS,
        item="covariate",
    ),
    Input(
        "confounder_exposure",
        "Odds ratio with exposure",
        "How strongly each covariate goes with exposure (per level, allele or SD of it), per SD if it is normal. "
        "Work it out from a survey, or from a paper's table of characteristics by exposure. Weak is 1.5, moderate 2 "
        "and strong 4.",
        "number",
        (1 / STRONGEST_CONFOUNDER, STRONGEST_CONFOUNDER),
        start=(2,),
        presets=_STRENGTHS,
        needs="confounders",
        lengths=_CONFOUNDERS,
    ),
    Input(
        "confounder_disease",
        "Odds ratio with disease",
        "Each covariate's own adjusted odds ratio for the disease, per SD if it is normal, from a published study. "
        "Weak is 1.5, moderate 2 and strong 4; below 1 is protective.",
        "number",
        (1 / STRONGEST_CONFOUNDER, STRONGEST_CONFOUNDER),
        start=(2,),
        presets=_STRENGTHS,
        needs="confounders",
        lengths=_CONFOUNDERS,
    ),
    Input(
        "match_on",
        "Match",
        "The covariates that controls are matched on, by name. The exposure is then the population's, as a survey "
        "gives it.",
        "name",
        optional=True,
        needs="confounders",
        lengths=_CONFOUNDERS,
        marks_rows=True,
    ),
    Input(
        "modifier",
        "Interaction with",
        "The covariate, by name, that changes the exposure's effect. The odds ratio to detect is then the interaction: "
        "the exposure's odds ratio with that covariate (or one SD more of it), over that without.",
        "name",
        optional=True,
        needs="confounders",
        marks_rows=True,
    ),
    Input(
        "bands",
        "Bands to match in",
        "The number of equally large bands, such as age groups, that each normal matching factor is cut into.",
        "count",
        (2, 20),
        usual=(2, 3, 5, 10),
        neutral=5,
    ),
    Input(
        "main_odds_ratio",
        "Odds ratio without the modifier",
        "The exposure's own odds ratio among people who lack the modifier, or who are at its mean if it is normal.",
        "number",
        (1e-3, 1e3),
        usual=(1, 1.2, 1.5, 2),
        neutral=1.0,
    ),
)
CONFOUNDERS = (
    Input(
        "pilot_patterns",
        "Covariates from a pilot",
        "In place of named confounders: how a pilot's controls are spread over its covariates, and how those go with "
        "exposure and disease. Planning from earlier data that have covariates fills it in.",
        "patterns",
        optional=True,
    ),
    *NAMED_CONFOUNDERS,
    Input(
        "confounder_r2",
        "Confounder R²",
        "In place of named confounders: the share of the exposure's variance that the confounders explain. "
        "Regress exposure on them in earlier data. Values of 0.1 to 0.3 are common.",
        "fraction",
        (0, LARGEST_R2),
        usual=(0, 0.1, 0.2, 0.3, 0.5),
        neutral=0.0,
    ),
)

COSTS = (
    Input(
        "case_cost",
        "Cost of a case",
        "All that one more case who takes part adds to the bill.",
        "amount",
        _MONEY,
        optional=True,
    ),
    Input(
        "control_cost",
        "Cost of a control",
        "All that one more control who takes part adds to the bill.",
        "amount",
        _MONEY,
        optional=True,
    ),
    Input(
        "budget",
        "Budget",
        "What there is to spend on cases and controls, after fixed costs. It can be left out.",
        "amount",
        _MONEY,
        optional=True,
    ),
    Input(
        "currency",
        "Currency",
        "A sign or a code to put before each amount, such as £ or INR. It can be left out.",
        "name",
        optional=True,
        needs="case_cost",
    ),
)

ACCRUAL = (
    Input(
        "cases_per_year",
        "Cases seen a year",
        "How many new cases you see in a year, from the clinic's records, counting those who will refuse.",
        "amount",
        (0.01, 1e9),
        optional=True,
    ),
    Input(
        "population",
        "Base population",
        "The number of people whose cases would come to the study, from the census or the registry's catchment.",
        "count",
        (1, 10_000_000_000),
        optional=True,
    ),
    Input(
        "incidence",
        "Cases a year per 100,000",
        "The incidence in that population, from a registry, as new cases a year for every 100,000 people.",
        "number",
        (1e-4, 100_000),
        optional=True,
        needs="population",
    ),
    Input(
        "ascertainment",
        "Cases ascertained",
        "The share of new cases that the study hears of. Refusals belong under the allowances.",
        "percent",
        (0.001, 1),
        usual=(0.5, 0.7, 0.9, 1),
        neutral=1.0,
        needs="population",
    ),
    Input(
        "years",
        "Years available",
        "How long cases can be collected for. It can be left out.",
        "number",
        (0.01, 200),
        optional=True,
    ),
    Input(
        "horizon",
        "Years for risks",
        "The span over which to show the risks among exposed and unexposed people.",
        "number",
        (0.01, 200),
        neutral=10.0,
        needs="population",
    ),
)

GROUPS = {
    title: tuple(described.name for described in group)
    for title, group in (
        ("Covariates", CONFOUNDERS),
        ("Allowances", ALLOWANCES),
        ("Cost", COSTS),
        ("Accrual", ACCRUAL),
    )
}
