"""Any study, drawn and fitted one person at a time in the plainest way. It shares no code with the engine.

A study is described by the keywords of `ccplanner.power`, for a Wald, score or likelihood-ratio test at 5%.
"""

import math
from itertools import product

import numpy as np
from scipy import optimize, stats
from scipy.special import expit, logsumexp, softmax

STUDIES_AT_ONCE = 200


class Population:
    def __init__(self, inputs, chance):
        self.inputs, self.chance, self.get = inputs, chance, inputs.get
        self.kinds = self.get("confounders", [])
        self.names = self.get("confounder_names", [])
        self.links = np.log(self.get("confounder_exposure", []))
        self.effects = np.log(self.get("confounder_disease", []))
        self.matched = np.array([name in self.get("match_on", []) for name in self.names], dtype=bool)
        self.type = inputs["exposure_type"]
        means = np.array([0 if kind == "normal" else kind for kind in self.kinds])
        self.centre = means @ self.links
        linked = self.covariates(200_000) @ self.links - self.centre
        if self.type == "measured":
            self.variance = optimize.brentq(lambda v: v + v**2 * linked.var() - 1, 0, 1.001)
        elif self.type == "genotype":
            self.intercept = optimize.brentq(lambda a: expit(a + linked).mean() - inputs["allele_frequency"], -20, 20)
        else:
            shares = inputs["exposure"]
            wanted = np.array([1 - shares, shares] if self.type == "binary" else shares)
            self.log_h = np.log(wanted)
            for _ in range(12):
                self.log_h += np.log(wanted / self.level_chances(linked).mean(axis=1))

    def level_chances(self, linked):
        return softmax(self.log_h[:, None] + np.outer(np.arange(len(self.log_h)), linked), axis=0)

    def covariates(self, count):
        drawn = np.empty((count, len(self.kinds)))
        for column, kind in enumerate(self.kinds):
            drawn[:, column] = self.chance.normal(size=count) if kind == "normal" else self.chance.random(count) < kind
        return drawn

    def with_exposure(self, covariates):
        """Rows of the covariates, and then the true exposure."""
        linked = covariates @ self.links - self.centre
        if self.type == "measured":
            exposure = self.chance.normal(self.variance * linked, math.sqrt(self.variance))
        elif self.type == "genotype":
            exposure = self.chance.binomial(2, expit(self.intercept + linked))
        else:
            exposure = (self.chance.random(len(linked)) > self.level_chances(linked).cumsum(axis=0)[:-1]).sum(axis=0)
        return np.column_stack([covariates, exposure])

    def coded(self, exposure):
        return {"dominant": exposure >= 1, "recessive": exposure == 2}.get(self.get("inheritance"), exposure) * 1.0

    def cases(self, count):
        people = self.with_exposure(self.covariates(5 * count))
        slope = math.log(self.inputs["odds_ratio"])
        if "modifier" in self.inputs:
            slope = math.log(self.get("main_odds_ratio", 1)) + slope * people[:, self.names.index(self.get("modifier"))]
        rates = softmax(slope * self.coded(people[:, -1]) + people[:, :-1] @ self.effects)
        return people[self.chance.choice(len(people), count, p=rates)]

    def strata(self, people):
        stratum = np.zeros(people.shape[:-1], dtype=int)
        for column in np.flatnonzero(self.matched):
            bands = self.get("bands", 5) if self.kinds[column] == "normal" else 2
            place = stats.norm.cdf(people[..., column]) if self.kinds[column] == "normal" else people[..., column]
            stratum = stratum * bands + np.minimum((place * bands).astype(int), bands - 1)
        return stratum

    def controls_for(self, cases):
        """One control for each case, like it in the matching factors."""
        covariates = self.covariates(len(cases))
        for column in np.flatnonzero(self.matched):
            if self.inputs["matching"] == "frequency" and self.kinds[column] == "normal":
                bands = self.get("bands", 5)
                band = np.minimum((stats.norm.cdf(cases[:, column]) * bands).astype(int), bands - 1)
                covariates[:, column] = stats.norm.ppf((band + self.chance.random(len(cases))) / bands)
            else:
                covariates[:, column] = cases[:, column]
        return self.with_exposure(covariates)

    def recorded(self, true):
        if self.type == "measured":
            return true + self.chance.normal(0, math.sqrt(1 / self.get("reliability", 1) - 1), true.shape)
        if self.type == "binary":
            positive = np.where(true, self.get("sensitivity", 1), 1 - self.get("specificity", 1))
            return 1.0 * (self.chance.random(true.shape) < positive)
        return self.coded(true)

    def studies(self, count):
        """The design matrix by study, set, member and column, and who is present. Member 0 is the case."""
        sets, ratio = self.inputs["cases"], self.get("controls_per_case", 1)
        cases = self.cases(count * sets)
        people = np.stack([cases, *(self.controls_for(cases) for _ in range(math.ceil(ratio)))], axis=1)
        people = people.reshape(count, sets, *people.shape[1:])
        kept = [1 - self.get("case_loss", 0), *[1 - self.get("control_loss", 0)] * math.ceil(ratio)]
        present = self.chance.random(people.shape[:3]) < kept
        present[:, math.ceil(sets * ratio) - sets * (math.ceil(ratio) - 1) :, -1] = False
        terms = self.exposure_terms(self.recorded(people[..., -1]), present)
        if "modifier" in self.inputs:
            terms += [term * people[..., self.names.index(self.get("modifier"))] for term in terms]
        in_sets = self.inputs["matching"] == "individual"
        columns = [
            people[..., column]
            for column, kind in enumerate(self.kinds)
            if not self.matched[column] or (kind == "normal" and not in_sets)
        ]
        if not in_sets:
            strata = self.strata(people)
            columns += [strata == stratum for stratum in range(strata.max() + 1)]
        return np.stack([*columns, *terms], axis=-1).astype(float), present

    def exposure_terms(self, exposure, present):
        if not (groups := self.get("quantiles")):
            return [exposure]
        group = np.empty(exposure.shape)
        for study, (values, there) in enumerate(zip(exposure, present, strict=True)):
            cuts = np.quantile(values[:, 1:][there[:, 1:]], np.arange(1, groups) / groups)
            group[study] = np.searchsorted(cuts, values)
        return [group] if self.get("contrast") == "trend" else [group == number for number in range(1, groups)]


def conditional(matrix, present, coefficients):
    """The log likelihood, score and information. A set without its case adds nothing."""
    present = present & present[:, :, :1]
    present[:, :, 0] = True
    log_odds = np.where(present, (matrix @ coefficients[:, None, :, None])[..., 0], -np.inf)
    chances = softmax(log_odds, axis=2)
    centred = matrix - (chances[:, :, None] @ matrix)
    rows = centred.reshape(len(matrix), -1, matrix.shape[-1])
    information = rows.transpose(0, 2, 1) @ (rows * chances.reshape(len(matrix), -1, 1))
    return (log_odds[:, :, 0] - logsumexp(log_odds, axis=2)).sum(axis=1), centred[:, :, 0].sum(axis=1), information


def ordinary(matrix, present, coefficients):
    ill = np.broadcast_to(np.arange(matrix.shape[2]) == 0, present.shape).reshape(len(matrix), -1, 1)
    rows = (matrix * present[..., None]).reshape(len(matrix), -1, matrix.shape[-1])
    log_odds = rows @ coefficients[:, :, None]
    fitted, across = expit(log_odds), rows.transpose(0, 2, 1)
    value = (ill * log_odds - np.logaddexp(0, log_odds)).sum(axis=(1, 2))
    return value, (across @ (ill - fitted))[..., 0], across @ (rows * (fitted * (1 - fitted)))


def inverse(information):
    return np.linalg.inv(information + 1e-8 * np.eye(information.shape[-1]))


def fitted(likelihood, matrix, present):
    coefficients = np.zeros((len(matrix), matrix.shape[-1]))
    for _ in range(12 if matrix.shape[-1] else 0):
        _, score, information = likelihood(matrix, present, coefficients)
        step = (inverse(information) @ score[:, :, None])[..., 0]
        coefficients += step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / 2, 1)
        if (step * score).sum(axis=1).max() < 0.02:
            break
    return coefficients


def chi_squared(test, likelihood, matrix, present):
    """The statistic for the last column."""
    if test != "score":
        full = fitted(likelihood, matrix, present)
        best, _, information = likelihood(matrix, present, full)
    if test == "wald":
        return full[:, -1] ** 2 / inverse(information)[:, -1, -1]
    without = np.pad(fitted(likelihood, matrix[..., :-1], present), ((0, 0), (0, 1)))
    value, score, information = likelihood(matrix, present, without)
    return score[:, -1] ** 2 * inverse(information)[:, -1, -1] if test == "score" else 2 * (best - value)


def power(inputs, studies, seed=0):
    population = Population(inputs, np.random.default_rng(seed))
    likelihood = conditional if inputs["matching"] == "individual" else ordinary
    batches = (population.studies(STUDIES_AT_ONCE) for _ in range(studies // STUDIES_AT_ONCE))
    return np.mean([chi_squared(inputs["test"], likelihood, *batch) >= stats.chi2.isf(0.05, 1) for batch in batches])


COMBINATIONS = list(product(("none", "frequency", "individual"), ("binary", "levels", "measured", "genotype")))


def drawn_study(seed):
    """Each matching and exposure comes in turn, and everything else by chance."""
    chance = np.random.default_rng(seed)
    matching, exposure_type = COMBINATIONS[seed % len(COMBINATIONS)]

    def pick(*options):
        return options[chance.integers(len(options))]

    count = pick(1, 2, 3)
    names = ["a", "b", "c"][:count]
    inputs = {
        "matching": matching,
        "exposure_type": exposure_type,
        "confounder_names": names,
        "confounders": [pick("normal", "normal", 0.3, 0.6) for _ in names],
        "confounder_exposure": [pick(0.7, 1.5, 2) for _ in names],
        "confounder_disease": [pick(0.6, 1.5, 2.5) for _ in names],
        "cases": pick(70, 110),
        "controls_per_case": pick(1, 1.5, 2),
        "test": pick("wald", "wald", "score", "lr"),
        **pick({}, {}, {"case_loss": 0.1, "control_loss": 0.25}),
    }
    if matching != "none":
        inputs["match_on"] = names[: pick(1, 2)]
    if matching == "frequency" and "normal" in inputs["confounders"][: len(inputs["match_on"])]:
        inputs["bands"] = 3
    quantiles = {"quantiles": pick(3, 4), "contrast": pick("top", "trend"), "per": "sd"}
    inputs |= {
        "binary": {"exposure": pick(0.15, 0.4), **pick({}, {"sensitivity": 0.85, "specificity": 0.95})},
        "levels": {"exposure": [0.5, 0.3, 0.2]},
        "measured": pick({}, quantiles, quantiles) | pick({}, {"reliability": 0.6}),
        "genotype": {"allele_frequency": 0.35, "inheritance": pick("multiplicative", "dominant", "recessive")},
    }[exposure_type]
    is_two_groups = exposure_type == "binary" or inputs.get("inheritance") in ("dominant", "recessive")
    odds_ratio = 2.3 if is_two_groups else 1.6
    if chance.random() < 0.25:
        inputs |= {"modifier": pick(*names), "main_odds_ratio": 1.2}
    return inputs | {"odds_ratio": pick(odds_ratio, odds_ratio, 1 / odds_ratio)}
