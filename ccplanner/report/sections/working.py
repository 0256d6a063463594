"""The textbook formula, step by step, with this study's own figures."""

import math

from scipy.special import ndtri

from ccplanner.engine import display
from ccplanner.engine.questions.size import SizeAnswer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.document import Block, Equation, Heading, Paragraph
from ccplanner.report.mathematics import Brackets, Fraction, Math, Root, Sub
from ccplanner.report.wording import phrases
from ccplanner.report.wording.figures import per_case

_SE0, _SE1, _Z_ALPHA = Sub("SE", "0"), Sub("SE", "1"), Sub("z", "α")


def _shown(value: float) -> str:
    return display.number(value, 4)


def _of_precision() -> list[Block]:
    return [
        Paragraph("With z the normal quantile for the confidence level, the upper limit over the lower is"),
        Equation(["K = exp", Brackets(["2·z·", _SE1])]),
    ]


def _verdict(plan: Solution, textbook: Solution) -> str:
    if textbook.check is None or plan.spec.by_rule:
        return "The formula takes both curves to be normal, so its power is approximate."
    said = (
        f"The formula takes both curves to be normal, which they are not quite. With {phrases.sizes(textbook)}, "
        f"{plan.model.test_name} really has {phrases.power(textbook)} power{phrases.for_odds_ratio(textbook)}."
    )
    if plan.has_sizes and phrases.sizes(plan) != phrases.sizes(textbook):
        said += f" The plan has {phrases.sizes(plan)}, with {phrases.power(plan)}."
    return said


def working(solution: Solution) -> list[Block]:
    if not solution.spec.question.is_about_power:
        return _of_precision()
    textbook = solution.formula
    if textbook is None or not textbook.has_sizes:
        return [Paragraph("The textbook formula has no answer to this question.")]
    spec, answer, method = textbook.spec, textbook.answer, textbook.spec.nearest_formula
    terms = method.formula(textbook.ratio, answer.odds_ratio)
    effect, null, alternative, k = (
        abs(float(terms.effect)),
        float(terms.null),
        float(terms.alternative),
        float(terms.continuity),
    )
    z_alpha, cases = float(spec.test.z), answer.cases
    se0, se1 = math.sqrt(null / cases), math.sqrt(alternative / cases)
    what = spec.scale.vocabulary.fill(method.name.effect) + ", less its value at the null" * (spec.test.null != 1)
    correction: list[Math] = [" + ", Fraction(_shown(k), "c")] if k else []
    blocks: list[Block] = [
        Heading(f"The textbook formula: {method.name.in_sentence}", 2),
        Paragraph(f"1. The effect to be seen, E, is {what}. Here its size is {_shown(effect)}."),
        Paragraph(
            f"2. Its standard error falls as the number of cases c grows. With {per_case(textbook.ratio)}, "
            "it is the null SE if there is no effect, and the alternative SE if the effect is real:"
        ),
        Equation(
            [
                _SE0,
                " = ",
                Root(Fraction(_shown(null), "c")),
                "   and   ",
                _SE1,
                " = ",
                Root(Fraction(_shown(alternative), "c")),
            ]
        ),
        Paragraph(f"3. A result is significant if it lies {z_alpha:.3f} null SEs or more from the null, as α sets."),
    ]
    at_size = f"the null SE is {_shown(se0)} and the alternative SE is {_shown(se1)}"
    if not spec.question.has_target:
        return [
            *blocks,
            Paragraph(
                f"4. With c = {cases:,} and d = {answer.controls:,}, {at_size}. The power is the normal area below"
            ),
            Equation(
                [
                    Fraction(["E − ", Brackets([_Z_ALPHA, "·", _SE0, *correction])], _SE1),
                    f" = {(effect - z_alpha * se0 - k / cases) / se1:.3f}",
                ]
            ),
            Paragraph(f"which is {display.chance(answer.power)}. {_verdict(solution, textbook)}"),
        ]
    sizes = f"c = {cases:,} cases and d = {answer.controls:,} controls"
    found = f"That holds with {sizes}"
    if isinstance(answer, SizeAnswer) and answer.unrounded:
        found = f"That gives c = {answer.unrounded:,.1f}. Rounded up, {sizes}"
    z_beta = float(ndtri(spec.target))
    return [
        *blocks,
        Paragraph(
            f"4. For {phrases.target(solution)} power, E must lie a further {z_beta:.3f} alternative SEs beyond that:"
        ),
        Equation([f"{z_alpha:.3f}·", _SE0, f" + {z_beta:.3f}·", _SE1, *correction, f" = {_shown(effect)}"]),
        Paragraph(f"5. {found}. Then {at_size}."),
        Paragraph(_verdict(solution, textbook)),
    ]
