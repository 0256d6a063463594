"""Studies drawn and fitted person by person, with truly normal confounders. It shares no code with the engine.

A confounder is its prevalence among controls or "normal", and its odds ratios with exposure and with disease.
"""

import numpy as np
from scipy import optimize, stats
from scipy.special import expit, logit


class Population:
    def __init__(self, exposure, odds_ratio, confounders, sensitivity=1, specificity=1):
        self.odds_ratio, self.sensitivity, self.specificity = odds_ratio, sensitivity, specificity
        self.kinds = [kind for kind, _, _ in confounders]
        self.to_exposure, self.to_disease = np.log([ratios for _, *ratios in confounders]).T
        even = stats.qmc.Sobol(len(confounders), seed=1).random_base2(16)
        log_odds = self._confounders(even, 0 * self.to_disease) @ self.to_exposure
        self.intercept = optimize.brentq(lambda intercept: expit(intercept + log_odds).mean() - exposure, -40, 40)

    def _confounders(self, uniform, tilts):
        """Weighting a normal variable by exp(tilt × z) moves its mean, and a binary one's log odds, by the tilt."""
        columns = [
            stats.norm.ppf(drawn) + tilt if kind == "normal" else drawn < expit(logit(kind) + tilt)
            for kind, tilt, drawn in zip(self.kinds, tilts, uniform.T, strict=True)
        ]
        return np.column_stack(columns).astype(float)

    def people(self, chance, count, ill):
        """Rows of an intercept, the confounders and recorded exposure. Cases are kept in proportion to their odds."""
        rows, odds_ratio = [], self.odds_ratio if ill else 1
        while sum(map(len, rows)) < count:
            z = self._confounders(chance.random((count, len(self.kinds))), ill * self.to_disease)
            exposed = chance.random(count) < expit(self.intercept + z @ self.to_exposure)
            recorded = chance.random(count) < np.where(exposed, self.sensitivity, 1 - self.specificity)
            kept = chance.random(count) < odds_ratio**exposed / max(odds_ratio, 1)
            rows.append(np.column_stack([np.ones(count), z, recorded])[kept])
        return np.concatenate(rows)[:count]

    def studies(self, chance, cases, controls, count):
        """Each study's people, and which of them are ill."""
        groups = [
            self.people(chance, count * size, ill).reshape(count, size, -1) for size, ill in ((cases, 1), (controls, 0))
        ]
        return np.concatenate(groups, axis=1), np.repeat([1.0, 0.0], [cases, controls])

    def wald_power(self, chance, cases, controls, count):
        """Two-sided, at 5%."""
        rejected = [
            np.abs(wald(*self.studies(chance, cases, controls, 200))) >= stats.norm.isf(0.025)
            for _ in range(count // 200)
        ]
        return np.mean(rejected)


def wald(people, ill):
    """Exposure's z in each study. Under separation its standard error grows until z is near 0."""
    coefficients, across = np.zeros((len(people), people.shape[2], 1)), people.transpose(0, 2, 1).copy()
    for _ in range(25):
        fitted = expit(people @ coefficients)
        covariance = np.linalg.inv(across @ (people * (fitted * (1 - fitted))) + 1e-9 * np.eye(people.shape[2]))
        step = covariance @ (across @ (ill[:, None] - fitted))
        coefficients += step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / 2, 1)
        if np.abs(step).max() < 1e-3:
            break
    return coefficients[:, -1, 0] / np.sqrt(covariance[:, -1, -1])


def inputs(confounders):
    """As ccplanner takes them."""
    names = "confounders", "confounder_exposure", "confounder_disease"
    return dict(zip(names, map(list, zip(*confounders, strict=True)), strict=True))
