"""Simulates studies person by person, and decides how many can be afforded."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.simulation import in_batches
from ccplanner.engine.parts.allocation import Losses, Positivity
from ccplanner.engine.people.drawing import Drawer, Studies

# So many studies hold the Monte Carlo SE to 0.34 points at 80% power, and the fewest to 0.9.
REPLICATES = 14_000
FEWEST_REPLICATES = 2_000
# Studies of up to this many people, at a cost of 1 each, are simulated in full. Larger ones are simulated less often.
FULL_WORK = 3_500
# The studies that are fitted together have about this many people, whose numbers then stay in the processor's cache.
_PEOPLE_AT_ONCE = 60_000
# Studies that are fitted together share their numbers in each stratum, and their losses, so these must be few.
_MOST_SHARING = 50
_FITS_IN_A_BATCH = 4


def cost_per_person(columns: int, test: str, cuts_quantiles: bool) -> float:
    """Returns the work of drawing and fitting one person, where Wald's test with four columns costs 1."""
    return (columns + 2) / 6 * (2 if test == "lr" else 1) * (1.3 if cuts_quantiles else 1)


class Recruitment(NamedTuple):
    """The numbers that a study recruits, and how chance changes them."""

    cases: int
    controls: int
    # Each stratum's share of the cases. Controls follow the cases that each study happens to have.
    case_shares: Array
    # The cases and the controls of each stratum, if the design fixes them.
    fixed: tuple[Array, Array] | None
    positivity: Positivity | None
    losses: Losses

    @property
    def varies(self) -> bool:
        return bool(self.losses.present or self.positivity or (self.fixed is None and len(self.case_shares) > 1))

    def drawn(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """Returns the cases and the controls of each stratum who are analysed."""
        total_cases, total_controls = self.cases, self.controls
        if self.positivity:
            total_cases = rng.binomial(self.cases + self.controls, self.positivity.share_in(self.cases, self.controls))
            total_controls += self.cases - total_cases
        if self.fixed:
            cases, controls = (sizes.astype(int) for sizes in self.fixed)
        else:
            cases = rng.multinomial(total_cases, self.case_shares)
            so_far = np.floor(cases.cumsum() * total_controls / max(total_cases, 1) + rng.random())
            controls = np.diff(so_far, prepend=0).astype(int)
        return rng.binomial(cases, 1 - self.losses.cases), rng.binomial(controls, 1 - self.losses.controls)


@dataclass(frozen=True, eq=False)
class Simulation:
    drawer: Drawer
    recruitment: Recruitment
    # The people who are drawn for each study.
    people: float

    def run(self, analyse: Callable[[Studies], Array], figures: int, rng: np.random.Generator, count: int) -> Array:
        """Returns the `figures` (rows) that `analyse` gives for each study. With no one to compare they are nan."""
        at_once = max(round(_PEOPLE_AT_ONCE / self.people), 1)
        if self.recruitment.varies:
            at_once = min(at_once, _MOST_SHARING)

        def batch(rng: np.random.Generator, count: int) -> Array:
            found = np.full((figures, count), np.nan)
            for done in range(0, count, at_once):
                size = min(at_once, count - done)
                if studies := self.drawer.draw(*self.recruitment.drawn(rng), rng, size):
                    found[:, done : done + size] = analyse(studies)
            return found

        return in_batches(batch, rng, count, _FITS_IN_A_BATCH * at_once)
