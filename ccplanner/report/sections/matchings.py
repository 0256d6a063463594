"""What matching buys: one study unmatched, frequency-matched and individually matched."""

import math
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.parts.analyses import NamedConfounders
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching, Matching, NoMatching
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.document import Block
from ccplanner.report.models.simpler import Simpler, against_simpler_studies
from ccplanner.report.wording.parts.matchings import covariate_name

_MATCHINGS: dict[str, Matching] = {
    "Unmatched": NoMatching(),
    "Frequency-matched": FrequencyMatching(),
    "Individually matched": IndividualMatching(),
}


def _strength(covariate: Confounder) -> float:
    """Returns the covariate's log odds ratio with disease, per SD."""
    sd = 1 if covariate.prevalence is None else math.sqrt(covariate.prevalence * (1 - covariate.prevalence))
    return abs(math.log(covariate.with_disease)) * sd


def what_matching_buys(solution: Solution) -> list[Block]:
    """An unmatched study is set beside those matched on its strongest risk factor."""
    spec = solution.scalable
    analysis, unmatched = spec.analysis, isinstance(spec.matching, NoMatching)
    # A correlation, or listed strata, do not say what the same people would be like unmatched.
    if not (isinstance(analysis, NamedConfounders) and (unmatched or analysis.matching_factors)) or spec.test_negative:
        return []
    factors = analysis.matching_factors or (max(analysis.confounders, key=_strength),)
    own_name, others = "", []
    for name, matching in _MATCHINGS.items():
        if type(matching) is type(spec.matching):
            own_name = name
            continue
        matches = not isinstance(matching, NoMatching)
        covariates = tuple(one._replace(matched=matches and one in factors) for one in analysis.confounders)
        adjusted = replace(analysis, confounders=covariates)
        effect = spec.question.given_effect
        others.append(Simpler(name, spec.exposure, effect, spec.test.name, matching=matching, analysis=adjusted))
    note = (
        f"Matching is on {display.listed([covariate_name(analysis, one) for one in factors])}. Every study draws on "
        "the same population, and adjusts for what it does not match on."
    )
    return [against_simpler_studies(solution, own_name, others, note, "What matching buys")]
