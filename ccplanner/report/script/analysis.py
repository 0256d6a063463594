"""The part of the script that analyses one study, and gives the test's signed z."""

from ccplanner.engine.parts.exposures import Measured
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.power.strata import StrataModel
from ccplanner.report.script.code import number
from ccplanner.report.script.population import Source, coded

# Each gives a one-sided p-value in the direction of `harmful`, from the exposed cases `a` and controls `b`.
_TAIL = "phyper(a - harmful, a + b, n - a - b, m, lower.tail = !harmful)"
_EXACT = {"fisher-central": _TAIL, "midp": f"{_TAIL} - dhyper(a, a + b, n - a - b, m) / 2"}
_TABLE = "table(factor(study$x, 1:0), factor(study$case, 1:0){})"


def uses_clogit(source: Source) -> bool:
    return source.model.matching.in_sets and source.model.test not in ("t", "binomial")


def _exposure_terms(source: Source) -> tuple[list[str], list[str]]:
    """Returns the lines that make the exposure's columns, and the columns' names. The last is `tested`."""
    model, exposure = source.model, source.model.exposure
    if not isinstance(exposure, Measured):
        return [f"  study$tested <- 1 * {'study$x' if model.test == 'additive' else coded(source, 'study$x')}"], []
    if (quantiles := exposure.quantiles) is None:
        scale = exposure.span * (model.misclassification.reliability**0.5 if exposure.is_per_sd else 1)
        return [f"  study$tested <- study$x{f' * {number(scale)}' * (model.null != 1)}"], []
    count = quantiles.count
    lines = [
        f"  cuts <- quantile(study$x[study$case == 0], seq_len({count - 1}) / {count})",
        "  group <- cut(study$x, c(-Inf, cuts, Inf), labels = FALSE)",
    ]
    if quantiles.contrast == "trend":
        return [*lines, "  study$tested <- group"], []
    lines += [f"  study$q{at} <- 1 * (group == {at})" for at in range(2, count)]
    return [*lines, f"  study$tested <- 1 * (group == {count})"], [f"q{at}" for at in range(2, count)]


def _other_terms(source: Source) -> list[str]:
    covariates, in_sets = source.population.covariates, source.model.matching.in_sets
    numbered = list(enumerate(covariates, 1))
    terms = [f"w{at}" for at, one in numbered if not one.matched or (one.prevalence is None and not in_sets)]
    terms += ["z"] if source.population.proxy_link else []
    factors = [f"band(w{at})" if one.prevalence is None else f"w{at}" for at, one in numbered if one.matched]
    if in_sets:
        return [*terms, "strata(set)"]
    if source.listed_strata > 1:
        return [*terms, "factor(stratum)"]
    return [*terms, f"interaction({', '.join(factors)}, drop = TRUE)"] if factors else terms


def _regression(source: Source) -> list[str]:
    lines, terms = _exposure_terms(source)
    if (modifier := source.population.modifier) is not None:
        lines += ["  study$main <- study$tested", f"  study$tested <- study$main * study$w{modifier + 1}"]
        terms = [*terms, *(f"I({term} * w{modifier + 1})" for term in terms), "main"]
    others = "".join(f" + {term}" for term in [*terms, *_other_terms(source)])
    in_sets, test = source.model.matching.in_sets, source.model.test
    fit = "clogit({}, study)" if in_sets else "glm({}, binomial, study)"
    lines += [f"  fit <- {fit.format(f'case ~ tested{others}')}", '  effect <- coef(fit)[["tested"]] - log(null)']
    if test == "wald":
        return [*lines, '  effect / sqrt(vcov(fit)["tested", "tested"])']
    lines.append(f"  at_null <- {fit.format(f'case ~ offset(log(null) * tested){others}')}")
    if test == "lr":
        gain = "2 * (tail(fit$loglik, 1) - tail(at_null$loglik, 1))" if in_sets else "deviance(at_null) - deviance(fit)"
        return [*lines, f"  sign(effect) * sqrt(max({gain}, 0))"]
    if in_sets:
        unmoved = f"clogit(case ~ tested{others}, study, init = c(log(null), coef(at_null)), iter.max = 0)"
        return [*lines, f"  sign(effect) * sqrt({unmoved}$score)"]
    return [*lines, '  sign(effect) * sqrt(anova(at_null, fit, test = "Rao")$Rao[2])']


def _from_p(p_value: str, difference: str) -> list[str]:
    return [f"  p <- {p_value}", f"  sign({difference}) * qnorm(p / 2, lower.tail = FALSE)"]


def _of_a_table(test: str) -> list[str]:
    lines = [
        "  n <- nrow(study); m <- sum(study$case)",
        "  a <- sum(study$x[study$case == 1]); b <- sum(study$x) - a",
        "  harmful <- a * (n - m - b) > null * b * (m - a)",
    ]
    if test in _EXACT:
        return [*lines, f"  (2 * harmful - 1) * qnorm({_EXACT[test]}, lower.tail = FALSE)"]
    return [
        *lines,
        *_from_p(f"{'fisher' if test == 'fisher' else 'chisq'}.test({_TABLE.format('')})$p.value", "harmful - 0.5"),
    ]


def _of_means(in_sets: bool) -> list[str]:
    if not in_sets:
        return ["  t <- t.test(x ~ I(1 - case), study, var.equal = TRUE)", *_from_p("t$p.value", "t$statistic")]
    return [
        "  # The regression of exposure on being a case, within sets",
        "  x <- study$x - ave(study$x, study$set); case <- study$case - ave(study$case, study$set)",
        "  slope <- sum(x * case) / sum(case^2)",
        "  df <- nrow(study) - length(unique(study$set)) - 1",
        "  t <- slope / sqrt(sum((x - slope * case)^2) / df / sum(case^2))",
        *_from_p("2 * pt(-abs(t), df)", "t"),
    ]


_OF_PAIRS = [
    '  pairs <- merge(study[study$case == 1, ], study[study$case == 0, ], by = "set")',
    "  a <- sum(pairs$x.x > pairs$x.y); n <- sum(pairs$x.x != pairs$x.y); even <- null / (1 + null)",
    "  harmful <- a > n * even",
    "  (2 * harmful - 1) * qnorm(pbinom(a - harmful, n, even, lower.tail = !harmful), lower.tail = FALSE)",
]


def analysis_lines(source: Source, one_sided: bool) -> list[str]:
    model, test = source.model, source.model.test
    if test == "t":
        body = _of_means(model.matching.in_sets)
    elif test == "binomial":
        body = _OF_PAIRS
    elif isinstance(model, OneTableModel) and test == "score" and model.null == 1:
        body = [
            f"  chi <- chisq.test({_TABLE.format('')}, correct = FALSE)",
            "  sign(chi$residuals[1]) * sqrt(chi$statistic)",
        ]
    elif isinstance(model, OneTableModel) and test not in ("score", "wald", "lr"):
        body = _of_a_table("fisher-central" if test == "fisher" and (one_sided or model.null != 1) else test)
    elif isinstance(model, StrataModel) and source.listed_strata > 1:
        correct = "TRUE" if test == "corrected" else "FALSE"
        body = [f"  cmh <- mantelhaen.test({_TABLE.format(', study$stratum')}, correct = {correct})"]
        body += _from_p("cmh$p.value", "log(cmh$estimate)")
    elif test == "corrected":
        body = _of_a_table("yates")
    else:
        body = _regression(source)
    return [f"# The analysis, by {model.test_name}. It gives a signed z.", "analyse <- function(study) {", *body, "}"]
