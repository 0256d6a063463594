"""The paragraph for a protocol: the investigator's own statement, with one size and one power."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ccplanner.engine import display
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.inference.effects import CaseExposure, RiskRatio
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Controls, Detectable, Precision
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.designs import TERMS, confounder_list, numbers, percents
from ccplanner.version import __version__

_CONVERTED = ("exposure", "stratum_exposures", "correlation")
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

    @property
    def proposal(self) -> Proposal:
        return self.solution.proposal

    def cite(self, *names: str) -> str:
        """A source that was given for another value is left out."""
        sources = (self.scenario.source(name) for name in names if name in self.scenario.assumptions)
        current = (source.text for source in sources if source and not self.scenario.is_outdated(source))
        text = "; ".join(dict.fromkeys(" ".join(text.split()).rstrip(".") for text in current))
        return f" ({text})" if text else ""

    def shown(self, name: str) -> str:
        return INPUTS[name].shown(self.proposal.value(name))

    def sentences(self) -> Iterator[str]:
        yield from self.recruitment()
        yield from self.assumptions()
        if self.solution.controls is not None:
            yield from self.by_stratum()
        yield from self.allowances()
        yield from self.confounders()
        if isinstance(question := self.proposal.question, Precision):
            yield from self.precision(question)
        else:
            yield from self.power()
        if self.solution.answer.attainable:
            yield from self.feasibility()

    def recruitment(self) -> Iterator[str]:
        answer, study = self.solution.answer, TERMS[self.solution.design.name].kind
        if topic := " and ".join(filter(None, (self.details.exposure.strip(), self.details.disease.strip()))):
            study += f" of {topic}"
        if self.solution.controls is None:
            yield f"We have {display.counted(answer.cases, 'case')} for {study}."
            return
        recruited = f"{words.sizes(self.solution)} ({answer.cases + answer.controls:,} in all)"
        said = f"We will recruit {recruited} to {study}"
        if isinstance(self.proposal.question, Controls):
            cases, controls = display.counted(answer.cases, "case"), display.counted(answer.controls, "control")
            said = f"We have {cases} for {study}, and will recruit {controls}"
        if self.solution.design.in_sets:
            said += f", with {display.counted(answer.ratio, 'control')} matched to each case"
        yield f"{said}."

    def by_stratum(self) -> Iterator[str]:
        expected = self.solution.expected
        if expected.cases_by_stratum and expected.controls_by_stratum and len(expected.cases_by_stratum) > 1:
            cases, controls = numbers(expected.cases_by_stratum), numbers(expected.controls_by_stratum)
            yield f"By stratum, the cases will number {cases}, and the controls {controls}."

    def effect(self, value: str) -> str:
        design = self.solution.design
        if isinstance(design, Adjusted):
            return f"an adjusted odds ratio of {value}"
        return TERMS[design.name].effect.format(f"{value} {design.effect_unit}".strip())

    def assumptions(self) -> Iterator[str]:
        proposal, design = self.proposal, self.solution.design
        # The investigator's own figures are stated, and `conversions` gives the true ones.
        as_typed = replace(design, **{name: proposal.given(name) for name in _CONVERTED if hasattr(design, name)})
        expected = f"We expect {TERMS[design.name].expected(as_typed, self.cite)}"
        if proposal.given("exposure_among") == "population":
            expected = f"We expect {self.shown('exposure')} of the population to be exposed{self.cite('exposure')}"
        if not proposal.uses("odds_ratio"):
            yield f"{expected}."
            return
        aim = "anticipate" if isinstance(proposal.question, Precision) else "wish to detect"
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
            if proposal.given("exposure_among") == "population":
                yield f"Of such controls, {display.percent(proposal.exposure or 0)} will be exposed."
        elif isinstance(effect, CaseExposure):
            yield (
                f"{lead} an exposure of {self.shown('exposure_cases')} among cases{self.cite('exposure_cases')}, or "
                f"{self.effect(theta)}."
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
                f"We allow for exposure being measured with {self.shown('sensitivity')} sensitivity and "
                f"{self.shown('specificity')} specificity in both groups{self.cite('sensitivity', 'specificity')}"
            )
            seen = display.odds_ratio(self.solution.expected.observed_odds_ratio or 1)
            weakened = proposal.uses("odds_ratio") and seen != display.odds_ratio(proposal.theta)
            if weakened and proposal.given("odds_ratio_as") != "measured":
                measured += f", which weakens the odds ratio seen to {seen}"
            yield f"{measured}."
            yield from self.conversions()
        if allowed.comparisons > 1 and proposal.uses("alpha"):
            yield f"We share an α of {self.shown('alpha')} among {allowed.comparisons:,} comparisons (Bonferroni)."
        elif allowed.comparisons > 1:
            together = f"{allowed.comparisons:,} intervals have {self.shown('confidence')} confidence together"
            yield f"Each interval is widened so that the {together} (Bonferroni)."

    def conversions(self) -> Iterator[str]:
        """Which figures are as measured, and which are true."""
        proposal, true = self.proposal, self.proposal.true
        corrected = {"exposure_as": percents(true.given("stratum_exposures") or [true.exposure or 0], 3)}
        if proposal.uses("odds_ratio_as"):
            corrected["odds_ratio_as"] = display.odds_ratio(true.theta)
        if proposal.uses("correlation_as"):
            corrected["correlation_as"] = display.number(true.values["correlation"], 2)
        nouns = {"exposure_as": "exposure", "odds_ratio_as": "odds ratio", "correlation_as": "correlation"}
        measured = [name for name in corrected if proposal.given(name) == "measured"]
        if measured:
            truly = display.listed([f"{nouns[name]} {corrected[name]}" for name in measured])
            verb = "is" if len(measured) == 1 else "are"
            yield (
                f"The {display.listed([nouns[name] for name in measured])} above {verb} as so measured (true {truly})."
            )
        if others := [nouns[name] for name in corrected if name not in measured]:
            yield (
                f"The {display.listed(others)} above {'is the true one' if len(others) == 1 else 'are the true ones'}."
            )

    def confounders(self) -> Iterator[str]:
        design, r2 = self.solution.design, self.proposal.allowances.confounder_r2
        explained = f"{display.percent(r2)} of the variance of exposure{self.cite('confounder_r2')}"
        if self.proposal.by_rule:
            yield (
                f"We allow for confounders that explain {explained}, by the rule of thumb that divides the size by 1 "
                "− R²."
            )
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
            yield f"The analysis will be by logistic regression, adjusted for {confounder_list(design)}{cited}."
            if len(design.adjusted_for) > 1:
                yield "We take the confounders as independent among controls."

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
        test = f"a {words.analysis(proposal)}"
        if proposal.test.sides == 1 and answer.above and answer.below and answer.basis != "formula":
            test += ", its direction fixed in advance,"
        elif proposal.test.sides == 1 and answer.attainable:
            noun = "interaction odds ratio" if solution.design.name == "interaction" else "odds ratio"
            test += f", for an {noun} {'above' if answer.odds_ratio >= 1 else 'below'} 1,"
        best = display.chance(answer.ceiling or 0, proposal.target)
        if isinstance(proposal.question, Detectable) and answer.attainable:
            yield f"With {test} the study has {self.detectable()}, {self.calculated()}."
        elif isinstance(proposal.question, Detectable):
            yield f"With {test} the study has at most {best} power, whatever the odds ratio, {self.calculated()}."
        elif not answer.attainable:
            yield (
                f"With {test} and {words.most_controls(solution)}, the study has at most {best} power, "
                f"{self.calculated()}."
            )
            if not solution.within_reach and (fewest := solution.cases_to_collect):
                yield f"It would take at least {display.counted(fewest, 'case')} to have {words.target(solution)}."
        else:
            power = words.power(solution)
            if self.short_by_chance:
                power = f"about {words.target(solution)} power ({power})"
            yield f"With {test} the study has {power}{'' if self.short_by_chance else ' power'}, {self.calculated()}."
            if words.planned_by(solution) and answer.check:
                yield f"The size comes from {proposal.nearest_formula.name.in_sentence}."

    @property
    def short_by_chance(self) -> bool:
        """A simulation may put a plan a little under its target, by no more than its own error."""
        wanted, simulated = self.proposal.given("power"), self.solution.answer.basis == "simulated"
        return bool(simulated and wanted and (self.solution.power or 0) < wanted)

    def detectable(self) -> str:
        solution, answer = self.solution, self.solution.answer
        effect = self.effect(display.odds_ratio(answer.odds_ratio))
        if answer.basis == "formula":
            return f"{words.power(solution)} power to detect {effect}"
        said = f"{words.target(solution)} power to detect {effect}"
        if answer.above and answer.below:
            way = "in the other direction" if self.proposal.test.sides == 2 else "if the test looks below 1"
            return f"{said}, or one of {display.odds_ratio(answer.below)} {way}"
        return said

    def precision(self, question: Precision) -> Iterator[str]:
        answer = self.solution.answer
        if answer.interval is None or answer.limit_ratio is None:
            yield f"The confidence interval would be too wide to be of use ({_PROGRAM})."
            return
        method = "Wald's" if isinstance(self.solution.design, Adjusted) else "Woolf's"
        limits = f"{display.odds_ratio(answer.interval.lower)} to {display.odds_ratio(answer.interval.upper)}"
        yield (
            f"By {method} method we expect a {words.confidence(question)} confidence interval of about {limits}, "
            f"the upper limit {display.odds_ratio(answer.limit_ratio)} times the lower ({_PROGRAM})."
        )
        if answer.narrow_probability is not None:
            chance = display.chance(answer.narrow_probability)
            yield f"The width depends on the counts seen, and the chance of one at least that narrow is {chance}."

    def feasibility(self) -> Iterator[str]:
        solution, allowed, (cases, controls) = self.solution, self.proposal.allowances, self.solution.to_approach
        if allowed.some_decline and controls:
            of_cases = (
                f"{display.percent(allowed.case_response)} of cases" if allowed.case_response < 1 else "all cases"
            )
            of_controls = (
                f"{display.percent(allowed.control_response)} of controls"
                if allowed.control_response < 1
                else "all controls"
            )
            source = self.cite("case_response", "case_refusal", "control_response", "control_refusal")
            yield (
                f"Expecting {of_cases} and {of_controls} to take part{source}, we will approach "
                f"{display.sizes(cases, controls)}."
            )
        if (catchment := self.proposal.catchment) and solution.years_needed:
            if catchment.population:
                supply = (
                    f"an incidence of {self.shown('incidence')} per 100,000 a year in a population of "
                    f"{catchment.population:,}{self.cite('incidence', 'population')}"
                )
                if catchment.ascertainment < 1:
                    supply += f", and {self.shown('ascertainment')} of cases ascertained{self.cite('ascertainment')}"
            else:
                supply = f"{self.shown('cases_per_year')} cases seen a year{self.cite('cases_per_year')}"
            over = catchment.years and solution.years_needed > catchment.years * (1 + 1e-12)
            clash = f", more than the {display.span(catchment.years or 0)} available" if over else ""
            yield f"With {supply}, recruitment will take {display.years(solution.years_needed)}{clash}."
        if (prices := self.proposal.prices) and solution.cost is not None:
            each = f"{display.money(prices.case_cost)} a case and {display.money(prices.control_cost)} a control"
            yield (
                f"At {each}{self.cite('case_cost', 'control_cost')}, recruitment will cost "
                f"{display.money(solution.cost)}."
            )


def not_allowed_for(proposal: Proposal) -> list[str]:
    allowed, misclassifies = proposal.allowances, proposal.design.misclassification.present
    left = []
    if misclassifies:
        left.append("Errors in measuring exposure that differ between cases and controls.")
    else:
        left.append("Errors in measuring exposure, which weaken the odds ratio that is seen.")
    if proposal.given("confounders"):
        left.append("Confounders other than those named, and any links among the confounders themselves.")
    elif proposal.given("pilot_patterns"):
        left.append("Confounders other than the pilot's covariates, and chance in the pilot's own figures.")
    elif allowed.confounder_r2:
        left.append("The confounders' own effect on the disease, which can cost or add much power.")
    else:
        left.append("Adjustment for confounders, which usually widens the interval.")
    if proposal.design.name == "continuous":
        left.append("Skew. A tail to the right costs power if exposure protects, and a tail to the left if it harms.")
    declining = [
        group
        for group, share in (("Cases", allowed.case_response), ("Controls", allowed.control_response))
        if share == 1
    ]
    if declining:
        who = " and ".join(declining).capitalize()
        left.append(f"{who} who decline or cannot be reached: the size is of those with complete data.")
    if allowed.comparisons == 1:
        left.append("Testing more than one exposure or subgroup.")
    return [*left, "Bias from how controls are chosen, from who takes part, or from recall. No size can mend these."]
