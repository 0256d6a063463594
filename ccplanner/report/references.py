"""Sources for the methods that a report uses."""

from collections.abc import Iterable

_WOOLF = "Woolf B. On estimating the relation between blood group and disease. Ann Hum Genet 1955;19:251–253."
_FLEISS = "Fleiss JL, Levin B, Paik MC. Statistical Methods for Rates and Proportions. 3rd ed. Wiley; 2003."
_AGRESTI = "Agresti A. Categorical Data Analysis. 3rd ed. Wiley; 2013."

# By the name of a method, a test, an input or a section.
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
    **dict.fromkeys(("score", "wald", "lr", "fisher", "fisher-central", "midp"), _AGRESTI),
    "plots": "Clayton D, Hills M. Statistical Models in Epidemiology. Oxford University Press; 1993.",
    "sheet": _WOOLF,
    "assurance": ("O'Hagan A, Stevens JW, Campbell MJ. Assurance in clinical trial design. Pharm Stat 2005;4:187–201."),
}


def references(used: Iterable[str]) -> list[str]:
    return sorted({_SOURCES[name] for name in used if name in _SOURCES})
