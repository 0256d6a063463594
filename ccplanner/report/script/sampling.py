"""The part of the script that recruits one study from the population, and records its exposure."""

import math

from ccplanner.engine.parts.allocation import Positivity
from ccplanner.engine.parts.exposures import Genotype, Measured
from ccplanner.engine.parts.matching import FrequencyMatching
from ccplanner.engine.people.population import DiscreteExposure
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.script.code import number, vector
from ccplanner.report.script.population import Source


def bands(source: Source) -> int:
    matching = source.model.matching
    return matching.bands if isinstance(matching, FrequencyMatching) else 1


def _matched(source: Source) -> list[str]:
    lines = []
    for at, covariate in enumerate(source.population.covariates, 1):
        value = f"like$w{at}"
        if covariate.matched and covariate.prevalence is None and not source.model.matching.in_sets:
            value = f"qnorm((band({value}) - runif(nrow(like))) / {bands(source)})"
        if covariate.matched:
            lines.append(f"  people$w{at} <- {value}")
    return [*lines, "  people$stratum <- like$stratum"] if source.listed_strata else lines


def control_lines(source: Source) -> list[str]:
    lines = ["# Controls: one for each row of `like`, whose matching factors, if any, they share"]
    if bands(source) > 1 and any(one.matched and one.prevalence is None for one in source.population.covariates):
        lines.append(f"band <- function(w) ceiling({bands(source)} * pnorm(w))")
    lines += ["draw_controls <- function(like) {", "  people <- draw_covariates(nrow(like))", *_matched(source)]
    lines.append("  people$true <- draw_exposure(people)")
    if source.population.prevalence is not None and not source.population.unscreened:
        lines += [
            "  ill <- runif(nrow(people)) < risk(people)",
            "  if (any(ill)) people[ill, ] <- draw_controls(like[ill, , drop = FALSE])",
        ]
    return [*lines, "  people", "}"]


def _chosen(solution: Solution, source: Source) -> list[str]:
    if source.listed_strata:
        expected = solution.expected
        assert expected.cases_by_stratum and expected.controls_by_stratum
        return [
            f"  cases_in <- {vector(expected.cases_by_stratum)}",
            f"  controls_in <- {vector(expected.controls_by_stratum)}",
            "  ill <- population[unlist(Map(sample, arising, cases_in)), ]",
            "  well <- draw_controls(data.frame(stratum = rep(seq_along(controls_in), controls_in)))",
            "  set <- c(ill$stratum, well$stratum)",
        ]
    lines = []
    if isinstance(positivity := source.model.sampling, Positivity):
        share = positivity.share_in(solution.answer.cases, solution.answer.controls)
        lines = [
            "  tested <- cases + controls",
            f"  cases <- rbinom(1, tested, {number(share)})",
            "  controls <- tested - cases",
        ]
    return [
        *lines,
        "  ill <- population[sample(arising, cases), , drop = FALSE]",
        "  set <- c(seq_len(cases), rep_len(seq_len(cases), controls))",
        "  well <- draw_controls(ill[set[-seq_len(cases)], , drop = FALSE])",
    ]


def _recorded(source: Source) -> list[str]:
    errors, exposure = source.model.misclassification, source.model.exposure
    if isinstance(exposure, Measured) and errors.present:
        return [f"  study$x <- study$true + rnorm(n, 0, sqrt(1 / {number(errors.reliability)} - 1))  # The reliability"]
    if errors.present:
        positive = f"ifelse(study$true == 1, {number(errors.sensitivity)}, 1 - {number(errors.specificity)})"
        return [f"  study$x <- rbinom(n, 1, {positive})  # The sensitivity and specificity"]
    if isinstance(exposure, Genotype) and exposure.marker_r2 < 1:
        r, frequency = f"sqrt({number(exposure.marker_r2)})", number(exposure.allele_frequency)
        return [
            "  # The marker, on chromosomes with and without the causal allele",
            f"  study$x <- rbinom(n, study$true, {frequency} + (1 - {frequency}) * {r}) +",
            f"    rbinom(n, 2 - study$true, {frequency} * (1 - {r}))",
        ]
    return ["  study$x <- study$true"]


def study_lines(solution: Solution, source: Source) -> list[str]:
    population, losses = source.population, source.model.losses
    lines = [
        "# One study. `arising` has the rows of `population` that are cases.",
        "draw_study <- function(population, arising) {",
        *_chosen(solution, source),
        "  study <- cbind(rbind(ill, well), set = set, case = rep(1:0, c(nrow(ill), nrow(well))))",
        "  n <- nrow(study)",
        *_recorded(source),
    ]
    if population.proxy_link and isinstance(population.exposure, DiscreteExposure):
        lines.append(
            f"  study$z <- rnorm(n, {number(population.proxy_link)} * study$true)  # It stands for the R-squared."
        )
    if losses.present:
        lost = f"ifelse(study$case == 1, {number(losses.cases)}, {number(losses.controls)})"
        return [*lines, f"  study[runif(n) >= {lost}, ]  # Some are lost.", "}"]
    return [*lines, "  study", "}"]


def population_lines(solution: Solution, source: Source) -> list[str]:
    """A fresh population for every few studies keeps its own chance out of the power."""
    size = 10 ** max(math.ceil(math.log10(100 * solution.answer.cases)), 5)
    arising = "sample(nrow(population), replace = TRUE, prob = risk(population))"
    lines = [f"    population <- draw_people({size:.0e})".replace("e+0", "e"), f"    arising <- {arising}"]
    return [*lines, "    arising <- split(arising, population$stratum[arising])"] if source.listed_strata else lines
