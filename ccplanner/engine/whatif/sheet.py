"""The studies on a sheet of sampling distributions."""

from dataclasses import dataclass

from ccplanner.engine.errors import blamed_on
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.values import read_values

# Each setting's input, and how many values of it a sheet has room for.
SHEET_SETTINGS = {
    "sheet_exposures": ("exposure", 4),
    "sheet_cases": ("cases", 4),
    "sheet_odds_ratios": ("odds_ratio", 4),
    "sheet_controls_per_case": ("controls_per_case", 3),
}


@dataclass(frozen=True)
class Sheet:
    """Plain unmatched studies, at the significance level and with the test of `base`."""

    base: Proposal
    exposures: tuple[float, ...]
    cases: tuple[float, ...]
    odds_ratios: tuple[float, ...]
    ratios: tuple[float, ...]

    def proposal(self, exposure: float, cases: float, ratio: float, odds_ratio: float) -> Proposal:
        return self.base.changed(exposure=exposure, cases=cases, controls_per_case=ratio, odds_ratio=odds_ratio)


def read_sheet(proposal: Proposal, settings: WhatIf) -> Sheet:
    lists = []
    for setting, (name, most) in SHEET_SETTINGS.items():
        with blamed_on(setting):
            text = getattr(settings, setting).strip() or getattr(WhatIf, setting)
            lists.append(read_values(INPUTS[name], text, most))
    test = proposal.test.name if proposal.design.name == "unmatched" else None
    analysis = {"alpha": proposal.values["alpha"], "sides": proposal.test.sides, "test": test}
    return Sheet(Proposal.asked("power", exposure=0.5, odds_ratio=1, cases=1, **analysis), *lists)
