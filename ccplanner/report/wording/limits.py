"""What a plan does not allow for."""

from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.solving.proposal import Proposal

# An α this small was itself chosen to allow for many tests.
_STRINGENT = 1e-4


def not_allowed_for(proposal: Proposal) -> list[str]:
    allowed, misclassifies = proposal.allowances, proposal.design.misclassification.present
    left = []
    if misclassifies:
        left.append("Errors in measuring exposure that differ between cases and controls.")
    else:
        left.append("Errors in measuring exposure, which weaken the odds ratio that is seen.")
    if proposal.given("confounders"):
        left.append("Confounders other than those named, and any links among the confounders themselves.")
    elif proposal.given("pilot_patterns"):
        left.append("Confounders other than the pilot's covariates, and chance in the pilot's own figures.")
    elif allowed.confounder_r2:
        left.append("The confounders' own effect on the disease, which can cost or add much power.")
    else:
        further = " other than the matching factors" if proposal.design.in_sets else ""
        if proposal.design.name == "stratified":
            further = " other than the strata"
        left.append(f"Adjustment for confounders{further}, which usually widens the interval.")
    if proposal.design.name == "genetic":
        left.append("Differences in ancestry between cases and controls, and relatives among them.")
    if proposal.scale.input in ("difference", "fold_change"):
        left.append("A wider spread among cases than among controls.")
    elif isinstance(proposal.design, Continuous):
        left.append("Skew. A tail to the right costs power if exposure protects, and one to the left if it harms.")
    declining = [
        group
        for group, share in (("Cases", allowed.case_response), ("Controls", allowed.control_response))
        if share == 1
    ]
    if declining:
        who = " and ".join(declining).capitalize()
        left.append(f"{who} who decline or cannot be reached: the size is of those with complete data.")
    if allowed.comparisons == 1 and proposal.test.alpha > _STRINGENT:
        left.append(f"Testing more than one {'vaccine' if proposal.vaccine else 'exposure'} or subgroup.")
    if proposal.given("positivity"):
        left.append("Errors in the diagnostic test, and a link between vaccination and seeking care.")
    left = [proposal.scale.speak(limit) for limit in left]
    return [*left, "Bias from how controls are chosen, from who takes part, or from recall. No size can mend these."]
