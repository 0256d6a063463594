"""A consultation: named scenarios, and the words that go with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.spec import Spec

# These inputs are decided, and not looked up.
_CHOSEN = {
    *("design", "controls_per_case", "controls", "stratum_ratios", "control_sampling"),
    *("stratum_names", "confounder_names", "scores", "per"),
    *("match_on", "bands", "modifier", "quantiles", "contrast"),
    *("exposure_among", "exposure_as", "odds_ratio_as", "correlation_as"),
    *("power", "alpha", "sides", "method", "test", "comparisons", "limit_ratio", "confidence"),
    *("interval_width", "relative_precision", "null_odds_ratio", "null_effectiveness", "screening"),
    *("budget", "years", "horizon", "currency", "fdr", "extra", "exposure_names"),
}


@dataclass(frozen=True)
class Source:
    """Where an input's value came from. `value` is that value as it was stated when the source was given."""

    input: str
    text: str
    value: str


@dataclass(frozen=True)
class PilotEffect:
    """An effect that was taken from earlier data, as the value of the input named, for an odds ratio of this `kind`.

    `interval` is the data's confidence interval for it as a range is typed, and is empty if it has an open end.
    """

    input: str
    value: str
    kind: str
    interval: str
    adjusted: bool


# The code of a caution about a value that neither the user nor the earlier data gave.
PLACEHOLDER = "placeholder"
CAUTIONS = (
    *(PLACEHOLDER, "pilot_skewed", "pilot_uneven", "pilot_matching_ignored", "covariate_capped"),
    *("stratum_filled_in", "level_filled_in", "strata_joined", "strata_as_factor", "covariates_untangled"),
)


@dataclass(frozen=True)
class Caution:
    """One of the CAUTIONS, which a plan from earlier data must give while the input named keeps this value."""

    code: str
    input: str
    value: str


@dataclass(frozen=True)
class Scenario:
    """`set_aside` has the choices made under other designs. It lasts only while the study is open."""

    name: str
    entries: Entries
    sources: tuple[Source, ...] = ()
    pilot_effect: PilotEffect | None = None
    cautions: tuple[Caution, ...] = ()
    exposure_name: str = ""
    # Whether it is marked as the study that will be run, beside which the others are sensitivity analyses.
    is_the_study: bool = False
    set_aside: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, compare=False)

    @property
    def spec(self) -> Spec:
        return self.entries.spec

    def has_pilot_effect(self, entries: Entries) -> bool:
        """Whether these entries still hold the effect that this scenario took from earlier data."""
        taken = self.pilot_effect
        return bool(
            taken and (taken.value, taken.kind) == (entries.stated(taken.input), entries.stated_spec.effect_kind)
        )

    def with_cautions(self, inputs: Mapping[str, str]) -> "Scenario":
        """Adds a caution for each code, about the present value of the input beside it."""
        new = (Caution(code, name, self.entries.stated(name)) for code, name in inputs.items())
        return replace(self, cautions=(*self.cautions, *new))

    @property
    def standing_cautions(self) -> list[Caution]:
        entries = self.entries
        return [one for one in self.cautions if entries.uses(one.input) and entries.stated(one.input) == one.value]

    @property
    def placeholders(self) -> list[str]:
        """The inputs that still hold a value which no one gave. Citing a source for one makes it the user's own."""
        return [one.input for one in self.standing_cautions if one.code == PLACEHOLDER and not self.source(one.input)]

    def source(self, name: str) -> Source | None:
        return next((source for source in self.sources if source.input == name), None)

    def is_outdated(self, source: Source) -> bool:
        return source.value != self.entries.stated(source.input)

    def with_source(self, name: str, text: str) -> "Scenario":
        """The source is for the input's present value. Blank text takes it away."""
        others = [source for source in self.sources if source.input != name]
        new = [Source(name, text, self.entries.stated(name))] if text.strip() else []
        return replace(self, sources=tuple(sorted(others + new, key=lambda source: source.input)))

    def with_entries(self, entries: Entries) -> "Scenario":
        """Each kind of odds ratio has its own source, which is set aside and comes back with it."""
        old, new = (f"source: {one.spec.effect_kind}" for one in (self.entries, entries))
        if old == new:
            return replace(self, entries=entries)
        set_aside = {**self.set_aside, old: {"odds_ratio": self.source("odds_ratio")}}
        own = set_aside.get(new, {}).get("odds_ratio")
        sources = [source for source in self.sources if source.input != "odds_ratio"] + ([own] if own else [])
        sources.sort(key=lambda source: source.input)
        return replace(self, entries=entries, sources=tuple(sources), set_aside=set_aside)

    @property
    def assumptions(self) -> list[str]:
        """The inputs in use that are guesses about the world, and so can have a source."""
        return [name for name in self.entries.inputs() if name not in _CHOSEN]


@dataclass(frozen=True)
class Details:
    """Free text. `disease` is used in the wording when given."""

    title: str = ""
    investigator: str = ""
    consultant: str = ""
    disease: str = ""
    notes: str = ""


@dataclass(frozen=True)
class WhatIf:
    """What-if settings. Lists and ranges are kept as typed; an empty one stands for values around the plan's own.

    An empty `outcome` follows the question.
    """

    rows: str = "exposure"
    row_values: str = ""
    columns: str = "odds_ratio"
    column_values: str = ""
    outcome: str = ""
    sheet_exposures: str = ""
    sheet_cases: str = ""
    sheet_odds_ratios: str = ""
    sheet_controls_per_case: str = ""
    exposure_range: str = ""
    odds_ratio_range: str = ""
    # If that range came from earlier data, this is the kind of odds ratio that it is for.
    odds_ratio_range_kind: str = ""
    # These take the place of those for odds ratios when the effect is on another scale.
    sheet_effects: str = ""
    effect_range: str = ""


@dataclass(frozen=True)
class Study:
    """`scenarios` is never empty, and their names differ."""

    scenarios: tuple[Scenario, ...]
    details: Details = field(default_factory=Details)
    what_if: WhatIf = field(default_factory=WhatIf)
    earlier_data: EarlierData | None = None

    @property
    def main(self) -> Scenario:
        """The scenario that is the study: the first, unless another is marked."""
        return next((scenario for scenario in self.scenarios if scenario.is_the_study), self.scenarios[0])

    def with_main(self, index: int) -> "Study":
        marked = (replace(one, is_the_study=at == index) for at, one in enumerate(self.scenarios))
        return replace(self, scenarios=tuple(marked))

    def unused_name(self, wanted: str) -> str:
        taken = {scenario.name for scenario in self.scenarios}
        return next(name for n in count(1) if (name := wanted if n == 1 else f"{wanted} {n}") not in taken)

    def with_scenario(self, index: int, scenario: Scenario) -> "Study":
        """A range for one kind of odds ratio is set aside with it, unless other scenarios share the range."""
        old, new = (f"range: {one.spec.effect_kind}" for one in (self.scenarios[index], scenario))
        if old == new or len(self.scenarios) > 1:
            return self.spliced(index, index + 1, scenario)
        keys = ("odds_ratio_range", "odds_ratio_range_kind")
        set_aside = {**scenario.set_aside, old: {key: getattr(self.what_if, key) for key in keys}}
        what_if = replace(self.what_if, **set_aside.get(new, dict.fromkeys(keys, "")))
        return replace(self, scenarios=(replace(scenario, set_aside=set_aside),), what_if=what_if)

    def spliced(self, start: int, stop: int, *scenarios: Scenario) -> "Study":
        """Returns a copy with other scenarios in place of those from `start` up to `stop`."""
        return replace(self, scenarios=(*self.scenarios[:start], *scenarios, *self.scenarios[stop:]))


NEW_STUDY = Study((Scenario("Base case", Entries(exposure=0.08, odds_ratio=2.25)),))
