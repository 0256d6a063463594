"""The steps from the textbook answer to the one with every allowance."""

from dataclasses import dataclass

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
    "Confounders": ("confounder_r2",),
    "Non-response": ("case_response", "case_refusal", "control_response", "control_refusal"),
}


@dataclass(frozen=True)
class Step:
    """`solution` is the answer with this allowance and those before it, or None if there is none."""

    name: str
    inputs: dict[str, float]
    solution: Solution | None


def in_force(proposal: Proposal) -> dict[str, float]:
    return {name: value for name, value in proposal.inputs().items() if name in GROUPS["Allowances"]}


def steps(solution: Solution) -> list[Step]:
    wanted = in_force(solution.proposal)
    proposal, found = solution.proposal.changed(**dict.fromkeys(wanted)), list[Step]()
    for title, names in {"Textbook": (), **STEPS}.items():
        added = {name: wanted[name] for name in names if name in wanted}
        if added or not names:
            proposal = proposal.changed(**added)
            try:
                with progress.step("Costing each allowance", len(found) / 5):
                    found.append(
                        Step(title, added, solution if proposal == solution.proposal else checked_answer(proposal))
                    )
            except InputError:
                found.append(Step(title, added, None))
    return found
