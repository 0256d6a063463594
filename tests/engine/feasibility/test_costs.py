"""The cheapest study, and what a budget buys."""

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.report.wording.feasibility import cost_sentences
from tests.examples import BLURRED
from tests.findings import findings


def test_the_cheapest_design_never_costs_more_than_the_plan():
    named = {"confounders": [0.3], "confounder_exposure": [2], "confounder_disease": [2]}
    plan = ccplanner.size(**BLURRED, **named, case_cost=400, control_cost=100).plan
    assert plan.cheapest.cost <= plan.cost


def test_a_design_on_a_tooth_is_not_told_that_it_needs_more_controls():
    asked = {"exposure": 0.15, "odds_ratio": 2, "case_cost": 400, "control_cost": 100}
    cheapest = ccplanner.size(**asked).plan.cheapest
    adopted = ccplanner.power(**asked, cases=cheapest.cases, controls=cheapest.controls)
    assert adopted.plan.cheapest.cost <= cheapest.cost


def test_what_the_budget_buys_is_held_against_the_years():
    costs = {"case_cost": 100, "control_cost": 100, "budget": 60_000, "cases_per_year": 60, "years": 3}
    solution = solve(Entries(exposure=0.3, odds_ratio=2, **costs).spec)
    assert solution.within_budget.cases > 180
    assert "The best study for 60,000 in 3 years has 180 cases and 420 controls" in " ".join(cost_sentences(solution))


def test_a_budget_too_small_for_pairs_is_not_said_to_be_spent():
    costs = {"case_cost": 100, "control_cost": 300, "budget": 30_000}
    result = ccplanner.power(design="matched", exposure=0.3, odds_ratio=2, cases=76, **costs)
    assert findings(result)["budget_below_cases"].facts == ("budget_below_sets",)


def test_the_cheapest_matched_sets_are_the_cheapest_of_every_size_of_set():
    asked = {"design": "matched-continuous", "correlation": 0.2, "odds_ratio": 1.5, "case_cost": 60, "control_cost": 10}
    costs = [ccplanner.size(**asked, controls_per_case=m).plan.cost for m in range(1, 7)]
    assert ccplanner.size(**asked).plan.cheapest.cost == min(costs) < costs[0]


def test_a_budget_that_is_not_all_spent_says_why():
    solution = solve(Entries(exposure=0.3, odds_ratio=2, case_cost=5, control_cost=1, budget=40_000).spec)
    assert "A budget of 40,000 is more than is needed" in " ".join(cost_sentences(solution))
