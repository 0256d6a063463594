"""The methods whose power is that of the test which will be run: by enumeration, or by simulation."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.exact.search import (
    Crossing,
    crossing,
    lowest_simulated,
    scan_cases,
    scan_controls,
)
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.simulation import Effort, monte_carlo_se
from ccplanner.engine.limits import MOST_CHECKED_CASES, MOST_CHECKED_CONTROLS, MOST_CONTROLS_PER_CASE
from ccplanner.engine.power.methods import Method, Needed
from ccplanner.engine.power.model import Model

# Power is averaged over so many numbers of people left: where each power is exact, and where each is simulated.
_EXACT_DRAWS = 128
_SIMULATED_DRAWS = 8
# Each of those numbers is the median of this many draws, in order.
_POOL = 200


@lru_cache(maxsize=256)
def power_after_losses(model: Model, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> float:
    """Returns a model's power averaged over the numbers who are left, which are drawn evenly from their binomials."""
    exact = model.enumerates(controls / cases)
    draws = _EXACT_DRAWS if exact and model.sampling is None else _SIMULATED_DRAWS
    rng = np.random.default_rng(0)

    def left(recruited: int, loss: float) -> Array:
        ordered = np.sort(rng.binomial(recruited, 1 - loss, _POOL * draws))
        return np.asarray(rng.permutation(np.maximum(ordered[_POOL // 2 :: _POOL], 1)))

    of_cases, of_controls = left(cases, model.losses.cases), left(controls, model.losses.controls)
    if exact:
        return float(model.true_power(test, of_cases, of_controls, odds_ratio).mean())
    sizes = enumerate(zip(of_cases.tolist(), of_controls.tolist(), strict=True), 1)
    each = (
        model.one_true_power(test, *size, odds_ratio, Effort(model.replicates // draws, stream))
        for stream, size in sizes
    )
    return sum(each) / draws


class ByTest(Method):
    """The true power of the test that will be run. With confounders, it is that of the size before adjustment."""

    most_cases = MOST_CHECKED_CASES

    def power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        if np.max(cases) > self.model.most_checked_cases or np.max(controls) > MOST_CHECKED_CONTROLS:
            most = (
                f"{display.count(self.model.most_checked_cases)} cases and {display.count(MOST_CHECKED_CONTROLS)} "
                "controls"
            )
            raise TooLarge(f"True power is worked out for up to {most}.")
        test = self.test.toward(odds_ratio)
        cases, controls = self.before_adjustment(cases, controls)
        if not self.model.outer_losses.present:
            return self.model.true_power(test, cases, controls, odds_ratio)
        studies = np.broadcast(cases, controls, odds_ratio)
        powers = [power_after_losses(self.model, test, int(c), int(d), float(theta)) for c, d, theta in studies]
        return np.reshape(powers, studies.shape)

    def alpha_replicates(self, cases: int, controls: int) -> float:
        """Returns the number of studies simulated for the true α, which is infinite if that is enumerated."""
        if self.model.null_as_a_table is not None or self.model.enumerates(controls / cases):
            return math.inf
        return self.model.replicates_for(cases, controls, self.test.null)

    def can_see_alpha(self, cases: int, controls: int) -> bool:
        """Whether enough of the studies behind the true α would be false alarms to count."""
        return self.test.size * self.alpha_replicates(cases, controls) >= 30

    def alpha(self, cases: int, controls: int, odds_ratio: float) -> float:
        """Returns the true α, with a one-sided test pointing the way that `odds_ratio` does."""
        return float(self.toward(odds_ratio).power(cases, controls, self.test.null))


class Exactly(ByTest):
    """Power is enumerated, and each search finds the size from which it stays at the target."""

    def teeth(self, found: Crossing) -> Crossing:
        return found

    @property
    def most_searched(self) -> int:
        return min(200_000 if self.test.name in ("score", "t") else 50_000, self.model.most_checked_cases)

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float) -> Array:
        share = self.retained
        return self.model.tooth(step / share, cases * share, controls * share, odds_ratio, self.target)

    def _too_large(self) -> TooLarge:
        return TooLarge(f"With this test, exact sizes are searched up to {display.count(self.most_searched)} cases.")

    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        guess = float(self.nearest_formula.unrounded(ratio, odds_ratio))
        found = guess <= 1.1 * self.most_searched and scan_cases(
            lambda cases: self.power(cases, self.model.controls_for(cases, ratio), odds_ratio),
            lambda cases: self.tooth(1 / np.minimum(cases, cases * ratio), cases, cases * ratio, odds_ratio),
            self.target,
            float(self.test.z),
            guess,
            self.most_searched,
        )
        if not found:
            raise self._too_large()
        return found

    def controls(self, cases: int, odds_ratio: float) -> Needed:
        if cases > self.most_searched:
            raise self._too_large()
        if self.model.matching.in_sets:
            sets = cases * np.arange(1.0, MOST_CONTROLS_PER_CASE + 1)
            power = self.power(cases, sets, odds_ratio)
            return Needed(crossing(sets, power, self.target), float(power.max()))
        found, ceiling = scan_controls(
            lambda controls: self.power(cases, controls, odds_ratio),
            lambda controls: self.tooth(1 / controls, cases, controls, odds_ratio),
            self.target,
            cases * MOST_CONTROLS_PER_CASE,
        )
        return Needed(found, ceiling)

    def cases(self, controls: int, odds_ratio: float) -> Needed:
        guess = self.nearest_formula.cases(controls, odds_ratio).found
        if (guess.answer if guess else controls) > self.most_searched:
            raise self._too_large()
        # Far past the answer for a large pool, power has long been clear of the target.
        most = min(self.most_for_pool(controls), max(100 * guess.answer, 10_000) if guess else self.most_cases)
        found, ceiling = scan_controls(
            lambda cases: self.power(cases, controls, odds_ratio),
            lambda cases: self.tooth(1 / cases, cases, np.full(cases.shape, controls), odds_ratio),
            self.target,
            most,
        )
        return Needed(found, ceiling)


class Simulated(ByTest):
    """Each search ends on a study whose own simulated power reaches the target."""

    def alpha(self, cases: int, controls: int, odds_ratio: float) -> float:
        if table := self.model.null_as_a_table:
            return Exactly(table, self.test, self.target, self.retained).alpha(cases, controls, odds_ratio)
        return super().alpha(cases, controls, odds_ratio)

    def rough_power(self, cases: int, controls: int, odds_ratio: float, effort: Effort) -> float:
        """Returns the power from fewer studies, which is enough for one term of an average."""
        fewer_cases, fewer_controls = map(int, self.before_adjustment(cases, controls))
        sizes = self.model.analysed(fewer_cases, fewer_controls)
        if self.model.enumerates(controls / cases):
            return float(self.power(cases, controls, odds_ratio))
        return self.model.one_true_power(self.test.toward(odds_ratio), *sizes, odds_ratio, effort)

    def _lowest(
        self, study: Callable[[int], tuple[Numbers, Numbers, float]], guess: int, low: int, high: int
    ) -> int | None:
        """Returns the least whole number that reaches the target. `study` turns one into sizes and an odds ratio."""
        formula = self.nearest_formula

        def simulated(at: int) -> float:
            with progress.step("Searching by simulation", 0.5):
                return float(self.power(*study(at)))

        def claimed(at: int) -> float:
            cases, controls, odds_ratio = study(at)
            return float(formula.power(float(cases), float(controls), odds_ratio))

        # A search of large studies may end this far past the target.
        cases, controls, odds_ratio = study(min(max(guess, low), high))
        tolerance = 2 * monte_carlo_se(self.target, self.model.replicates_for(int(cases), int(controls), odds_ratio))
        return lowest_simulated(simulated, claimed, self.target, tolerance, guess, low, high)

    def size(self, ratio: float, odds_ratio: float) -> Crossing:
        model = self.model
        guess = float(self.nearest_formula.unrounded(ratio, odds_ratio))

        def study(cases: int) -> tuple[Numbers, Numbers, float]:
            # Power stays at the target from a size that reaches it in a trough.
            cases = model.unlucky_size(cases, ratio, odds_ratio)
            return cases, model.controls_for(cases, ratio), odds_ratio

        # Each search starts on the formula's own answer, whose simulation is usually remembered from its check.
        found = guess <= MOST_CHECKED_CASES and self._lowest(
            study,
            int(model.round_cases(guess)),
            int(model.round_cases(1)),
            MOST_CHECKED_CASES,
        )
        if not found:
            raise TooLarge(f"Sizes are simulated up to {display.count(MOST_CHECKED_CASES)} cases.")
        found = model.unlucky_size(found, ratio, odds_ratio)
        return Crossing(found, found)

    def controls(self, cases: int, odds_ratio: float) -> Needed:
        model = self.model
        most = cases * MOST_CONTROLS_PER_CASE
        needed = self.nearest_formula.controls(cases, odds_ratio)
        by_formula = needed.found if needed.found and needed.found.answer <= most else None
        # Where the largest study is also the slowest, it is simulated only if the formula finds no smaller one enough.
        limit = (
            needed.ceiling if by_formula and model.time_grows_with_size else float(self.power(cases, most, odds_ratio))
        )
        if limit < self.target:
            return Needed(None, limit)
        unit, guess = cases if model.matching.in_sets else 1, by_formula.answer if by_formula else most
        found = self._lowest(lambda n: (cases, n * unit, odds_ratio), guess // unit, 1, most // unit)
        return Needed(Crossing(found * unit, found * unit) if found else None, limit)

    def cases(self, controls: int, odds_ratio: float) -> Needed:
        most = self.most_for_pool(controls)
        needed = self.nearest_formula.cases(controls, odds_ratio)
        start = needed.found.answer if needed.found else most
        found = self._lowest(lambda cases: (cases, controls, odds_ratio), start, self.fewest_for_pool(controls), most)
        if found:
            return Needed(Crossing(found, found), needed.ceiling)
        return Needed(None, float(self.power(most, controls, odds_ratio)))

    def detectable(self, cases: int, controls: int, harmful: bool) -> float | None:
        parts = 1000
        null = self.test.null

        def search(start: float, most: int) -> float | None:
            """Searches in thousandths of the way from the null to `start`, on the log scale."""
            found = self._lowest(lambda n: (cases, controls, null * (start / null) ** (n / parts)), parts, 1, most)
            return null * (start / null) ** (found / parts) if found else None

        if claimed := self.nearest_formula.detectable(cases, controls, harmful):
            room = self._room(harmful) / max(abs(math.log(claimed / null)), 1e-12)
            if near := search(claimed, int(parts * min(room, 1.5))):
                return near
        # Power can fall again at extreme odds ratios, so walk outward, on the steps of `best_odds_ratio`.
        walk = np.exp(self._log_odds_ratios(cases, controls, harmful, 0.3)).tolist()
        for at, odds_ratio in enumerate(walk):
            with progress.step("Searching by simulation", at / len(walk)):
                if self.power(cases, controls, odds_ratio) >= self.target:
                    return search(odds_ratio, parts)
        return None

    def best_odds_ratio(self, cases: int, controls: int, step: float = 0.3) -> float:
        return super().best_odds_ratio(cases, controls, step)
