"""Every input by name. The form, the flags, the study file and the report all read these descriptions."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from ccplanner.engine.designs import DESIGNS, KINDS
from ccplanner.engine.designs.base import Name
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.real_world import ACCRUAL, ALLOWANCES, CONFOUNDERS, COSTS
from ccplanner.engine.inputs.shared import AUTOMATIC, EXPOSURE, EXPOSURE_OF_CASES, QUESTION_INPUTS
from ccplanner.engine.solving.questions import QUESTIONS


def _labels(*offered: Mapping[str, Name]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for key, name in (item for names in offered for item in names.items()):
        labels.setdefault(key, name.label)
    return labels


_TESTS_OF_A_TABLE = "The χ² test is usual; logistic regression reports Wald's; Fisher's suits small counts."
_BY_TRUE_POWER = {AUTOMATIC: "True power (recommended)"}
_DESIGN = Input(
    "design",
    "Design",
    "How controls are chosen, and what kind of exposure is studied. Unmatched suits most studies of an exposure that "
    "is present or absent.",
    "choice",
    choices={name: design.label for name, design in DESIGNS.items()},
    neutral="unmatched",
)
_QUESTION = Input(
    "question",
    "Find",
    "What you want to know. The other fields change to suit.",
    "choice",
    choices={name: question.label for name, question in QUESTIONS.items()},
    default="size",
)
DESIGNS_OWN = tuple(described for design in DESIGNS.values() for described in design.inputs)
# In the order of the form.
INPUTS = {
    described.name: described
    for described in (
        _DESIGN,
        _QUESTION,
        EXPOSURE,
        EXPOSURE_OF_CASES,
        *DESIGNS_OWN,
        *QUESTION_INPUTS,
        *CONFOUNDERS,
        *ALLOWANCES,
        *COSTS,
        *ACCRUAL,
    )
}
INPUTS["method"] = replace(
    INPUTS["method"], choices=_BY_TRUE_POWER | _labels(*(design.methods for design in KINDS.values()))
)
INPUTS["test"] = replace(INPUTS["test"], choices=_labels(*(design.tests for design in KINDS.values())))


@cache
def design_inputs(design: str) -> tuple[str, ...]:
    """Those that only some designs take."""
    return *DESIGNS[design].also_takes, *(described.name for described in DESIGNS[design].inputs)


@cache
def usable_inputs(design: str, question: str) -> tuple[str, ...]:
    others = {name for other in DESIGNS for name in design_inputs(other)} - set(design_inputs(design))
    return tuple(name for name in INPUTS if name not in {"question", *others, *QUESTIONS[question].unasked})


@cache
def usable_set(design: str, question: str) -> frozenset[str]:
    return frozenset(usable_inputs(design, question))


@cache
def description(design: str, name: str) -> Input:
    """An input in the terms of a design, or of another of the KINDS."""
    kind, described = KINDS[design], INPUTS[name]
    if name == "method":
        described = replace(described, choices=_BY_TRUE_POWER | _labels(kind.methods))
    elif name == "test":
        described = replace(described, choices=_labels(kind.tests))
        if "fisher" in kind.tests:
            described = replace(described, help=f"{described.help} {_TESTS_OF_A_TABLE}")
    return replace(described, **kind.redescribed.get(name, {}))
