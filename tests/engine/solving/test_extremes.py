"""The corners of what may be typed give numbers or a refusal, and nothing else."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccplanner
from ccplanner.engine.inputs.catalogue import UNASKED, description


def corners(name, *inside):
    return st.sampled_from([*inside, *description("unmatched", name).limits])


extremes = st.fixed_dictionaries(
    {
        "exposure": corners("exposure", 0.5, 0.02),
        "odds_ratio": corners("odds_ratio", 5, 0.1, 1 + 1e-12),
        "cases": st.sampled_from([1, 2, 12, 10**8]),
        "controls_per_case": corners("controls_per_case", 1),
        "power": corners("power", 0.8),
        "alpha": corners("alpha", 0.05),
        **{name: st.sampled_from(list(description("unmatched", name).choices)) for name in ("sides", "method", "test")},
    }
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("question", ["size", "power", "detectable", "controls"])
@settings(max_examples=settings().max_examples // 2)
@given(extremes)
def test_extremes_give_finite_numbers_or_a_refusal(question, inputs):
    try:
        found = getattr(ccplanner, question)(**{k: v for k, v in inputs.items() if k not in UNASKED[question]})
    except ccplanner.InputError as refusal:
        assert refusal.field in ("power", "odds_ratio", "method")
        return
    json.dumps(found.to_dict(), allow_nan=False)
    for chance in (found.power, found.power_ceiling, found.exact_power, found.exact_alpha):
        assert chance is None or 0 <= chance <= 1
    assert found.cases >= 1
    assert found.controls is None or found.controls >= 1


def test_the_library_loads_neither_qt_nor_matplotlib():
    code = "import sys, ccplanner; ccplanner.size(exposure=0.08, odds_ratio=2); print(*sys.modules)"
    root = Path(ccplanner.__file__).parents[1]
    loaded = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, check=True).stdout
    assert {"PySide6", "matplotlib"}.isdisjoint(loaded.split())
