"""The studies on a sheet of sampling distributions: the plan, and others around it."""

from dataclasses import dataclass

from ccplanner.engine.errors import blamed_on
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.allocation import PerCase
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.values import around, read_values

# A sheet has room for so many values of each input besides the plan's own, and for one ratio fewer.
_MOST_VALUES = 4


@dataclass(frozen=True)
class Sheet:
    """`exposures` holds only None for a study in which exposure is not one number."""

    base: Spec
    exposures: tuple[float | None, ...]
    cases: tuple[float, ...]
    odds_ratios: tuple[float, ...]
    ratios: tuple[float, ...]

    @property
    def own_exposure(self) -> float | None:
        return self.base.share.value if self.base.share else None

    @property
    def own_cases(self) -> int:
        assert self.base.question.cases
        return self.base.question.cases

    def spec(self, exposure: float | None, cases: float, ratio: float, odds_ratio: float) -> Spec:
        allocation = None if ratio == self.base.ratio else PerCase(ratio)
        spec = self.base.power_with(int(cases), allocation).with_share(exposure)
        return spec.with_effect(self.base.effect_for(odds_ratio))


def read_sheet(solution: Solution, settings: WhatIf) -> Sheet:
    base = solution.scalable.toward(solution.answer.odds_ratio)
    entries = Entries.of(base)

    def values(name: str, setting: str, usual: tuple[float, ...] = (), most: int = _MOST_VALUES) -> tuple[float, ...]:
        own, described = entries.value(name), entries.described(name)
        if text := getattr(settings, setting).strip():
            with blamed_on(setting):
                return tuple(sorted({own, *read_values(described, text, most)}))
        near = usual or around(described, own, base.test.null)
        return tuple(sorted({own, near[0], near[-1]}))

    ratios: tuple[float, ...] = (base.ratio,)
    # Strata with ratios of their own, and a test that is for pairs, leave no other ratio to try.
    if base.model.sampling is None and base.with_allocation(PerCase(4)).possible:
        ratios = values("controls_per_case", "sheet_controls_per_case", (4 if base.ratio < 3 else 1,), _MOST_VALUES - 1)
    effects = values(base.scale.input, "sheet_odds_ratios" if base.scale.is_odds_ratio else "sheet_effects")
    return Sheet(
        base,
        values(base.share.kind.input, "sheet_exposures") if base.share else (None,),
        values("cases", "sheet_cases"),
        tuple(sorted(map(base.scale.odds_ratio, effects))),
        ratios,
    )
