"""Times the what-if grid against a loop over statsmodels, in the same run."""

import timeit

from caches import forget_answers
from statsmodels.stats.proportion import samplesize_proportions_2indep_onetail

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.grid import refine, start_grid


def best(work, repeat):
    return min(timeit.repeat(work, setup=forget_answers, number=1, repeat=repeat))


def main():
    entries = Entries(exposure=0.08, odds_ratio=2.25, method="fleiss")
    large = WhatIf(row_values="2% to 50% in 100", column_values="1.2 to 4 in 100")
    grid = start_grid(entries, large)

    def loop():
        for pi in grid.rows.values:
            for theta in grid.columns.values:
                samplesize_proportions_2indep_onetail(theta * pi / (theta * pi + 1 - pi) - pi, pi, 0.8)

    plain, ours = best(loop, 3), best(lambda: start_grid(entries, large), 20)
    print(
        f"100 × 100 by formula: {ours * 1000:.1f} ms, 1/{plain / ours:.0f} of the loop's {plain:.2f} s (target 1/200)"
    )
    print(f"The exact check of all its cells: {best(lambda: refine(grid), 1):.1f} s")
    small = WhatIf(row_values="2% to 50% in 10", column_values="1.3 to 4 in 10")
    exact = best(lambda: refine(start_grid(entries.changed(method="exact"), small)), 3)
    print(f"10 × 10 exact score sizes: {exact:.2f} s (target about 1 s)")


if __name__ == "__main__":
    main()
