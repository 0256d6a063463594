"""Every input, described once. The form, the flags, the study file and the report all read these descriptions."""

from ccplanner.engine.inputs.core import CORE, MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.designs import DESIGNS_OWN
from ccplanner.engine.inputs.real_world import ACCRUAL, ALLOWANCES, COSTS

__all__ = ["MOST_CASES", "MOST_CONTROLS_PER_CASE", "Input"]

# In the order of the form: a design's own inputs follow the exposure.
INPUTS = {
    described.name: described for described in (*CORE[:3], *DESIGNS_OWN, *CORE[3:], *ALLOWANCES, *COSTS, *ACCRUAL)
}
GROUPS = {
    title: tuple(described.name for described in group)
    for title, group in (("Allowances", ALLOWANCES), ("Cost", COSTS), ("Accrual", ACCRUAL))
}

# Each is given in place of the others.
EFFECTS = ("odds_ratio", "exposure_cases", "risk_ratio")
_CONTROLS = ("controls_per_case", "controls", "stratum_ratios")
ALTERNATIVES = (EFFECTS, _CONTROLS, ("limit_ratio", "cases"))
PARTNERS = {name: tuple(other for other in ways if other != name) for ways in ALTERNATIVES for name in ways}

# What each question has no use for, mostly because it is the answer.
_PRECISION = ("limit_ratio", "confidence")
UNASKED = {
    "size": ("cases", "controls", *_PRECISION),
    "power": ("power", *_PRECISION),
    "detectable": (*EFFECTS, "baseline_risk", "control_sampling", *_PRECISION),
    "controls": (*_CONTROLS, *_PRECISION),
    "precision": ("power", "alpha", "sides", "method", "test", *GROUPS["Cost"]),
}
