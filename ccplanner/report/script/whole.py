"""The whole script for a plan, or the reason why it has none."""

from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.parts.exposures import DiscordantPairs
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.parts.testing import Automatic
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.report.script import population, sampling
from ccplanner.report.script.analysis import analysis_lines, uses_clogit
from ccplanner.report.script.code import comment, number
from ccplanner.report.wording.paragraph import paragraph

_MOST_PEOPLE = 50_000
_STUDIES_FOR_A_POPULATION = 50


def _simulated(solution: Solution) -> Spec:
    """Returns the study that the script draws. It runs the regression itself, even for a plan by the rule of thumb."""
    return replace(solution.fixed, planning=Automatic()).toward(solution.answer.odds_ratio)


def why_not(solution: Solution) -> str:
    """Returns the reason why a plan has no script, or nothing if it has one."""
    spec, answer = solution.spec, solution.answer
    if not answer.attainable:
        return "The plan is out of reach, so there is no study to draw."
    if answer.cases + answer.controls > _MOST_PEOPLE:
        return f"A study of over {display.count(_MOST_PEOPLE)} people is too large for R to simulate person by person."
    if isinstance(spec.matching, IndividualMatching) and spec.matching.correlation < 0:
        return "Sets that share matching factors cannot have a correlation below 0, so they cannot be drawn."
    root = answer.odds_ratio**0.5
    if isinstance(spec.exposure, DiscordantPairs) and spec.exposure.discordant > (1 + root**2) / (1 + root) ** 2:
        return "No population of unrelated people has so many discordant pairs, so they cannot be drawn."
    model = _simulated(solution).model
    if isinstance(model, OneTableModel) and model.null != 1 and model.test not in ("score", "wald", "lr"):
        return "Base R has no such exact test against a margin."
    return ""


def _rejects(spec: Spec) -> str:
    test = spec.test
    critical = f"qnorm(1 - alpha{' / 2' * (test.sides == 2)})"
    return f"{'abs(z)' if test.tails == 2 else 'z' if test.harmful else '-z'} >= {critical}"


def script(solution: Solution) -> str:
    """Raises InputError if the plan has none."""
    if reason := why_not(solution):
        raise InputError("script", reason)
    spec, answer = _simulated(solution), solution.answer
    try:
        source = population.source_of(spec.model, answer.odds_ratio)
    except ValueError as fault:
        raise InputError("script", f"{fault} So the sets cannot be drawn.") from None
    purpose = "the power of the plan below"
    if not solution.spec.question.is_about_power:
        purpose = "how often the confidence interval of the plan below leaves out 1"
    lines = [
        *comment(f"This simulates {purpose}. To draw 2,000 studies, run: Rscript <this file> 2000"),
        "#",
        *comment(paragraph(solution)),
        "",
        *(["library(survival)"] if uses_clogit(source) else []),
        "set.seed(1)",
        "studies <- as.integer(c(commandArgs(trailingOnly = TRUE), 1000)[1])",
        f"cases <- {answer.cases}",
        f"controls <- {answer.controls}",
        f"alpha <- {number(spec.test.alpha)}",
        f"null <- {number(spec.test.null)}  # The odds ratio that the test tries to reject",
        "",
        *population.covariate_lines(source),
        *population.exposure_lines(source),
        *population.risk_lines(source),
        "",
        *sampling.control_lines(source),
        "",
        *sampling.study_lines(solution, source),
        "",
        *analysis_lines(source, spec.test.sides == 1),
        "",
        "z <- numeric(studies)",
        "for (i in seq_len(studies)) {",
        f"  if (i %% {_STUDIES_FOR_A_POPULATION} == 1) {{",
        *sampling.population_lines(solution, source),
        "  }",
        "  study <- draw_study(population, arising)",
        "  # A study that cannot be analysed is not significant.",
        "  z[i] <- tryCatch(suppressWarnings(analyse(study)), error = function(e) NA)",
        "}",
        f'cat(sprintf("power %.3f\\n", mean(!is.na(z) & {_rejects(spec)})))',
    ]
    return "\n".join(lines) + "\n"
