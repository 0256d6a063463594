"""The words for the effects that a study can detect."""

from collections.abc import Iterator
from dataclasses import dataclass

from ccplanner.engine import display
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.questions.answer import falls_short
from ccplanner.engine.questions.detectable import DetectableAnswer, NothingDetectable
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Cell
from ccplanner.report.wording import phrases
from ccplanner.report.wording.parts.analyses import analysis_words
from ccplanner.report.wording.questions.words import NO_FORMULA_ANSWER, Measure, PowerWords


def effect_unit(solution: Solution) -> str:
    """Returns what an odds ratio is for, where it stands in a table beside those of other studies."""
    qualifier = analysis_words(solution).effect_qualifier
    return f"for the {qualifier}" if qualifier else solution.spec.exposure.effect_unit


@dataclass(frozen=True)
class DetectableWords(PowerWords):
    answer: DetectableAnswer | NothingDetectable

    @property
    def _found_odds_ratios(self) -> list[float]:
        return [found for harmful in (True, False) if (found := self.answer.claim(harmful))]

    @property
    def _claimed(self) -> list[float]:
        """The odds ratios that may be claimed, which leave out one that fails its check while the other holds."""
        found = self._found_odds_ratios
        held = [one for one in found if not falls_short(self.solution.true_power_at(one), self.spec.target)]
        return held or [self.answer.odds_ratio]

    def _for_every_exposure(self, odds_ratio: float) -> float | None:
        """Returns the effect on this side that every exposure can detect. Another may be the hardest there."""
        if odds_ratio == self.answer.odds_ratio or not self.solution.aims:
            return odds_ratio
        harmful = odds_ratio > self.spec.test.null
        claims = [one.in_study.answer.claim(harmful) for one in self.solution.aims]
        return (max if harmful else min)(filter(None, claims)) if all(claims) else None

    def _true_powers_at(self, odds_ratios: list[float]) -> list[str]:
        check = self.solution.check
        return [display.chance(check.powers[one]) for one in odds_ratios] if check else []

    def _or_beyond(self, odds_ratio: float) -> str:
        scale = self.spec.scale
        return f"{scale.shown(odds_ratio)} or {'more' if scale.value(odds_ratio) > scale.value(1) else 'less'}"

    def headline(self) -> str:
        spec = self.spec
        if self.answer.attainable:
            claimed = [found for one in self._claimed if (found := self._for_every_exposure(one))]
            claimed = claimed or self._claimed
            values = phrases.either(spec, *claimed)
            if spec.test.null != 1:
                return f"Needs {phrases.an_effect(self.solution, values, true=True)}"
            ranges = ", or ".join(map(self._or_beyond, claimed))
            return f"Detects {phrases.an_effect(self.solution, ranges, true=spec.misclassification.present)}"
        if spec.exposure.span < 1 and spec.scale.is_odds_ratio:
            return "No answer in these units"
        if self.solution.within_reach:
            return NO_FORMULA_ANSWER
        return f"No {spec.scale.noun} gives {phrases.target(self.solution)} power"

    def basis(self) -> str:
        solution, spec, answer = self.solution, self.spec, self.answer
        if isinstance(answer, NothingDetectable):
            line = f"With {phrases.sizes(solution)}, {self._at_most(answer)}."
            return line if solution.within_reach or spec.exposure.span < 1 else f"{line} More people are needed."
        purpose = phrases.aim(solution)
        if purpose and answer.above and answer.below:
            purpose = f"to rule out {spec.scale.brief(spec.test.null)}"
        power = phrases.target(solution)
        if spec.by_formula and solution.check:
            power = display.listed(self._true_powers_at(self._claimed))
        return f"With {phrases.sizes(solution)}, {power} power {self._found(purpose)}, {phrases.test(spec)}."

    def _direction(self) -> str:
        if self.spec.test.tails == 1 and len(self._found_odds_ratios) == 2 and self.answer.basis != "formula":
            return ", its direction fixed in advance,"
        return super()._direction()

    def _power(self) -> Iterator[str]:
        if isinstance(self.answer, DetectableAnswer):
            achieved = self._detects(self.answer)
        else:
            best = display.chance(self.answer.ceiling, self.spec.target)
            achieved = f"at most {best} power, whatever the {self.spec.scale.noun}"
        yield f"{self._with_the_test()} the study has {achieved}, {phrases.calculated(self.solution)}."

    def _detects(self, answer: DetectableAnswer) -> str:
        solution, spec, scale = self.solution, self.spec, self.spec.scale
        has_errors = spec.misclassification.present
        effect = phrases.the_studys_effect(solution, scale.shown(answer.odds_ratio), true=has_errors)
        if has_errors:
            effect += f" (seen as {scale.shown(solution.observed_odds_ratio)})"
        purpose = phrases.aim(solution)
        effect = f"{purpose}, given {effect}" if purpose else f"to detect {effect}"
        if answer.basis == "formula":
            return f"{phrases.power(solution)} power {effect}"
        claim = f"{phrases.target(solution)} power {effect}"
        if not (answer.above and answer.below and (protective := self._for_every_exposure(answer.below))):
            return claim
        null, below = scale.brief(spec.test.null), scale.shown(protective)
        if protective != answer.below:
            below += " (for any of the exposures)"
        if purpose:
            return f"{claim}, or that it is below {null}, given one of {below}"
        way = "in the other direction" if spec.test.sides == 2 else f"if the test looks below {null}"
        return f"{claim}, or one of {below} {way}"

    def consequences(self) -> Iterator[str]:
        spec = self.spec
        if self.answer.attainable and self.answer.basis != "formula" and not spec.vaccine:
            for side, harmful in (("above", True), ("below", False)):
                if not self.answer.claim(harmful):
                    yield f"No {spec.scale.noun} {side} {spec.scale.brief(spec.test.null)} has that power."

    def in_brief(self) -> str:
        return phrases.either(self.spec, *self._found_odds_ratios)

    def true_powers(self) -> list[str]:
        return self._true_powers_at(self._found_odds_ratios)

    def agrees_with(self, formula: PowerWords) -> bool:
        return phrases.either(self.spec, *self._claimed) == formula.in_brief()

    def method_columns(self, true_power: str) -> list[str]:
        if self.spec.vaccine:
            return ["Effectiveness", true_power]
        null = self.spec.scale.brief(self.spec.test.null)
        if self.spec.test.null == 1 and self.spec.scale.is_odds_ratio:
            return ["If harmful", true_power, "If protective", true_power]
        return [f"If over {null}", true_power, f"If under {null}", true_power]

    def method_cells(self) -> list[Cell]:
        row: list[Cell] = []
        for found in map(self.answer.claim, (False,) if self.spec.vaccine else (True, False)):
            row += [cells.effect(self.spec.scale, found, "none"), cells.chance(self.solution.true_power_at(found))]
        return row

    def measure(self) -> Measure:
        scale, null = self.spec.scale, self.spec.test.null
        harmful = self.answer.odds_ratio >= null

        def detected(solution: Solution) -> float | None:
            found = solution.answer.claim(harmful)
            return found and abs(float(scale.value(found)))

        if not scale.is_odds_ratio:
            return Measure(scale.noun.capitalize(), detected, INPUTS[scale.input].brief)
        return Measure("Odds ratio detected", detected, display.odds_ratio)

    def compared(self) -> dict[str, Cell]:
        return super().compared() | {
            "Detects, if harmful": self._claim_cell(self.answer.claim(True)),
            "Detects, if protective": self._claim_cell(self.answer.claim(False)),
        }

    def _claim_cell(self, odds_ratio: float | None) -> Cell:
        scale = self.spec.scale
        if odds_ratio is None or odds_ratio not in self._claimed:
            return cells.ABSENT
        if not scale.is_odds_ratio:
            return f"{scale.noun} {scale.shown(odds_ratio)}"
        unit = effect_unit(self.solution)
        return f"{scale.shown(odds_ratio)} {unit}" if unit else cells.effect(scale, odds_ratio)
