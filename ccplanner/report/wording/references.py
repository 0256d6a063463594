"""Sources for the methods that a report uses."""

from collections.abc import Iterable, Iterator

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.solving.calculators import by_openepi
from ccplanner.engine.solving.solution import Solution

_WOOLF = "Woolf B. On estimating the relation between blood group and disease. Ann Hum Genet 1955;19:251–253."
_FLEISS = "Fleiss JL, Levin B, Paik MC. Statistical Methods for Rates and Proportions. 3rd ed. Wiley; 2003."
_HSIEH = (
    "Hsieh FY, Bloch DA, Larsen MD. A simple method of sample size calculation for linear and logistic regression. "
    "Stat Med 1998;17:1623–1634."
)
_BRESLOW_DAY = (
    "Breslow NE, Day NE. Statistical Methods in Cancer Research. Vol. 1: The Analysis of Case-Control Studies. "
    "IARC; 1980."
)
_AGRESTI = "Agresti A. Categorical Data Analysis. 3rd ed. Wiley; 2013."

_BENJAMINI = (
    "Benjamini Y, Hochberg Y. Controlling the false discovery rate: a practical and powerful approach to multiple "
    "testing. J R Stat Soc B 1995;57:289–300."
)

# Each source is under the name of a formula, a test, an input or a section.
_SOURCES = {
    "woolf": _WOOLF,
    "fleiss": _FLEISS,
    "fleiss-cc": (
        "Casagrande JT, Pike MC, Smith PG. An improved approximate formula for calculating sample sizes for comparing "
        "two binomial distributions. Biometrics 1978;34:483–486."
    ),
    "kelsey": (
        "Kelsey JL, Whittemore AS, Evans AS, Thompson WD. Methods in Observational Epidemiology. 2nd ed. Oxford "
        "University Press; 1996."
    ),
    "exact": (
        "Chernick MR, Liu CY. The saw-toothed behavior of power versus sample size and software solutions: single "
        "binomial proportion using exact methods. Am Stat 2002;56:149–155."
    ),
    **dict.fromkeys(("score", "yates", "wald", "lr", "fisher", "fisher-central", "midp"), _AGRESTI),
    "dupont": "Dupont WD. Power calculations for matched case-control studies. Biometrics 1988;44:1157–1168.",
    "woolson": (
        "Woolson RF, Bean JA, Rojas PB. Sample size for case-control studies using Cochran's statistic. Biometrics "
        "1986;42:927–932."
    ),
    "nam": (
        "Nam J. Sample size determination for case-control studies and the comparison of stratified and unstratified "
        "analyses. Biometrics 1992;48:389–395."
    ),
    "armitage": "Armitage P. Tests for linear trends in proportions and frequencies. Biometrics 1955;11:375–386.",
    "hsieh": _HSIEH,
    "lachin": (
        "Lachin JM. Sample size evaluation for a multiply matched case-control study using the score test from a "
        "conditional logistic (discrete Cox PH) regression model. Stat Med 2008;27:2509–2523."
    ),
    "allele_frequency": (
        "Slager SL, Schaid DJ. Case-control studies of genetic markers: power and sample size approximations for "
        "Armitage's test for trend. Hum Hered 2001;52:149–153."
    ),
    "positivity": (
        "Jackson ML, Nelson JC. The test-negative design for estimating influenza vaccine effectiveness. Vaccine "
        "2013;31:2165–2168."
    ),
    **dict.fromkeys(
        ("interaction", "modifier"),
        "Smith PG, Day NE. The design of case-control studies: the influence of confounding and interaction effects. "
        "Int J Epidemiol 1984;13:356–365.",
    ),
    **dict.fromkeys(
        ("sensitivity", "specificity"), "Bross I. Misclassification in 2 × 2 tables. Biometrics 1954;10:478–486."
    ),
    "gail": (
        "Gail MH, Haneuse S. Power and sample size for multivariate logistic modeling of unmatched case-control "
        "studies. Stat Methods Med Res 2019;28:822–834."
    ),
    "fdr": _BENJAMINI,
    "match_on": _BRESLOW_DAY,
    "reliability": (
        "Armstrong BG. Effect of measurement error on epidemiological studies of environmental and occupational "
        "exposures. Occup Environ Med 1998;55:651–656."
    ),
    "rule": _HSIEH,
    "risk_ratio": (
        "Greenland S, Thomas DC. On the need for the rare disease assumption in case-control studies. Am J Epidemiol "
        "1982;116:547–553."
    ),
    "plots": "Clayton D, Hills M. Statistical Models in Epidemiology. Oxford University Press; 1993.",
    "earlier": _BRESLOW_DAY,
    "sheet": _WOOLF,
    "assurance": ("O'Hagan A, Stevens JW, Campbell MJ. Assurance in clinical trial design. Pharm Stat 2005;4:187–201."),
}


def for_a_plan(solution: Solution) -> Iterator[str]:
    """Yields the keys of the methods that a plan's brief speaks of."""
    spec = solution.spec
    inputs = Entries.of(solution.asked).inputs()
    yield from (*inputs, inputs.get("design", ""), inputs.get("method", ""))
    if spec.question.is_about_power:
        yield from (spec.formulas[0], spec.test.name)
    elif isinstance(spec.model, OneTableModel):
        yield "woolf"
    if solution.answer.basis == "exact" and spec.model.has_teeth and not solution.holds_cases:
        yield "exact"
    if found := by_openepi(solution):
        yield from ("fleiss", "kelsey") if found.of_sizes else ("fleiss",)
    if spec.by_rule:
        yield "rule"


def references(used: Iterable[str]) -> list[str]:
    return sorted({_SOURCES[name] for name in used if name in _SOURCES})
