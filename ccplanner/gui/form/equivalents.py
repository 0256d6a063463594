"""What the plan comes to in the other forms of its inputs, so that swapping a form leaves the study the same."""

from ccplanner.engine.solving.solution import Solution


def equivalents(solution: Solution, odds_ratio_as: str) -> dict[str, float | None]:
    """Each in the terms in which its field will be read: true, or as measured. `exposure` is that among controls."""
    proposal, study, errors = solution.proposal, solution.answer, solution.design.misclassification

    def share(true: float | None) -> float | None:
        return errors.measured(true) if true and proposal.given("exposure_as") == "measured" else true

    odds_ratio = study.odds_ratio
    if odds_ratio_as == "measured" and errors.present:
        # At equal sizes, as a measured odds ratio is read.
        odds_ratio = solution.design.expectations(1000, 1000, odds_ratio).observed_odds_ratio or odds_ratio
    found = {
        "odds_ratio": odds_ratio,
        "exposure": share(proposal.exposure),
        "exposure_cases": share(solution.expected.exposure_cases),
        "controls_per_case": study.ratio,
        "controls": study.controls,
        "cases": study.cases,
    }
    if catchment := proposal.catchment:
        found["cases_per_year"] = catchment.recruited_per_year / catchment.case_response
    return found
