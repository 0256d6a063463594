"""The steps from the textbook answer to the one with every allowance."""

from dataclasses import dataclass

from ccplanner.engine import progress
from ccplanner.engine.answers import checked_answer
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import GROUPS, INPUTS
from ccplanner.engine.result import Result

# In the order in which they apply.
STEPS = {
    "Several comparisons": ("comparisons",),
    "Misclassification": ("sensitivity", "specificity"),
    "Confounders": ("confounder_r2",),
    "Non-response": ("case_response", "control_response"),
}


@dataclass(frozen=True)
class Step:
    """`result` is the answer with this allowance and those before it, or None if there is none."""

    name: str
    inputs: dict[str, float]
    result: Result | None


def in_force(design: Design) -> dict[str, float]:
    return {name: value for name, value in design.inputs().items() if name in GROUPS["Allowances"]}


def steps(result: Result) -> list[Step]:
    wanted = in_force(result.design)
    design, found = result.design.changed(**{name: INPUTS[name].neutral for name in wanted}), list[Step]()
    for title, names in {"Textbook": (), **STEPS}.items():
        added = {name: wanted[name] for name in names if name in wanted}
        if added or not names:
            design = design.changed(**added)
            try:
                with progress.step("Costing each allowance", len(found) / 5):
                    found.append(Step(title, added, result if design == result.design else checked_answer(design)))
            except InputError:
                found.append(Step(title, added, None))
    return found
