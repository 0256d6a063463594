"""The part of the manual that explains what is in view."""

from ccplanner.engine.power.people import PeopleModel
from ccplanner.gui.plan.workspace import Plan

EARLIER_DATA = "window.md#earlier-data"
OF_PAGE = {
    "Overview": "window.md#the-plan",
    "Power": "window.md#the-tabs",
    "Grid": "window.md#lists-and-ranges",
    "Wrong guesses": "methods.md#what-if",
    "What drives power": "methods.md#what-if",
    "Allowances": "allowances.md#allowances",
    "Covariates": "window.md#covariates",
    "Cost": "allowances.md#cost",
    "Accrual": "allowances.md#accrual",
    "Working": "methods.md#formulas",
    "Methods": "disagreement.md",
    "Tests": "methods.md#exact-power",
    "Expected": "window.md#the-tabs",
    "Compare": "window.md#scenarios",
    "Report": "window.md#reports",
}
# On the Overview, these designs have topics of their own.
OF_DESIGN = {
    "matched": "designs.md#matched-sets",
    "stratified": "designs.md#strata",
    "trend": "designs.md#trend",
    "continuous": "designs.md#continuous-exposure",
    "matched-continuous": "designs.md#matched-sets-with-a-measured-exposure",
    "genetic": "designs.md#a-genetic-variant",
    "interaction": "designs.md#interaction",
}


def of_plan(plan: Plan) -> str:
    entries = plan.consultation.scenario.entries
    design = entries.values["design"]
    if plan.page is plan.overview and isinstance(entries.spec.model, PeopleModel):
        return "model.md"
    if plan.page is plan.overview and design in OF_DESIGN:
        return OF_DESIGN[design]
    return OF_PAGE[next(name for name, page in plan.pages.items() if page is plan.page)]
