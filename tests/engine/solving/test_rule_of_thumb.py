"""A plan that allows for confounders by the R² rule of thumb."""

import pytest

import ccplanner
from tests.findings import advice


def test_naming_a_formula_does_not_hide_the_regressions_shortfall():
    asked = {"exposure": 0.7, "odds_ratio": 0.4, "null_odds_ratio": 0.7, "controls_per_case": 4, "confounder_r2": 0.2}
    asked |= {"sensitivity": 0.9, "specificity": 0.95}
    named = ccplanner.size(**asked, method="woolf")
    true = f"{ccplanner.power(**asked, cases=named.plan.cases).plan.power:.1%}"
    assert float(true[:-1]) < 75
    assert true in advice(named)["power_shortfall"]
    assert true in named.paragraph


def test_a_rule_of_thumb_for_confounders_commits_to_an_analysis_that_can_adjust():
    result = ccplanner.size(
        design="trend", exposure=[0.5, 0.3, 0.2], odds_ratio=1.5, confounder_r2=0.2, method="armitage"
    )
    assert "We will adjust by logistic regression" in result.paragraph


def test_the_rule_of_thumb_says_that_it_shrinks_a_difference():
    result = ccplanner.size(design="continuous", exposure_sd=12, difference=5, confounder_r2=0.3, method="hsieh")
    assert "an adjusted difference in means as small as 3.5" in result.paragraph


@pytest.mark.parametrize("method", [None, "simulation"])
def test_only_a_named_formula_rests_on_the_rule(method):
    plan = ccplanner.size(design="trend", exposure=[0.5, 0.5], odds_ratio=2.5, confounder_r2=0.2, method=method).plan
    assert (plan.basis, "rule_of_thumb" in [advisory.code for advisory in plan.advisories]) == ("simulated", False)
