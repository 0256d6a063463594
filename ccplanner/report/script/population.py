"""The part of the script that draws people from the source population."""

import math
from dataclasses import dataclass

import numpy as np

from ccplanner.engine.parts.analyses import Interaction, NamedConfounders, PilotCovariates
from ccplanner.engine.parts.exposures import BinaryByStratum, Genotype
from ccplanner.engine.people.population import Covariate, DiscreteExposure, NormalExposure, Population
from ccplanner.engine.power.large_study import LargeStudy, slope_for
from ccplanner.engine.power.model import Model
from ccplanner.report.script.code import number, plain, vector


@dataclass(frozen=True)
class Source:
    """A plan's population. Its covariates are w1, w2 and so on in the script, and `names` says what each is."""

    model: Model
    population: Population
    names: list[str]

    @property
    def listed_strata(self) -> int:
        """The number of strata that have an exposure of their own."""
        return len(self.model.exposure.prevalences) if isinstance(self.model.exposure, BinaryByStratum) else 0


def source_of(model: Model, odds_ratio: float) -> Source:
    analysis = model.analysis
    population = LargeStudy(model, odds_ratio).population
    names = []
    if isinstance(analysis, NamedConfounders):
        names = [one.name for one in analysis.confounders]
    elif isinstance(analysis, Interaction):
        first, second = analysis.main_odds_ratios or (1, 1)
        factor = Covariate(analysis.modifier_prevalence, math.log(analysis.association), math.log(second))
        population = Population((factor,), population.exposure, math.log(first), None, 0, slope_for(model, odds_ratio))
        names = ["the second factor"]
    elif isinstance(analysis, PilotCovariates):
        effects = zip(analysis.patterns.to_exposure, analysis.patterns.to_disease, strict=True)
        population = Population(
            tuple(Covariate(None, *pair) for pair in effects), population.exposure, population.slope
        )
        names = [f"column {at} of the pilot's covariates" for at in range(1, len(population.covariates) + 1)]
    for covariate in population.covariates[len(names) :]:
        names.append("stands for the correlation within sets" if covariate.matched else "stands for the R-squared")
    return Source(model, population, names)


def covariate_lines(source: Source) -> list[str]:
    covariates, analysis = source.population.covariates, source.model.analysis
    if not covariates:
        return ["draw_covariates <- function(n) data.frame(row.names = seq_len(n))"]
    lines = [
        "# Covariates, with their log odds ratios for exposure and for disease",
        "draw_covariates <- function(n) {",
    ]
    if isinstance(analysis, PilotCovariates):
        patterns = analysis.patterns
        columns = [f"    w{at} = {vector(values)}" for at, values in enumerate(zip(*patterns.values, strict=True), 1)]
        lines += ["  patterns <- data.frame(", ",\n".join(columns), "  )", f"  controls <- {vector(patterns.controls)}"]
        lines.append("  patterns[sample(nrow(patterns), n, replace = TRUE, prob = controls), , drop = FALSE]")
    else:
        lines.append("  data.frame(")
        for at, (covariate, name) in enumerate(zip(covariates, source.names, strict=True), 1):
            draw = "rnorm(n)" if covariate.prevalence is None else f"rbinom(n, 1, {number(covariate.prevalence)})"
            lines.append(f"    w{at} = {draw}{',' if at < len(covariates) else ''}  # {plain(name)}")
        lines.append("  )")
    return [
        *lines,
        "}",
        f"with_exposure <- {_logs([one.link for one in covariates])}",
        f"with_disease <- {_logs([one.effect for one in covariates])}",
        "score <- function(people, effects) drop(as.matrix(people[seq_along(effects)]) %*% effects)",
        "scores <- score(draw_covariates(5e5), with_exposure)",
    ]


def _logs(values: list[float]) -> str:
    return f"log({vector(np.exp(values))})"


def _measured(eta: str, has_covariates: bool) -> list[str]:
    if not has_covariates:
        return ["# True exposure, in SDs", "draw_exposure <- function(people) rnorm(nrow(people))"]
    return [
        "# True exposure, in SDs: normal given the covariates, with a variance of 1 in all",
        "residual <- uniroot(function(v) v + v^2 * var(scores) - 1, c(0, 1.01), tol = 1e-9)$root",
        f"draw_exposure <- function(people) rnorm(nrow(people), residual * ({eta}), sqrt(residual))",
    ]


def _binomial(source: Source, exposure: DiscreteExposure, eta: str) -> list[str]:
    """A yes or no is one trial, and a genotype is two."""
    trials, population = len(exposure.values) - 1, source.population
    shares = exposure.shares @ exposure.values / trials
    which = "[people$stratum]" if source.listed_strata else ""
    title = "Copies of the causal allele" if trials == 2 else "True exposure"
    lines = [f"# {title}", f"share <- {vector(shares)}"]
    if not population.covariates:
        return [*lines, f"draw_exposure <- function(people) rbinom(nrow(people), {trials}, share{which})"]
    if population.solved_log_h is not None:
        intercept = number(float(np.diff(population.log_h[0])[0]))
        lines[1] = f"intercept <- {intercept}  # This gives matched controls a share of {number(float(shares[0]))}."
    else:
        solve = "function(a) mean(plogis(a + scores - mean(scores))) - s"
        lines.append(f"intercept <- sapply(share, function(s) uniroot({solve}, c(-40, 40), tol = 1e-9)$root)")
    return [
        *lines,
        f"draw_exposure <- function(people) rbinom(nrow(people), {trials}, plogis(intercept{which} + {eta}))",
    ]


def _levels(source: Source, exposure: DiscreteExposure, eta: str) -> list[str]:
    lines = ["# True exposure, at ordered levels", f"doses <- {vector(exposure.values)}"]
    if not source.population.covariates:
        return [
            *lines,
            f"shares <- {vector(exposure.shares[0])}",
            "draw_exposure <- function(people) sample(doses, nrow(people), replace = TRUE, prob = shares)",
        ]
    log_h = source.population.log_h[0]
    return [
        *lines,
        f"baseline <- {vector(log_h - log_h[0])}  # These give shares of {vector(exposure.shares[0])}.",
        "draw_exposure <- function(people) {",
        f"  log_odds <- sweep(outer({eta}, doses), 2, baseline, `+`)",
        '  doses[max.col(log_odds - log(rexp(length(log_odds))), "first")]  # A multinomial draw for each person',
        "}",
    ]


def exposure_lines(source: Source) -> list[str]:
    exposure, has_covariates = source.population.exposure, bool(source.population.covariates)
    eta = "score(people, with_exposure) - centre"
    means = [one.link * one.mean for one in source.population.covariates]
    centre = "mean(scores)" if isinstance(source.model.analysis, PilotCovariates) else number(sum(means))
    lines = [f"centre <- {centre}"] if has_covariates else []
    if isinstance(exposure, NormalExposure):
        return [*lines, "", *_measured(eta, has_covariates)]
    in_equilibrium = isinstance(source.model.exposure, Genotype) and (exposure.binomial or not has_covariates)
    is_yes_or_no = list(exposure.values) == [0, 1]
    draw = _binomial if in_equilibrium or is_yes_or_no else _levels
    return [*lines, "", *draw(source, exposure, eta)]


def coded(source: Source, value: str) -> str:
    """Returns the R code for the number that the risk, or the regression, takes a value of exposure as."""
    exposure = source.model.exposure
    inheritance = exposure.inheritance if isinstance(exposure, Genotype) else ""
    return {"dominant": f"({value} >= 1)", "recessive": f"({value} == 2)"}.get(inheritance, value)


def risk_lines(source: Source) -> list[str]:
    population = source.population
    slope = f"log({number(math.exp(population.slope))})"
    if population.modifier is not None:
        slope = f"({slope} + log({number(math.exp(population.interaction))}) * people$w{population.modifier + 1})"
    terms = [
        f"{slope} * {coded(source, 'people$true')}",
        *["score(people, with_disease)"] * bool(population.covariates),
    ]
    strata = [f"  people$stratum <- sample({source.listed_strata}, n, replace = TRUE)"] if source.listed_strata else []
    lines = [
        "",
        "draw_people <- function(n) {",
        "  people <- draw_covariates(n)",
        *strata,
        "  people$true <- draw_exposure(people)",
        "  people",
        "}",
        "",
        "# The risk of disease. The odds ratio here is for one unit of true exposure.",
        f"log_odds <- function(people) {' + '.join(terms)}",
    ]
    if population.prevalence is None:
        return [*lines, "risk <- function(people) exp(log_odds(people))  # The disease is rare."]
    solve = f"function(a) mean(plogis(a + everyone)) - {number(population.prevalence)}"
    return [
        *lines,
        "everyone <- log_odds(draw_people(5e5))",
        f"base_risk <- uniroot({solve}, c(-40, 40), tol = 1e-9)$root",
        "risk <- function(people) plogis(base_risk + log_odds(people))",
    ]
