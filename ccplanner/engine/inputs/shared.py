"""The inputs of the questions and of the analysis."""

from ccplanner.engine.inputs.described import Input
from ccplanner.engine.limits import MOST_CASES, MOST_CONTROLS_PER_CASE, POWERS, PREVALENCE
from ccplanner.engine.parts.effects import Difference, Effectiveness, FoldChange, OddsRatio

# The method when none is named: the formula's answer, corrected to the true power of the test.
AUTOMATIC = "auto"

EXPOSURE = Input(
    "exposure",
    "Exposure among controls",
    "The share of controls who will be exposed. Take it from the controls of an earlier study or, if the disease is "
    "rare, from a survey of the population that the cases come from. In a matched study, a survey's figure needs "
    "the matching factors named too.",
    "percent",
    PREVALENCE,
    (0.001, 0.99),
    symbol="π₁",
    start=0.08,
)
EXPOSURE_OF_CASES = Input(
    "exposure_of_cases",
    "Exposure known among cases",
    "The share of cases exposed, from a case series, when nothing is known of the controls. The odds ratio then fixes "
    "the controls' share.",
    "percent",
    PREVALENCE,
    (0.001, 0.99),
    symbol="τ",
    start=0.2,
)

QUESTION_INPUTS = (
    Input(
        "odds_ratio",
        "Odds ratio to detect",
        "The smallest effect that would matter: above 1 for harm, below 1 for protection. Published estimates "
        "tend to be too large, so choose one on the cautious side.",
        "number",
        OddsRatio.limits,
        (0.1, 10),
        symbol="θ",
        effect=True,
        start=2,
    ),
    Input(
        "exposure_cases",
        "Exposure among cases",
        "The share of cases expected to be exposed, from a case series or a pilot. Give it in place of the odds ratio.",
        "percent",
        PREVALENCE,
        (0.001, 0.99),
        symbol="τ",
        start=0.2,
    ),
    Input(
        "risk_ratio",
        "Risk ratio to detect",
        "The risk of the disease among the exposed over that among the unexposed, from a cohort study. Give it in "
        "place of the odds ratio.",
        "number",
        (1e-4, 1e4),
        (0.1, 10),
        effect=True,
        start=2,
    ),
    Input(
        "effectiveness",
        "Vaccine effectiveness",
        "The effectiveness that you expect, which is 1 minus the odds ratio. Take it from a trial or an earlier "
        "season. "
        "To show that it is above some value, give that under Analysis.",
        "percent",
        Effectiveness.limits,
        (0.1, 0.99),
        start=0.6,
    ),
    Input(
        "difference",
        "Difference in means",
        "The cases' mean minus the controls', in the same units as the SD: the smallest that would matter.",
        "number",
        Difference.limits,
        start=0.5,
    ),
    Input(
        "fold_change",
        "Fold change",
        "The cases' geometric mean over the controls', for a measure that is analysed on logs: the smallest that would "
        "matter.",
        "number",
        FoldChange.limits,
        (0.2, 5),
        effect=True,
        start=1.3,
    ),
    Input(
        "cv",
        "Coefficient of variation",
        "The SD over the mean among controls, before taking logs, from a pilot or a paper.",
        "percent",
        (0.001, 3),
        start=0.6,
        needs="fold_change",
    ),
    Input(
        "baseline_risk",
        "Risk among the unexposed",
        "The share of unexposed people who get the disease over the period that the risk ratio is for.",
        "percent",
        (1e-9, 0.999),
        (0.0001, 0.5),
        start=0.01,
        needs="risk_ratio",
    ),
    Input(
        "control_sampling",
        "Sampling",
        "Controls taken from those still free of disease at the end give the odds ratio of the risks. Controls "
        "taken as each case arises give the rate ratio.",
        "choice",
        choices={"survivors": "Controls free of disease at end", "density": "Controls as cases arise"},
        default="survivors",
        needs="risk_ratio",
    ),
    Input(
        "exposure_among",
        "Exposure is of",
        "A survey gives the exposure of the whole population. If the disease is common, fewer of the exposed stay free "
        "of it to be controls, and that is then allowed for.",
        "choice",
        choices={"controls": "The controls", "population": "The whole population"},
        neutral="controls",
        needs="risk_ratio",
        unless=("exposure_of_cases",),
    ),
    Input(
        "limit_ratio",
        "Upper limit ÷ lower limit",
        "How wide a confidence interval you can accept. With a ratio of 2, an odds ratio of 2 has an interval of "
        "1.41 to 2.83.",
        "number",
        (1.001, 1000),
        (1.2, 10),
        usual=(1.5, 2, 3, 4),
        start=2,
    ),
    Input(
        "interval_width",
        "Width of the interval",
        "From the lower limit to the upper, in points of vaccine effectiveness: 20% for “plus or minus 10”. The "
        "interval is not symmetric, so at 70% that is 58% to 78%.",
        "percent",
        (0.001, 1),
        (0.05, 0.8),
        usual=(0.1, 0.2, 0.3, 0.4),
        start=0.2,
    ),
    Input(
        "relative_precision",
        "To within",
        "How far below the estimate the lower confidence limit may lie, as a share of the odds ratio.",
        "percent",
        (0.001, 0.95),
        (0.05, 0.7),
        usual=(0.1, 0.2, 0.25, 0.5),
        start=0.25,
    ),
    Input(
        "cases",
        "Cases",
        "The number of cases who will take part, from the clinic's or registry's records, less any who refuse.",
        "count",
        (1, MOST_CASES),
        (10, 10_000),
        start=200,
    ),
    Input(
        "controls_per_case",
        "Controls per case",
        "1 needs the fewest people in most studies. Take more when cases are scarce or costly. It need not be whole.",
        "ratio",
        (1 / MOST_CONTROLS_PER_CASE, MOST_CONTROLS_PER_CASE),
        (0.5, 10),
        symbol="m",
        usual=(1, 2, 3, 4, 6),
        start=1,
    ),
    Input(
        "controls",
        "Controls",
        "The number of controls that you have or can recruit, such as a fixed pool. Give it in place of controls per "
        "case.",
        "count",
        (1, MOST_CASES * MOST_CONTROLS_PER_CASE),
        (10, 10_000),
        start=200,
    ),
    Input(
        "positivity",
        "Share testing positive",
        "For a test-negative study: the share of those tested who turn out to be cases, from surveillance. The "
        "rest are "
        "the controls, and the plan is the number to test.",
        "percent",
        (0.01, 0.99),
        (0.02, 0.8),
        start=0.25,
    ),
    Input(
        "power",
        "Power",
        "The chance of a significant result if the effect is real. Funders expect 80% or 90%.",
        "percent",
        POWERS,
        (0.5, 0.99),
        usual=(0.7, 0.8, 0.9, 0.95),
        default=0.8,
    ),
    Input(
        "confidence",
        "Confidence level",
        "The level of the interval that will be reported. 95% is usual.",
        "percent",
        (0.6, 0.999999),
        (0.8, 0.999),
        usual=(0.9, 0.95, 0.99),
        default=0.95,
    ),
    Input(
        "alpha",
        "Significance level",
        "The chance of a significant result when there is no effect. 0.05 is usual; genome-wide studies use 5e-8.",
        "probability",
        (1e-10, 0.4),
        (0.0001, 0.2),
        symbol="α",
        usual=(0.001, 0.01, 0.05, 0.1),
        default=0.05,
    ),
    Input(
        "null_odds_ratio",
        "Odds ratio to rule out",
        "The value that the confidence limit must pass. Leave it at 1 to show any effect. Give 1.5 to show that "
        "a larger "
        "odds ratio is above 1.5, or, expecting no effect, to rule out 1.5.",
        "number",
        (0.01, 100),
        neutral=1.0,
    ),
    Input(
        "null_effectiveness",
        "Effectiveness to exceed",
        "The value that the lower confidence limit must be above. Leave it at 0 to show any protection; referees often "
        "ask for 30%.",
        "percent",
        (0, 0.99),
        usual=(0, 0.2, 0.3, 0.5),
        neutral=0.0,
    ),
    Input(
        "sides",
        "Sides",
        "Two-sided looks for harm and for protection, and is what reviewers expect. One-sided looks only the way "
        "the odds ratio points.",
        "choice",
        choices={2: "Two-sided", 1: "One-sided"},
        default=2,
    ),
    Input(
        "method",
        "Method",
        "Leave it at true power, which finds the size at which your test really has the power. Name a formula only to "
        "match another calculator or an earlier protocol.",
        "choice",
        neutral=AUTOMATIC,
    ),
    Input(
        "test",
        "Test",
        "The test that the finished study will be analysed with, from its analysis plan.",
        "choice",
    ),
)

# Each tuple holds the forms of one value, of which one can be given.
EXPOSURES = ("exposure", "exposure_of_cases", "discordant")
EFFECTS = ("odds_ratio", "exposure_cases", "risk_ratio", "effectiveness", "difference", "fold_change")
NULLS = ("null_odds_ratio", "null_effectiveness")
WIDTHS = ("limit_ratio", "interval_width", "relative_precision")
CONTROLS = ("controls_per_case", "controls", "stratum_ratios", "positivity")
# The share who take part, and the share who do not.
RESPONSES = (("case_response", "case_refusal"), ("control_response", "control_refusal"))
RESPONSE_INPUTS = tuple(name for forms in RESPONSES for name in forms)
ALTERNATIVES = (EXPOSURES, EFFECTS, NULLS, CONTROLS, (*WIDTHS, "cases"), *RESPONSES, ("cases_per_year", "population"))
PARTNERS = {name: tuple(other for other in ways if other != name) for ways in ALTERNATIVES for name in ways}
