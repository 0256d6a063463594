"""Large-sample figures for one table."""

import math

from ccplanner.engine.observed import profile
from ccplanner.engine.observed.figures import Figures, interval
from ccplanner.engine.observed.tables import TwoByTwo, chi2_p, columns, ratio_limits, z_value


def wilson_limits(exposed: int, unexposed: int, confidence: float) -> tuple[float, float]:
    n, z = exposed + unexposed, z_value(confidence)
    half_width = z * z / 2 + z * math.sqrt(exposed * unexposed / n + z * z / 4)
    # The product of the two roots gives the lower one without cancellation.
    return exposed * exposed / (n * (exposed + half_width)), min(
        (exposed + half_width) / (n + z * z), 1
    ) if unexposed else 1.0


def large_sample(table: TwoByTwo, confidence: float) -> Figures:
    """Returns the tests and limits of one table, which must have no empty margin."""
    (a, b, c, d), n, counts = table.cells, sum(table.cells), columns([table])
    per_subject = (a * d - b * c) ** 2 / table.margin_product
    tests = {
        "score": n * per_subject,
        "conditional_score": (n - 1) * per_subject,
        "lr": abs(2 * profile.log_likelihood_ratio(counts, profile.fit(counts, 0.0)).item()),
    }
    figures = interval("support_", profile.support_limits(table))
    if min(table.cells):
        ratio, se = a * d / (b * c), math.sqrt(table.woolf_variance)
        tests["wald"] = (math.log(ratio) / se) ** 2
        figures |= {"se_log": se, "error_factor": math.exp(z_value(confidence) * se)}
        figures |= interval("woolf_", ratio_limits(ratio, se, confidence))
    for name, chi2 in tests.items():
        figures |= {f"{name}_chi2": chi2, f"{name}_p": chi2_p(chi2)}
    return figures
