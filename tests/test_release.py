"""What a program written against ccplanner 0.2 reads is still there. Never change the sample: add another."""

import json
from pathlib import Path

import pytest

SAMPLE = json.loads((Path(__file__).parent / "fixtures" / "release-0.2.json").read_text(encoding="utf-8"))


def assert_kept(old, new, path, simulated):
    """New keys and advisories may appear, and a null may become a value."""
    if path.endswith("advisories"):
        assert {each["code"] for each in old} <= {each["code"] for each in new}
    elif isinstance(old, dict):
        for key, value in old.items():
            assert_kept(value, new[key], f"{path}.{key}", simulated)
    elif isinstance(old, list):
        for before, after in zip(old, new, strict=True):
            assert_kept(before, after, path, simulated)
    elif isinstance(old, str | bool):
        assert new == old, path
    elif simulated and old is not None and any(word in path for word in ("simulated", "true_power", "accrual")):
        assert new == pytest.approx(old, rel=0.03, abs=0.01), path
    elif old is not None:
        assert new == pytest.approx(old, rel=1e-7, abs=1e-9), path


@pytest.mark.parametrize("command", list(SAMPLE))
@pytest.mark.slow
def test_the_released_json_and_exit_status_are_kept(run, command):
    status, out, _ = run(command, "--json")
    old = SAMPLE[command]
    assert status == old["status"]
    assert_kept(old["json"], json.loads(out), "", old["json"].get("simulated_power") is not None)
