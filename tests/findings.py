"""What a result has to tell the user, as codes and figures."""

from ccplanner.engine.solve import solve
from ccplanner.released import as_released


def findings(result):
    """Returns the plan's findings by code."""
    return {finding.code: finding for finding in result._planned.findings}


def formulas_findings(result):
    """Returns the findings on the answer of the method named, or else of the first formula."""
    return {finding.code: finding for finding in solve(as_released(result._entries).spec).findings}


def advice(result):
    """Returns the plan's sentences by code, for a test of their wording."""
    return {advisory.code: advisory.message for advisory in result.plan.advisories}
