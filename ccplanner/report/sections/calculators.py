"""The same question by each formula, as other calculators answer it."""

from contextlib import suppress
from dataclasses import replace

from ccplanner.engine import display, progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.feasibility.allowances import Allowance, in_force, without
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.measurement import Terms
from ccplanner.engine.parts.testing import Automatic, NamedFormula, Planning
from ccplanner.engine.power.model import Model
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.questions.answer import GroupFound
from ccplanner.engine.solving.calculators import by_openepi
from ccplanner.engine.solving.checking import planned_otherwise, provisional_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.true_terms import converted
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Table
from ccplanner.report.wording import phrases
from ccplanner.report.wording.answer import power_words
from ccplanner.report.wording.calculators import typed_figures

# These programs use the formula with each key.
_PROGRAMS = {
    "fleiss": "Stata, PASS",
    "fleiss-cc": "PASS",
    "dupont": "PS, Stata",
    "woolson": "Stata, R's samplesizeCMH",
    "nam": "Stata, R's samplesizeCMH",
    "hsieh": "R's powerMediation",
}
_TEETH = (
    "Power wobbles as a study grows, since counts are whole. A smaller study may reach the target, but only from this "
    "plan's size does it stay there."
)


def _programs(model: Model, planning: Planning) -> str:
    if not isinstance(planning, NamedFormula):
        return ""
    return (
        "Textbooks" if isinstance(model, OneTableModel) and planning.key == "woolf" else _PROGRAMS.get(planning.key, "")
    )


def _without_allowances(solution: Solution) -> list[str]:
    """Returns what a reviewer will get who types the plain figures into a calculator, if the plan has others."""
    spec = solution.spec
    allowances = [allowance for allowance in in_force(spec) if allowance is not Allowance.NON_RESPONSE]
    allowed = [allowance.value.lower() for allowance in allowances]
    if spec.test.null != 1:
        allowed.append(f"the margin of {spec.scale.brief(spec.test.null)}")
    if not allowed:
        return []
    sentences = [f"Each row allows for {display.listed(allowed)}, as most calculators do not."]
    if solution.holds_cases:
        return sentences
    bare = without(spec.as_stated, allowances)
    planning = NamedFormula(next((key for key in bare.formulas if key != "woolf"), "woolf"))
    test = replace(bare.planned_test, null=OddsRatio(1))
    with suppress(InputError):
        bare = replace(bare, planned_test=test, planning=planning, terms=Terms(of_population=bare.terms.of_population))
        found = provisional_answer(converted(bare).validated())
        if found.has_sizes:
            programs = _programs(bare.model, planning)
            formula = bare.nearest_formula.name.in_sentence + (f" ({programs})" if programs else "")
            sentences.append(f"With none of that, {formula} gives {phrases.sizes(found)}.")
    return sentences


def _does_with_fewer(other: Solution, plan: Solution) -> bool:
    if not (isinstance(plan.answer, GroupFound) and plan.answer.crossing and other.check):
        return False
    fewer = other.answer.cases + other.answer.controls < plan.answer.cases + plan.answer.controls
    return fewer and other.check.power >= plan.spec.target


def calculators(solution: Solution) -> list[Block]:
    spec = solution.spec
    if not spec.question.is_about_power:
        return []
    labels = Entries.of(spec).described("method")
    names: dict[Planning, str] = {NamedFormula(key): labels.shown(key) for key in spec.formulas}
    # Beside a formula under the rule, a plan by true power would not rest on the rule, so it could not share a column.
    if not (spec.by_rule and spec.by_formula):
        names = {Automatic(): "By the test, with the rule" if spec.by_rule else "By true power", **names}
    own = spec.planning if spec.by_formula else Automatic()
    allowances = _without_allowances(solution)
    first = labels.shown(spec.formulas[0])
    notes = [f"Each formula approximates {spec.model.test_name}; “{first}” is the textbook formula."]
    rows: list[list[Cell]] = []
    marked = 0
    for index, (planning, name) in enumerate(names.items()):
        try:
            with progress.step("Comparing the methods", index / len(names)):
                found = solution if planning == own else planned_otherwise(spec, planning)
        except InputError as limit:
            notes.append(f"{name}: {limit.message}")
            continue
        if planning == own:
            name, marked = f"{name} (this plan)", len(rows)
        rows.append([name, *power_words(found).method_cells(), "" if allowances else _programs(spec.model, planning)])
        if _does_with_fewer(found, solution) and _TEETH not in notes:
            notes.append(_TEETH)
    columns = power_words(solution).method_columns("Power by the rule" if spec.by_rule else "True power")
    header = ["Method", *columns, "Used by"]
    if not any(row[-1] for row in rows):
        header, rows = header[:-1], [row[:-1] for row in rows]
    title = "The same plan by each formula"
    return [Table(title, header, rows, " ".join([*notes, *allowances]), marked), *_openepi(solution)]


def _openepi(solution: Solution) -> list[Block]:
    if (found := by_openepi(solution)) is None:
        return []
    note = f"For {typed_figures(solution, found)}. A continuity correction (CC) is more cautious, as Fisher's test is."
    if not found.of_sizes:
        powers: list[list[Cell]] = [[one.name, cells.chance(one.power)] for one in found.printed]
        return [Table(f"What OpenEpi prints for {phrases.sizes(solution)}", ["Method", "Power"], powers, note)]
    rows: list[list[Cell]] = [
        [one.name, *map(cells.count, (one.cases, one.controls, one.cases + one.controls))] for one in found.printed
    ]
    return [Table("What OpenEpi and Epi Info print", ["Method", "Cases", "Controls", "Total"], rows, note)]
