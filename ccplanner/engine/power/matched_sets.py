"""Sets of one case and M controls (Dupont 1988), analysed by the conditional score test."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import softmax

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.errors import Condition
from ccplanner.engine.exact.pairs import pairs_power
from ccplanner.engine.findings import Finding, note
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.sampling import multinomial_totals
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.simulation import IN_FULL, Effort
from ccplanner.engine.parts.allocation import Recruitment
from ccplanner.engine.parts.analyses import Crude
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.power.model import Expectations, FormulaName, Model, Name
from ccplanner.engine.power.set_sizes import are_equal, recruited_sets, set_sizes

# This many controls stand for unlimited ones: the SE is then within 0.05% of its limit at θ = 1.
_PLENTY = 1000
_EXCESS = "the excess of {exposed} cases per set"


def _case_is_exposed(exposed: Array, size: Numbers, odds_ratio: float) -> Array:
    """Returns the probability that the case is among those exposed in a set."""
    return np.asarray(exposed * odds_ratio / (exposed * odds_ratio + np.maximum(size - exposed, 0)))


def score_contributions(m: int, null: float = 1) -> Array:
    """Returns what a set adds to the score and to its variance (columns).

    The rows are for 1 to M people exposed with the case among them, and then the same with the case unexposed.
    """
    share = _case_is_exposed(np.arange(1.0, m + 1), m + 1, null)
    return np.column_stack([np.r_[1 - share, -share], np.tile(share * (1 - share), 2)])


def conditional_score(totals: Array) -> Array:
    """Returns z, from the sums of the sets' contributions (last axis)."""
    return np.asarray(totals[..., 0] / np.sqrt(totals[..., 1]))


def _exposed_controls(m: Array, share: Array, step: Numbers) -> Array:
    """Returns the beta-binomial probabilities that 0 to M controls are exposed (last axis).

    With a `step` of 0 they are binomial.
    """
    k = np.arange(m.max())
    left = np.maximum(m - k, 1)
    rises = np.log(left / (k + 1) * (share + k * step + 1e-300) / (1 - share + (left - 1) * step + 1e-300))
    logs = np.cumsum(np.where(k < m, rises, -np.inf), axis=-1)
    return np.asarray(softmax(np.concatenate([0 * rises[..., :1], logs], axis=-1), axis=-1))


def _whole(ratio: Numbers) -> Array:
    return as_column(np.where(np.isinf(ratio), _PLENTY, np.maximum(np.round(ratio), 1)))


def _as_measured(probabilities: Array, m: Array, found: Array, false: Array) -> Array:
    """Turns probabilities by the number of controls truly exposed (last axis) into those by the number measured so.

    The generating function is summed at the roots of unity, which a Fourier transform turns back into probabilities.
    """
    count = probabilities.shape[-1]
    roots = np.exp(-2j * np.pi * np.arange(count // 2 + 1) / count)
    exposed, unexposed, total, power = 1 + found * (roots - 1), 1 + false * (roots - 1), 0 * roots, 1 + 0 * roots
    for k in range(count):
        total, power = np.where(k <= m, total * unexposed + probabilities[..., k, None] * power, total), power * exposed
    return np.asarray(np.maximum(np.fft.irfft(total, count), 0) * (np.arange(count) <= m))


def _root_odds(other: Numbers, odds_ratio: Numbers, correlation: Numbers) -> Array:
    """Returns the square root of the odds of exposure in one member of a pair, given the `other`'s exposure.

    The two kinds of discordant pair stand in the odds ratio, which gives a quadratic in that root.
    """
    slope = (odds_ratio - 1) * correlation * np.sqrt(other * (1 - other))
    return np.asarray((np.sqrt(slope**2 + 4 * odds_ratio * other * (1 - other)) - slope) / (2 * (1 - other)))


@dataclass(frozen=True)
class ConditionalScoreModel(Model):
    """The formula and the true power of sets that are described by how many in each are exposed."""

    matching: IndividualMatching
    analysis: Crude

    formulas: ClassVar = {
        "dupont": FormulaName("Dupont", "Dupont's formula", _EXCESS),
        "beta-binomial": FormulaName("Beta-binomial", "the beta-binomial formula", _EXCESS),
    }
    tests: ClassVar = {
        "score": Name("Conditional score (McNemar)", "the conditional score test"),
        "binomial": Name("Exact binomial (pairs)", "the exact binomial test"),
    }
    handles_losses = True

    @property
    def pairs_kept(self) -> float:
        """The share of pairs that lose neither member."""
        return (1 - self.losses.cases) * (1 - self.losses.controls)

    @property
    def nearest_formula(self) -> str:
        return "beta-binomial"

    @abstractmethod
    def sets(self, ratio: Numbers, odds_ratio: Numbers, alike: bool = True) -> tuple[Array, Array]:
        """Returns the probability of a set with 1 to M people measured as exposed (last axis).

        The first array is for sets whose case is among those exposed, and the second for the others. Matching makes
        controls as `alike` one another as they are like their case. Dupont's formula takes them as independent given
        the case, which past pairs counts too many sets as informative.
        """

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        if are_equal(ratio, self.losses):
            return self._for_equal_sets(key, ratio, odds_ratio)
        sizes = set_sizes(ratio, self.losses).items()
        each = [(share, self._for_equal_sets(key, size, odds_ratio)) for size, share in sizes]
        effect = sum(share * terms.effect for share, terms in each)
        null = sum(share * terms.null for share, terms in each)
        return Formula(effect, null, sum(share * terms.alternative for share, terms in each))

    def _for_equal_sets(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        with_case, without = self.sets(ratio, odds_ratio, alike=key != "dupont")
        total, size = with_case + without, _whole(ratio) + 1
        null = _case_is_exposed(np.arange(1.0, total.shape[-1] + 1), size, self.null)
        effect, alternative = with_case - total * null, with_case * without / np.maximum(total, 1e-300)
        return Formula(effect.sum(axis=-1), (total * null * (1 - null)).sum(axis=-1), alternative.sum(axis=-1))

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        return self.formula("beta-binomial", ratio, odds_ratio).alternative

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        sizes = set_sizes(controls / cases, self.losses).items()
        per_case = sum(share * np.sum(self.sets(size, odds_ratio), axis=-1) for size, share in sizes)
        exposed, unexposed = map(float, cases * np.asarray(per_case))
        return {
            "informative sets whose case is {exposed}": exposed,
            "informative sets whose case is {unexposed}": unexposed,
        }

    def enumerates(self, ratio: float) -> bool:
        return ratio == 1

    def one_true_power(
        self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, effort: Effort = IN_FULL
    ) -> float:
        exposed, unexposed = self.sets(1, odds_ratio)
        if np.isnan(exposed).any():
            return math.nan
        if cases == controls:
            return pairs_power(cases, self.pairs_kept * float(exposed[0]), self.pairs_kept * float(unexposed[0]), test)
        return super().one_true_power(test, cases, controls, odds_ratio, effort)

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        totals = np.zeros((count, 2))
        for recruited, sets in recruited_sets(cases, controls).items():
            left = set_sizes(recruited, self.losses)
            kinds = np.concatenate(
                [share * np.concatenate(self.sets(size, odds_ratio)) for size, share in left.items()]
            )
            # The last kind is a set that adds nothing: its people are all alike, or too many are lost.
            shares = np.append(kinds, max(1 - kinds.sum(), 0))
            scores = np.vstack([*(score_contributions(size, self.null) for size in left), [0, 0]])
            totals += multinomial_totals(rng, sets, shares, scores, count)
        return conditional_score(totals)

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float, power: float) -> Array:
        """A tooth is one discordant pair over the standard error of their split."""
        return np.asarray(1 / np.sqrt(cases * self.formula("dupont", 1, odds_ratio).alternative))


@dataclass(frozen=True)
class MatchedSetsModel(ConditionalScoreModel):
    exposure: Binary

    def exposure_at(self, odds_ratio: Numbers, correlation: Numbers | None = None) -> Any:
        """Returns the true share of controls who are exposed."""
        if not self.exposure.among_cases:
            return self.exposure.prevalence
        phi = self.matching.correlation if correlation is None else correlation
        odds = _root_odds(self.exposure.prevalence, 1 / odds_ratio, phi) ** 2
        return odds / (1 + odds)

    def exposures(self, odds_ratio: Numbers, correlation: Numbers | None = None) -> tuple[Array, Array, Array]:
        """Returns the true exposure of a case, and of a control beside an exposed and an unexposed case.

        All three are nan if the correlation is impossible.
        """
        phi = self.matching.correlation if correlation is None else correlation
        pi = self.exposure_at(odds_ratio, phi)
        link, root = phi * np.sqrt(pi * (1 - pi)), _root_odds(pi, odds_ratio, phi)
        a, b = pi + link / root, pi - link * root
        possible = np.where((a >= 0) & (a <= 1) & (b >= 0) & (b <= 1), 1, np.nan)
        return possible * root**2 / (1 + root**2), possible * a, possible * b

    def scored_levels(self) -> tuple[Array, Array]:
        exposed = float(self.misclassification.measured(self.exposure_at(1)))
        return np.array([1 - exposed, exposed]), np.arange(2.0)

    def measured_correlation(self, odds_ratio: float) -> float:
        """Returns the correlation of a case's and a control's measured exposure, or nan if the true is impossible."""
        errors, tau = self.misclassification, float(self.exposures(odds_ratio)[0])
        pi = self.exposure_at(odds_ratio)
        covariance = self.matching.correlation * math.sqrt(tau * (1 - tau) * pi * (1 - pi))
        tau, pi = errors.measured(tau), errors.measured(pi)
        return float(
            (errors.sensitivity + errors.specificity - 1) ** 2 * covariance / math.sqrt(tau * (1 - tau) * pi * (1 - pi))
        )

    def rules_for(self, odds_ratio: float, sizes: Recruitment) -> Iterator[Condition]:
        def impossible() -> str:
            tried = np.arange(-99, 1) / 100
            lowest = tried[np.isfinite(self.exposures(odds_ratio, tried)[0])][0]
            return f"That gives a negative probability. Here the correlation must be from {lowest:g} to 0.99."

        yield "correlation", np.isfinite(self.exposures(odds_ratio)[0]), impossible
        yield from super().rules_for(odds_ratio, sizes)
        if self.test == "binomial":
            yield (
                "test",
                sizes.ratio == 1,
                lambda: "The exact binomial test is for pairs. Use the conditional score test.",
            )

    def findings(self) -> Iterator[Finding]:
        if self.matching.correlation == 0:
            yield note("no_correlation")

    def sets(self, ratio: Numbers, odds_ratio: Numbers, alike: bool = True) -> tuple[Array, Array]:
        errors, m, theta = self.misclassification, _whole(ratio), as_column(odds_ratio)
        (tau, a, b), k = map(as_column, self.exposures(odds_ratio)), np.arange(m.max() + 1)
        step = np.maximum(a - b, 0) * alike
        # The last axis runs over the number of controls exposed, from 0 to M.
        exposed, unexposed = tau * _exposed_controls(m, a, step), (1 - tau) * _exposed_controls(m, b, step)
        # Given how many are exposed, the odds ratio alone says whether the case is one of them. Dupont's independent
        # controls do not have that property, so it is imposed here.
        total, case = exposed[..., :-1] + unexposed[..., 1:], k[1:] * theta
        shared = total * case / (case + np.maximum(m - k[:-1], 0))
        exposed = np.concatenate([shared, exposed[..., -1:]], axis=-1)
        unexposed = np.concatenate([unexposed[..., :1], np.maximum(total - shared, 0)], axis=-1)
        if np.any(errors.present):
            found, false = as_column(errors.sensitivity), 1 - as_column(errors.specificity)
            as_exposed = found * exposed + false * unexposed
            exposed, unexposed = (
                _as_measured(p, m, found, false) for p in (as_exposed, exposed + unexposed - as_exposed)
            )
        return (exposed * (k < m))[..., :-1], unexposed[..., 1:]

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        informative = sum(self.expected_counts(cases, controls, odds_ratio).values())
        exposed, unexposed = self.sets(1, odds_ratio)
        return Expectations(
            exposure_cases=float(self.exposures(odds_ratio)[0]),
            exposure_controls=float(self.exposure_at(odds_ratio)),
            observed_odds_ratio=float(exposed[0] / unexposed[0]) if self.misclassification.present else odds_ratio,
            informative_sets=informative,
        )
