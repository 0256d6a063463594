"""What a report says of a plan with allowances."""

import ccplanner
from tests.report.test_writers import text_of


def test_cases_in_hand_are_not_invited():
    found = ccplanner.controls(exposure=0.2, odds_ratio=2, cases=130, extra=1)
    assert f"we will invite {2 * found.plan.controls} controls." in found.paragraph


def test_the_line_for_openepi_states_the_alpha_to_type(run, tmp_path):
    run("size --exposure 20% --odds-ratio 2 --comparisons 2 --report", tmp_path / "report.html")
    assert "a two-sided α of 0.05 and no allowances" in text_of(tmp_path / "report.html")
