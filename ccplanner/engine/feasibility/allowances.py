"""The steps from the answer with no allowance to the one with them all."""

from dataclasses import dataclass, replace
from typing import Any

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution

# In the order in which they apply.
STEPS = {
    "Several comparisons": ("comparisons",),
    "Misclassification": ("sensitivity", "specificity"),
    "Confounders": GROUPS["Confounders"],
    "Non-response": ("case_response", "case_refusal", "control_response", "control_refusal"),
}


@dataclass(frozen=True)
class Step:
    """`solution` is the answer with this allowance and those before it, or None if there is none."""

    name: str
    inputs: dict[str, Any]
    solution: Solution | None


def in_force(proposal: Proposal) -> dict[str, Any]:
    return {name: value for name, value in proposal.inputs().items() if any(name in names for names in STEPS.values())}


def steps(solution: Solution) -> list[Step]:
    own, found = solution.proposal.true, list[Step]()
    wanted = in_force(own)
    refusals = {name: wanted[name] for name in STEPS["Non-response"] if name in wanted}
    proposal = own.changed(**dict.fromkeys(wanted))
    if own.by_formula and own.uses("method"):
        proposal = proposal.changed(
            method=own.values["method"] if own.values["method"] in proposal.formulas else "fleiss"
        )
    for title, names in {"No allowances": (), **STEPS}.items():
        added = {name: wanted[name] for name in names if name in wanted}
        if added or not names:
            analysis = {name: own.values[name] for name in ("method", "test")} if title == "Confounders" else {}
            proposal = proposal.changed(**added, **analysis)
            try:
                with progress.step("Costing each allowance", len(found) / 5):
                    # Refusals change only who is approached, so the step before them has the plan's own sizes.
                    planned = proposal.changed(**refusals) == own
                    there = replace(solution, proposal=proposal) if planned else checked_answer(proposal)
                    found.append(Step(title, added, there))
            except InputError:
                found.append(Step(title, added, None))
    return found
