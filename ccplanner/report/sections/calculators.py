"""The same question by each formula, as other calculators answer it."""

from contextlib import suppress

from ccplanner.engine import display, progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.feasibility.allowances import STEPS
from ccplanner.engine.inputs.shared import AUTOMATIC, NULLS
from ccplanner.engine.solving.checking import by_another_formula, provisional_answer
from ccplanner.engine.solving.questions import Detectable, Power, Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Table
from ccplanner.report.wording import answer as words

# By design and method.
_PROGRAMS = {
    ("unmatched", "woolf"): "Textbooks",
    ("unmatched", "fleiss"): "OpenEpi, Epi Info, Stata, PASS",
    ("unmatched", "fleiss-cc"): "OpenEpi (with CC), Epi Info, PASS",
    ("unmatched", "kelsey"): "OpenEpi, Epi Info",
    ("matched", "dupont"): "PS, Stata",
    ("stratified", "woolson"): "Stata, R's samplesizeCMH",
    ("stratified", "nam"): "Stata, R's samplesizeCMH",
    ("continuous", "hsieh"): "R's powerMediation",
}
_TEETH = (
    "Power wobbles as a study grows, since counts are whole. A smaller study may reach the target, but only from this "
    "plan's size does it stay there."
)


def _answer_cells(solution: Solution) -> list[Cell]:
    """The answer, and the true power that goes with it."""
    answer, question = solution.answer, solution.proposal.question
    if isinstance(question, Power):
        return [cells.chance(answer.power)]
    true = cells.chance(answer.true_power if answer.attainable else None, solution.proposal.target)
    if isinstance(question, Detectable):
        scale, sought = solution.proposal.scale, answer.detected[1 if solution.proposal.vaccine else 0 :]
        sides = [(cells.effect(scale, found, "none"), cells.chance(power)) for found, power in sought]
        return [cell for side in sides for cell in side]
    cases = answer.cases if answer.attainable or solution.holds_cases else None
    return [cells.count(cases, cells.UNREACHABLE), cells.count(solution.controls, cells.UNREACHABLE), true]


def _without_allowances(solution: Solution) -> list[str]:
    """What a reviewer will get who types the plain figures into a calculator. Empty if the plan has no others."""
    proposal = solution.proposal
    groups = {title.lower(): names for title, names in STEPS.items() if title != "Non-response"}
    groups[f"the margin of {proposal.scale.brief(proposal.test.null)}"] = NULLS
    given = proposal.inputs().keys()
    if not (allowed := {title: given & names for title, names in groups.items() if given & names}):
        return []
    said = f"Each row allows for {display.listed(list(allowed))}, as most calculators do not."
    if not isinstance(proposal.question, Size):
        return [said]
    with suppress(InputError):
        bare = proposal.changed(**{name: None for names in allowed.values() for name in names})
        method = next((key for key in bare.formulas if key != "woolf"), "woolf")
        found, programs = provisional_answer(bare.changed(method=method)), _PROGRAMS.get((bare.design.name, method))
        if found.has_sizes:
            formula = found.proposal.nearest_formula.name.in_sentence + (f" ({programs})" if programs else "")
            return [said, f"With none of that, {formula} gives {words.sizes(found)}."]
    return [said]


def _does_with_fewer(other: Solution, plan: Solution) -> bool:
    fewer = other.answer.cases + other.answer.controls < plan.answer.cases + plan.answer.controls
    return bool(plan.answer.crossing) and fewer and (other.answer.true_power or 0) >= plan.proposal.target


def calculators(solution: Solution) -> list[Block]:
    """The same question by each formula."""
    proposal = solution.proposal
    if not proposal.uses("method"):
        return []
    rows, notes, allowances = list[list[Cell]](), list[str](), _without_allowances(solution)
    names = {AUTOMATIC: "By the test, with the rule" if proposal.by_rule else "By true power"} | {
        key: proposal.described("method").shown(key) for key in proposal.formulas
    }
    own = proposal.values["method"] if proposal.by_formula else AUTOMATIC
    if proposal.by_rule and proposal.by_formula:
        # A plan by true power would not rest on the rule, so its power could not share this column.
        del names[AUTOMATIC]
    for index, (method, name) in enumerate(names.items()):
        try:
            with progress.step("Comparing the methods", index / len(names)):
                found = solution if method == own else by_another_formula(proposal, method)
        except InputError as limit:
            notes.append(f"{name}: {limit.message}")
            continue
        label = f"{name} (this plan)" if method == own else name
        programs = "" if allowances else _PROGRAMS.get((solution.design.name, method), "")
        rows.append([label, *_answer_cells(found), programs])
        if _does_with_fewer(found, solution) and _TEETH not in notes:
            notes.append(_TEETH)
    true = "Power by the rule" if proposal.by_rule else "True power"
    if isinstance(proposal.question, Power):
        header = ["Method", "Power", "Used by"]
    elif isinstance(proposal.question, Detectable) and proposal.vaccine:
        header = ["Method", "Effectiveness", true, "Used by"]
    elif isinstance(proposal.question, Detectable):
        null = proposal.scale.brief(proposal.test.null)
        header = ["Method", f"Above {null}", true, f"Below {null}", true, "Used by"]
    else:
        header = ["Method", "Cases", "Controls", true, "Used by"]
    first = names[proposal.formulas[0]]
    notes.insert(
        0, f"Each formula approximates {proposal.test_name}; “{first}” is the one from the null and alternative SEs."
    )
    if any("OpenEpi" in str(row[-1]) for row in rows) and proposal.question.has_target:
        notes.insert(
            1,
            (
                "A continuity correction (CC) asks for more cases, as Fisher's exact test does. OpenEpi and Epi Info "
                "round differently, so their controls can be a few fewer."
            ),
        )
    if not any(row[-1] for row in rows):
        header, rows = header[:-1], [row[:-1] for row in rows]
    marked = next(at for at, row in enumerate(rows) if str(row[0]).endswith("(this plan)"))
    title = "The same plan by each formula" if allowances else "What other calculators will give"
    return [Table(title, header, rows, " ".join([*notes, *allowances]), marked)]
