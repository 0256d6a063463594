"""Every input by name. The form, the flags, the study file and the report all read these descriptions."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.designs import DESIGNS, KINDS, Design
from ccplanner.engine.inputs.of_parts import OF_SEVERAL_EXPOSURES
from ccplanner.engine.inputs.real_world import ACCRUAL, ALLOWANCES, CONFOUNDERS, COSTS
from ccplanner.engine.inputs.shared import (
    AUTOMATIC,
    CONTROLS,
    EFFECTS,
    EXPOSURE,
    EXPOSURE_OF_CASES,
    NULLS,
    QUESTION_INPUTS,
    WIDTHS,
)
from ccplanner.engine.questions.controls import Controls
from ccplanner.engine.questions.detectable import Detectable
from ccplanner.engine.questions.power import Power
from ccplanner.engine.questions.precision import Precision
from ccplanner.engine.questions.size import Size

_OF_PRECISION = (*WIDTHS, "confidence")
_WITH_THE_EFFECT = ("baseline_risk", "control_sampling", "exposure_among", "odds_ratio_as")
# These are the inputs that each question has no use for, mostly because they are its answer.
UNASKED = {
    Size.name: ("cases", *_OF_PRECISION),
    Power.name: ("power", *_OF_PRECISION),
    Detectable.name: (*EFFECTS, "odds_ratios", *_WITH_THE_EFFECT, *_OF_PRECISION),
    Controls.name: (*CONTROLS, *_OF_PRECISION),
    Precision.name: ("power", "alpha", "sides", "method", "test", "fdr", "share_true", *NULLS),
}
_OF_A_VACCINE = {
    "exposure": {
        "label": "Controls vaccinated",
        "help": "The vaccine's coverage among controls, from a register or an earlier season.",
    },
    "exposure_of_cases": {"label": "Cases vaccinated"},
    "relative_precision": {
        "label": "Odds ratio to within",
        "help": "A share of the odds ratio, and not points of effectiveness. For 10 points either side, choose the "
        "width of the interval, and type 20.",
    },
    "sensitivity": {"label": "Records' sensitivity"},
    "specificity": {"label": "Records' specificity"},
    "exposure_as": {"label": "Coverage given is"},
    "confounder_exposure": {"label": "Odds ratio with vaccination"},
    "stratum_exposures": {"label": "Controls vaccinated"},
}


def _methods(design: Design) -> dict[str, str]:
    true_power, label = design.true_power_method
    return {key: formula.label for key, formula in design.model.formulas.items()} | {true_power: label}


def _tests(design: Design) -> dict[str, str]:
    return dict(design.tests)


def _of_any_design(offered: Callable[[Design], dict[str, str]]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for design in KINDS.values():
        labels |= {key: label for key, label in offered(design).items() if key not in labels}
    return labels


_TESTS_OF_A_TABLE = "The χ² test is usual; logistic regression reports Wald's; Fisher's suits small counts."
_BY_TRUE_POWER = {AUTOMATIC: "True power (recommended)"}
_DESIGN = Input(
    "design",
    "Design",
    "Short for a matching with a type of exposure.",
    "choice",
    choices={name: design.label for name, design in DESIGNS.items()},
    neutral="unmatched",
)
_QUESTION = Input(
    "question",
    "Find",
    "What you want to know. The other fields change to suit.",
    "choice",
    choices={question.name: question.label for question in (Size, Power, Detectable, Controls, Precision)},
    default="size",
)
DESIGNS_OWN = tuple({one.name: one for design in DESIGNS.values() for one in design.inputs}.values())
# The inputs are in the order of the form.
INPUTS = {
    described.name: described
    for described in (
        _DESIGN,
        _QUESTION,
        EXPOSURE,
        EXPOSURE_OF_CASES,
        *OF_SEVERAL_EXPOSURES,
        *DESIGNS_OWN,
        *QUESTION_INPUTS,
        *CONFOUNDERS,
        *ALLOWANCES,
        *COSTS,
        *ACCRUAL,
    )
}
INPUTS["method"] = replace(INPUTS["method"], choices=_BY_TRUE_POWER | _of_any_design(_methods))
INPUTS["test"] = replace(INPUTS["test"], choices=_of_any_design(_tests))


@cache
def design_inputs(design: str) -> tuple[str, ...]:
    """Returns the inputs that this design takes and some others do not."""
    return *DESIGNS[design].also_takes, *(described.name for described in DESIGNS[design].inputs)


@cache
def usable_inputs(design: str, question: str) -> tuple[str, ...]:
    others = {name for other in DESIGNS for name in design_inputs(other)} - set(design_inputs(design))
    return tuple(name for name in INPUTS if name not in {"question", *others, *UNASKED[question]})


@cache
def usable_set(design: str, question: str) -> frozenset[str]:
    return frozenset(usable_inputs(design, question))


@cache
def description(design: str, name: str) -> Input:
    """Returns an input in the terms of a design, or of another of the KINDS."""
    kind, described = KINDS[design], INPUTS[name]
    if name == "method":
        described = replace(described, choices=_BY_TRUE_POWER | _methods(kind))
    elif name == "test":
        described = replace(described, choices=_tests(kind))
        if "fisher" in kind.model.tests:
            described = replace(described, help=f"{described.help} {_TESTS_OF_A_TABLE}")
    return replace(described, **kind.redescribed.get(name, {}))


def of_a_vaccine(described: Input) -> Input:
    changes: dict[str, Any] = _OF_A_VACCINE.get(described.name, {})
    return replace(described, **changes) if changes else described
