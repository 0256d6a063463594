"""The paragraph for a protocol: the investigator's own statement, with one size and one power."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ccplanner.engine import display
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.genetic import Genetic
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.inference.effects import CaseExposure, RiskRatio
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.diagnosis import falls_short
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Controls, Detectable, Precision
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.designs import MOST_LISTED, TERMS, confounder_list, numbers
from ccplanner.report.wording.feasibility import more_cases
from ccplanner.version import __version__

_LONG_SOURCE = 25
_PROGRAM = f"ccplanner {__version__.removesuffix('.0')}"


def paragraph(solution: Solution, details: Details | None = None, scenario: Scenario | None = None) -> str:
    """All that a reviewer needs to recompute the answer (STROBE item 10). `scenario` has the sources."""
    writer = _Writer(solution, details or Details(), scenario or Scenario("", solution.proposal))
    return " ".join(writer.sentences())


@dataclass(frozen=True)
class _Writer:
    solution: Solution
    details: Details
    scenario: Scenario
    _cited: list[str] = field(default_factory=list)

    @property
    def proposal(self) -> Proposal:
        return self.solution.proposal

    def cite(self, *names: str) -> str:
        """A source that was given for another value is left out."""
        if names == ("stratum_names",):
            strata = self.proposal.given("stratum_names") or ()
            between = "; " if any("," in name for name in strata) else ", "
            return f" ({between.join(strata)})" if 0 < len(strata) <= MOST_LISTED else ""
        sources = (self.scenario.source(name) for name in names if name in self.scenario.assumptions)
        current = (source.text for source in sources if source and not self.scenario.is_outdated(source))
        text = "; ".join(dict.fromkeys(" ".join(text.split()).rstrip(".") for text in current))
        return f" ({self._briefly(text)})" if text else ""

    def _briefly(self, text: str) -> str:
        """A long source is not spelt out twice running."""
        source, _, rest = text.partition("; ")
        again = self._cited[-1:] == [source] and len(source) > _LONG_SOURCE
        self._cited.append(text if rest and not again else source)
        return "; ".join(filter(None, ["the same source", rest])) if again else text

    def shown(self, name: str) -> str:
        value = self.proposal.value(name)
        return INPUTS[name].shown(value, display.digits_to_state(value))

    def sentences(self) -> Iterator[str]:
        yield from self.recruitment()
        yield from self.assumptions()
        if self.solution.has_sizes:
            yield from self.by_stratum()
        yield from self.allowances()
        yield from self.confounders()
        if isinstance(question := self.proposal.question, Precision):
            yield from self.precision(question)
        else:
            yield from self.power()
            yield from self.regression()
            yield from self.false_claims()
        if self.solution.answer.attainable:
            yield from self.feasibility()

    def recruitment(self) -> Iterator[str]:
        answer, study = self.solution.answer, TERMS[self.solution.design.name].kind
        if positive := self.proposal.given("positivity"):
            study = "a test-negative case-control study"
        if topic := " and ".join(filter(None, (self.details.exposure.strip(), self.details.disease.strip()))):
            study += f" of {topic}"
        if self.solution.controls is None:
            yield f"We have {display.counted(answer.cases, 'case')} for {study}."
            return
        if not self.solution.has_sizes:
            yield f"We have {display.counted(answer.controls, 'control')} for {study}."
            return
        if positive:
            yield f"We will test {answer.cases + answer.controls:,} people in {study}."
            yield (
                f"We expect {self.shown('positivity')} to test positive{self.cite('positivity')}, which gives about "
                f"{words.sizes(self.solution)}."
            )
            return
        recruited = f"{words.sizes(self.solution)} ({answer.cases + answer.controls:,} in all)"
        said = f"We will recruit {recruited} to {study}"
        in_hand = "cases" if isinstance(self.proposal.question, Controls) else "controls" if self.proposal.pool else ""
        if in_hand or isinstance(self.proposal.question, Detectable):
            said = f"We will include {recruited} in {study}"
        if self.solution.design.in_sets:
            said += f", with {display.counted(answer.ratio, 'control')} matched to each case"
        yield f"{said}."
        if in_hand:
            yield f"The number of {in_hand} is fixed."

    def by_stratum(self) -> Iterator[str]:
        expected = self.solution.expected
        if expected.cases_by_stratum and expected.controls_by_stratum and len(expected.cases_by_stratum) > 1:
            cases, controls = numbers(expected.cases_by_stratum), numbers(expected.controls_by_stratum)
            yield f"By stratum, the cases will number {cases}, and the controls {controls}."

    def effect(self, value: str) -> str:
        design, scale = self.solution.design, self.proposal.scale
        if isinstance(design, Adjusted):
            return f"an adjusted {scale.noun} of {value}"
        if scale.input != "odds_ratio":
            return words.an_effect(self.proposal, value)
        return TERMS[design.name].effect.format(f"{value} {design.effect_unit}".strip())

    def expected(self) -> str:
        proposal, design = self.proposal, self.proposal.design_as_typed
        if proposal.given("exposure_among") == "population":
            return f"We expect {self.shown('exposure')} of the population to be exposed{self.cite('exposure')}"
        # The investigator's own figures are stated, and `conversions` gives the true ones.
        # Sources are the user's own words, so they are put in only after the rest is in the study's terms.
        template = TERMS[design.name].expected(design, lambda name: f"{{{name}}}")
        first, *rest = re.split(r"\{(\w+)\}", template)
        parts = (self.cite(part) if at % 2 == 0 else proposal.scale.speak(part) for at, part in enumerate(rest))
        return f"We expect {proposal.scale.speak(first)}{''.join(parts)}"

    def assumptions(self) -> Iterator[str]:
        proposal, design, expected = self.proposal, self.solution.design, self.expected()
        if not proposal.uses("odds_ratio"):
            yield f"{expected}."
            return
        aim = "wish to detect" if proposal.uses("alpha") and proposal.test.null == 1 else "anticipate"
        # A long expectation is a sentence of its own.
        lead = f"{expected} and {aim}" if design.name == "unmatched" else f"{expected}. We {aim}"
        theta, share = display.odds_ratio(proposal.theta), self.solution.expected.exposure_cases
        if isinstance(effect := proposal.effect, RiskRatio):
            yield (
                f"{lead} a risk ratio of {self.shown('risk_ratio')}{self.cite('risk_ratio')}, on a risk of "
                f"{self.shown('baseline_risk')} among the unexposed{self.cite('baseline_risk')}."
            )
            if effect.control_sampling == "density":
                yield f"Controls will be sampled as cases arise, so the study will estimate the rate ratio, {theta}."
            else:
                yield f"Controls will be people who stay free of the disease, which makes the odds ratio {theta}."
            if isinstance(design, Adjusted) and proposal.names_confounders:
                yield "These risks are those of people alike in the confounders, and not averages over everyone."
            if proposal.given("exposure_among") == "population":
                yield f"Of such controls, {display.percent(proposal.exposure or 0)} will be exposed."
        elif isinstance(effect, CaseExposure):
            yield (
                f"{lead} an exposure of {self.shown('exposure_cases')} among cases{self.cite('exposure_cases')}, or "
                f"{self.effect(theta)}."
            )
        elif (name := proposal.scale.input) != "odds_ratio":
            exactly = f"an odds ratio of {display.number(proposal.theta, 4)}"
            same = exactly if proposal.vaccine else words.amounts_to(self.solution)
            yield f"{lead} {self.effect(self.shown(name))}{self.cite(name)}, which is {same}."
        elif isinstance(design, Trend):
            yield (
                f"{lead} {self.effect(self.shown('odds_ratio'))}{self.cite('odds_ratio')}, which is "
                f"{display.odds_ratio(proposal.theta**design.span)} for the top level against the bottom."
            )
        elif isinstance(design, Genetic):
            frequency = display.percent(self.solution.expected.allele_frequency_cases or 0)
            yield (
                f"{lead} {self.effect(self.shown('odds_ratio'))}{self.cite('odds_ratio')}, which makes the "
                f"{'marker' if design.marker_r2 < 1 else 'allele'}'s frequency {frequency} among cases."
            )
        elif isinstance(design, Unmatched | Matched) and design.exposure_of_cases and proposal.true is proposal:
            yield (
                f"{lead} {self.effect(self.shown('odds_ratio'))}{self.cite('odds_ratio')}, or "
                f"{display.percent(float(design.exposure_at(proposal.theta)))} of controls exposed."
            )
        elif share is not None and proposal.true is proposal and not proposal.names_confounders:
            yield (
                f"{lead} {self.effect(self.shown('odds_ratio'))}{self.cite('odds_ratio')}, or "
                f"{display.percent(share)} of cases exposed."
            )
        else:
            yield f"{lead} {self.effect(self.shown('odds_ratio'))}{self.cite('odds_ratio')}."

    def allowances(self) -> Iterator[str]:
        proposal, allowed = self.proposal, self.proposal.allowances
        if self.solution.design.misclassification.present:
            measured = (
                f"We allow for {proposal.scale.speak('exposure')} being measured with {self.shown('sensitivity')} "
                "sensitivity and "
                f"{self.shown('specificity')} specificity in both groups{self.cite('sensitivity', 'specificity')}"
            )
            seen = proposal.scale.shown(self.solution.expected.observed_odds_ratio or 1)
            weakened = proposal.uses("odds_ratio") and seen != proposal.scale.shown(proposal.theta)
            if weakened and proposal.given("odds_ratio_as") != "measured":
                measured += f", which weakens the {proposal.scale.noun} seen to {seen}"
            yield f"{measured}."
            yield from map(proposal.scale.speak, self.conversions())
        if allowed.comparisons > 1 and proposal.uses("alpha"):
            alpha = display.powers_of_ten(self.shown("alpha"))
            yield f"We share an α of {alpha} among {allowed.comparisons:,} comparisons (Bonferroni)."
        elif allowed.comparisons > 1:
            together = f"{allowed.comparisons:,} intervals have {self.shown('confidence')} confidence together"
            yield f"Each interval is widened so that the {together} (Bonferroni)."

    def conversions(self) -> Iterator[str]:
        """Which figures are as measured, and which are true."""
        proposal, measured = self.proposal, self.proposal.as_measured
        nouns = {
            "exposure_as": "coverage" if proposal.vaccine else "exposure",
            "odds_ratio_as": "odds ratio",
            "correlation_as": "correlation",
        }
        if measured:
            stated, verb = display.listed([nouns[name] for name in measured]), "include" if measured[1:] else "includes"
            implied = f", which implies a true {words.measured_figures(proposal, proposal.true)}"
            # Within sets the true odds ratio rests so much on the correlation, often a guess, that it is left out.
            if "correlation_as" in measured:
                implied = ""
            yield f"The {stated} that we assume already {verb} those errors{implied}."
        if others := [noun for name, noun in nouns.items() if proposal.uses(name) and name not in measured]:
            verb = "are" if others[1:] else "is"
            yield f"The {display.listed(others)} that we assume {verb} free of those errors."

    def confounders(self) -> Iterator[str]:
        design, r2 = self.proposal.design_as_typed, self.proposal.allowances.confounder_r2
        explained = (
            f"{display.percent(r2)} of the variance of "
            f"{self.proposal.scale.speak('exposure')}{self.cite('confounder_r2')}"
        )
        if self.proposal.by_rule:
            regression = "conditional logistic regression" if design.in_sets else "logistic regression"
            if self.proposal.test.name == "t":
                regression = "linear regression within sets" if design.in_sets else "linear regression"
            yield (
                f"We will adjust by {regression} for confounders that explain {explained}. To size the study, we "
                "take the equivalent unadjusted test, and divide its size by 1 − R², which is a rule of thumb."
            )
            if smaller := self.solution.adjusted_difference:
                scale = self.proposal.scale
                yield f"That allows for an adjusted {scale.noun} as small as {scale.shown(smaller)}."
        elif r2:
            yield (
                f"The analysis will be by logistic regression, adjusted for confounders that explain {explained}. We "
                "take them as one normal confounder with no effect of its own on the disease."
            )
        elif isinstance(design, Adjusted) and design.pilot:
            yield (
                f"The analysis will be by logistic regression, adjusted for {display.listed(design.pilot.names)}. We "
                "take the spread of the covariates, and their links with exposure, from a pilot's "
                f"{display.counted(sum(design.pilot.controls), 'control')}, and their odds ratios for disease from its "
                f"adjusted regression{self.cite('pilot_patterns')}."
            )
        elif isinstance(design, Adjusted):
            cited = self.cite("confounders", "confounder_exposure", "confounder_disease")
            yield (
                "The analysis will be by logistic regression, adjusted for "
                f"{confounder_list(design, self.proposal.scale)}{cited}."
            )
            if len(design.adjusted_for) > 1:
                yield "We take the confounders as independent among controls."
        if isinstance(design, Adjusted) and "exposure_as" in self.proposal.as_measured:
            yield self.proposal.scale.speak("Those links are with exposure as we will measure it.")

    def calculated(self) -> str:
        solution = self.solution
        if solution.answer.check is None or (solution.answer.basis == "formula" and not solution.answer.attainable):
            return f"by {self.proposal.nearest_formula.name.in_sentence} ({_PROGRAM})"
        if self.proposal.by_rule:
            return f"by that rule ({_PROGRAM})"
        if solution.check_basis == "exact":
            return f"calculated exactly ({_PROGRAM})"
        return f"from {solution.design.replicates:,} simulated studies ({_PROGRAM})"

    def power(self) -> Iterator[str]:
        solution, proposal, answer = self.solution, self.proposal, self.solution.answer
        test = f"a {display.powers_of_ten(words.analysis(proposal))}"
        if isinstance(solution.design, Continuous) and solution.design.cv is not None:
            test = test.replace(" at α", ", on the log scale, at α")
        if proposal.test.tails == 1 and answer.above and answer.below and answer.basis != "formula":
            test += ", its direction fixed in advance,"
        elif proposal.test.sides == 1 and answer.attainable and proposal.test.null == 1:
            scale = proposal.scale
            noun = (
                "an interaction odds ratio"
                if solution.design.name == "interaction"
                else f"{scale.article} {scale.noun}"
            )
            side = "above" if scale.value(answer.odds_ratio) >= scale.value(1) else "below"
            test += f", for {noun} {side} {scale.brief(1)},"
        purpose = f" {words.aim(proposal, answer.odds_ratio)}".rstrip()
        if purpose:
            purpose += f" (by the limit of its {words.level_to_pass(proposal)} confidence interval)"
        best, lead = display.chance(answer.ceiling or 0, proposal.target), "Going by" if proposal.by_rule else "With"
        if isinstance(proposal.question, Detectable) and answer.attainable:
            yield f"{lead} {test} the study has {self.detectable()}, {self.calculated()}."
        elif isinstance(proposal.question, Detectable):
            yield (
                f"{lead} {test} the study has at most {best} power, whatever the {proposal.scale.noun}, "
                f"{self.calculated()}."
            )
        elif not answer.attainable:
            most = words.most_cases(solution) if proposal.pool else words.most_controls(solution)
            yield f"{lead} {test} and {most}, the study has at most {best} power{purpose}, {self.calculated()}."
            if controls := words.fewest_controls(solution):
                yield f"It would take at least {controls:,} controls to have {words.target(solution)}."
            if not solution.within_reach and (fewest := solution.cases_to_collect):
                yield (
                    f"Even with so many controls, it would take at least {display.counted(fewest, 'case')} to have "
                    f"{words.target(solution)}."
                )
                yield from more_cases(solution)
        else:
            yield f"{lead} {test} the study has {words.power(solution)} power{purpose}, {self.calculated()}."
            if proposal.given("positivity") and answer.check:
                yield "That allows for chance in the number who test positive."
            if words.planned_by(solution) and answer.check and proposal.question.has_target:
                yield f"The size comes from {proposal.nearest_formula.name.in_sentence}."

    def regression(self) -> Iterator[str]:
        power = self.solution.regression_power
        if power is not None and falls_short(power, self.solution.power or 0):
            yield f"In simulated studies that are analysed by the regression, its power is {display.chance(power)}."

    def false_claims(self) -> Iterator[str]:
        check, test = self.solution.answer.check, self.proposal.test
        facts = {fact for finding in self.solution.findings for fact in finding.facts}
        if any(one.code == "alpha_unchecked" and one.severity == "warning" for one in self.solution.findings):
            yield "Some of the counts will be so small that the test's true α may be much larger."
        if not (check and check.alpha and "alpha_inflated" in facts):
            return
        if "errors_favour_margin" in facts:
            yield f"Misclassification raises the chance of a false claim to {display.chance(check.alpha)}."
        elif check.alpha > 2 * test.size:
            yield f"At this size the test's true α is {display.powers_of_ten(display.number(check.alpha, 2))}."

    def detectable(self) -> str:
        solution, answer = self.solution, self.solution.answer
        proposal, scale = self.proposal, self.proposal.scale
        effect, purpose = self.effect(scale.shown(answer.odds_ratio)), words.aim(proposal, answer.odds_ratio)
        if solution.design.misclassification.present:
            effect = f"{words.truly(effect)} (seen as {scale.shown(solution.expected.observed_odds_ratio or 1)})"
        effect = f"{purpose}, given {effect}" if purpose else f"to detect {effect}"
        if answer.basis == "formula":
            return f"{words.power(solution)} power {effect}"
        said = f"{words.target(solution)} power {effect}"
        if answer.above and answer.below:
            null = scale.brief(proposal.test.null)
            if purpose:
                return f"{said}, or that it is below {null}, given one of {scale.shown(answer.below)}"
            way = "in the other direction" if proposal.test.sides == 2 else f"if the test looks below {null}"
            return f"{said}, or one of {scale.shown(answer.below)} {way}"
        return said

    def precision(self, question: Precision) -> Iterator[str]:
        answer = self.solution.answer
        if answer.interval is None or answer.limit_ratio is None:
            yield f"The confidence interval would be too wide to be of use ({_PROGRAM})."
            return
        method = "Wald's" if isinstance(self.solution.design, Adjusted) else "Woolf's"
        limits = self.proposal.scale.span(*answer.interval)
        yield (
            f"By {method} method we expect a {words.confidence(question)} confidence interval of about {limits}, "
            f"{words.width(self.solution, question)} ({_PROGRAM})."
        )
        if any(finding.code == "interval_biased" for finding in self.solution.findings):
            yield "Errors of measurement centre it on the weakened figure, and not on the true one."
        if answer.narrow_probability is not None:
            chance = display.chance(answer.narrow_probability)
            yield f"The width depends on the counts seen, and the chance of one at least that narrow is {chance}."

    def feasibility(self) -> Iterator[str]:
        solution, allowed = self.solution, self.proposal.allowances
        if allowed.some_decline and solution.has_sizes:
            of_cases = (
                f"{display.percent(allowed.case_response)} of cases" if allowed.case_response < 1 else "all cases"
            )
            of_controls = (
                f"{display.percent(allowed.control_response)} of controls"
                if allowed.control_response < 1
                else "all controls"
            )
            source = self.cite("case_response", "case_refusal", "control_response", "control_refusal")
            who = f"{of_cases} and {of_controls}"
            if self.proposal.given("positivity"):
                who = display.percent(allowed.case_response)
            yield f"Expecting {who} to take part{source}, we will approach {words.approached(solution)}."
        in_hand = isinstance(self.proposal.question, Controls)
        if (catchment := self.proposal.catchment) and solution.years_needed and not in_hand:
            if catchment.population:
                supply = (
                    f"an incidence of {self.shown('incidence')} per 100,000 a year in a population of "
                    f"{catchment.population:,}{self.cite('incidence', 'population')}"
                )
                if catchment.ascertainment < 1:
                    supply += f", and {self.shown('ascertainment')} of cases ascertained{self.cite('ascertainment')}"
            else:
                supply = f"{self.shown('cases_per_year')} cases seen a year{self.cite('cases_per_year')}"
            over = catchment.overruns(solution.years_needed)
            clash = f", more than the {display.span(catchment.years or 0)} available" if over else ""
            if isinstance(self.proposal.question, Detectable):
                yield f"With {supply}, the cases take {display.years(solution.years_needed)} to accrue{clash}."
            else:
                yield f"With {supply}, recruitment will take {display.years(solution.years_needed)}{clash}."
        if (prices := self.proposal.prices) and solution.cost is not None:
            each = f"{display.money(prices.case_cost)} a case and {display.money(prices.control_cost)} a control"
            if allowed.some_decline:
                each += " who takes part"
            yield (
                f"At {each}{self.cite('case_cost', 'control_cost')}, recruitment will cost "
                f"{display.money(solution.cost)}."
            )
