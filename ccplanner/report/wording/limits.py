"""What a plan does not allow for."""

from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording.parts.analyses import analysis_words
from ccplanner.report.wording.parts.exposures import exposure_words

BIASES = (
    "Bias may come from how controls are chosen, from who takes part, or from recall. These biases are not reduced by "
    "a larger sample."
)
# An α this small was itself chosen to allow for many tests.
_STRINGENT = 1e-4


def not_allowed_for(solution: Solution) -> str:
    spec = solution.spec
    words = spec.scale.vocabulary
    errors = f"errors in measuring {words.exposure}"
    limits = [f"{errors} that differ between cases and controls" if spec.misclassification.present else errors]
    limits += [analysis_words(solution).not_allowed_for(), *exposure_words(solution).limits()]
    groups = ("cases", spec.response.cases), ("controls", spec.response.controls)
    if who := " and ".join(group for group, response in groups if response.taking_part == 1):
        limits.append(f"{who} who decline")
    limits.append(f"losses that depend on {words.exposure}" if spec.losses.present else "losses after recruitment")
    if spec.test.comparisons == 1 and spec.test.alpha > _STRINGENT and not spec.planned_test.discoveries:
        several = len(solution.aims) > 1
        limits.append("the testing of several exposures" if several else f"tests of another {words.factor} or subgroup")
    if spec.test_negative:
        limits += ["errors in the diagnostic test", f"a link between {words.exposure} and seeking care"]
    return f"The calculation does not allow for {'; '.join(limits[:-1])}; or {limits[-1]}."
