"""What a report says of a plan that was made from a pilot."""

import numpy as np
import pytest

from ccplanner.files.study_file import load_study
from tests.report.test_writers import text_of


@pytest.fixture
def pilot(tmp_path):
    chance = np.random.default_rng(1)
    rows = ["case,centre,crp,age,salad,rice"]
    for at in range(300):
        ill = at % 2
        salad, rice = chance.random(2) < 0.3 + 0.2 * ill
        crp, age = chance.lognormal(0.4 * ill), chance.normal(50 + 3 * ill, 10)
        rows.append(f"{ill},{'NSE'[at % 3]},{crp:.3f},{age:.1f},{salad:d},{rice:d}")
    (tmp_path / "pilot.csv").write_text("\n".join(rows))
    return tmp_path / "pilot.csv"


def test_a_plan_from_a_pilot_names_its_logarithm_and_what_was_derived(run, pilot, tmp_path):
    flags = "--case-column case --stratum-column centre --exposure-column crp --log --adjust-for age"
    assert run(f"analyse {flags} --save", tmp_path / "study.ccplan", pilot)[0] == 0
    assert run("report", tmp_path / "study.ccplan", "-o", tmp_path / "report.html")[0] == 0
    text = text_of(tmp_path / "report.html")
    assert "study of crp (analysed as its logarithm), with controls matched to the cases on centre." in text
    assert "derived from its regression" in text
    assert "centre within bands" not in text


def test_a_pilot_of_several_exposures_saves_a_row_for_each(run, pilot, tmp_path):
    flags = "--case-column case --stratum-column none --exposures salad rice"
    assert run(f"analyse {flags} --save", tmp_path / "study.ccplan", pilot)[0] == 0
    assert load_study(tmp_path / "study.ccplan").main.entries.values["exposure_names"] == ("salad", "rice")
