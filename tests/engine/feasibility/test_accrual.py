"""The years that a study takes, when some cases are already in hand."""

import ccplanner
from ccplanner.report.sections.accrual import accrual_blocks
from tests.findings import advice


def test_too_few_cases_are_told_of_a_study_that_could_be_run_and_the_wait_for_it():
    asked = {"exposure": 0.04, "odds_ratio": 3}
    needed = ccplanner.size(**asked, controls_per_case=4).plan.cases
    said = ccplanner.controls(**asked, cases=60, cases_per_year=30).paragraph
    assert (
        f"it would take {needed} cases, and the further {needed - 60} would take {(needed - 60) / 30:.1f} years" in said
    )


def test_the_years_available_add_to_the_cases_in_hand():
    asked = {"exposure": 0.04, "odds_ratio": 3}
    result = ccplanner.controls(**asked, cases=60, cases_per_year=30, years=2)
    power = ccplanner.power(**asked, cases=120, controls_per_case=4).plan.power
    assert (
        f"makes 120 cases. With 4 controls per case, those would have {power:.1%}"
        in accrual_blocks(result._planned)[0].text
    )
    assert "over_time" not in advice(result)
