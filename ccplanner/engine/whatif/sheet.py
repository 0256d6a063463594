"""The studies on a sheet of sampling distributions: the plan, and others around it."""

from dataclasses import dataclass

from ccplanner.engine.errors import blamed_on
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.values import around, read_values

# Each setting's input, and how many values of it a sheet has room for besides the plan's own.
SHEET_SETTINGS = {
    "sheet_exposures": ("exposure", 4),
    "sheet_cases": ("cases", 4),
    "sheet_odds_ratios": ("odds_ratio", 4),
    "sheet_controls_per_case": ("controls_per_case", 3),
}


@dataclass(frozen=True)
class Sheet:
    """`exposures` is None alone for a design in which exposure is not one number."""

    base: Proposal
    exposures: tuple[float | None, ...]
    cases: tuple[float, ...]
    odds_ratios: tuple[float, ...]
    ratios: tuple[float, ...]

    def proposal(self, exposure: float | None, cases: float, ratio: float, odds_ratio: float) -> Proposal:
        """Raises InputError."""
        changes = {"cases": cases, **self.base.effect_entry(odds_ratio), **self.base.share_entry(exposure)}
        if ratio != self.base.ratio:
            changes["controls_per_case"] = ratio
        return self.base.changed(**changes)


def read_sheet(solution: Solution, settings: WhatIf) -> Sheet:
    base = solution.scalable.toward(solution.answer.odds_ratio)

    def values(setting: str) -> tuple[float, ...]:
        name, most = SHEET_SETTINGS[setting]
        if name == "exposure":
            name = base.share_input or name
        elif name == "odds_ratio" and base.scale.input != name:
            name, setting = base.scale.input, "sheet_effects"
        own, described = base.value(name), base.described(name)
        if text := getattr(settings, setting).strip():
            with blamed_on(setting):
                others = read_values(described, text, most)
        elif name == "controls_per_case":
            others = (4 if own < 3 else 1,)
        else:
            near = around(described, own, base.test.null)
            others = near[0], near[-1]
        return tuple(sorted({own, *others}))

    # Strata with ratios of their own, and a test that is for pairs, leave no other ratio to try.
    free = base.design.ratio_is_free and not base.design.own_ratio and base.spread(controls_per_case=4).possible
    return Sheet(
        base,
        values("sheet_exposures") if base.share else (None,),
        values("sheet_cases"),
        tuple(sorted(map(base.scale.odds_ratio, values("sheet_odds_ratios")))),
        values("sheet_controls_per_case") if free else (base.ratio,),
    )
