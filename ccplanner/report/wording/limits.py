"""What a plan does not allow for."""

from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording.parts.analyses import analysis_words
from ccplanner.report.wording.parts.exposures import exposure_words

# An α this small was itself chosen to allow for many tests.
_STRINGENT = 1e-4


def not_allowed_for(solution: Solution) -> list[str]:
    spec = solution.spec
    words = spec.scale.vocabulary
    if spec.misclassification.present:
        limits = [f"Errors in measuring {words.exposure} that differ between cases and controls."]
    else:
        limits = [f"Errors in measuring {words.exposure}, which weaken the odds ratio that is seen."]
    limits += [analysis_words(solution).not_allowed_for(), *exposure_words(solution).limits()]
    groups = ("cases", spec.response.cases), ("controls", spec.response.controls)
    who = " and ".join(group for group, response in groups if response.taking_part == 1).capitalize()
    if spec.losses.present:
        limits += [f"{who} who decline or cannot be reached."] if who else []
        limits.append(f"Losses that depend on {words.exposure}.")
    elif who:
        limits.append(f"{who} who decline or cannot be reached: the size is of those with complete data.")
    else:
        limits.append("People who are lost after recruitment: the size is of those with complete data.")
    if spec.test.comparisons == 1 and spec.test.alpha > _STRINGENT:
        limits.append(f"Testing more than one {words.factor} or subgroup.")
    if spec.test_negative:
        limits.append(f"Errors in the diagnostic test, and a link between {words.exposure} and seeking care.")
    return [*limits, "Bias from how controls are chosen, from who takes part, or from recall. No size can mend these."]
