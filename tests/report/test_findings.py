import re
from pathlib import Path

import ccplanner
from ccplanner.report.wording.findings import SENTENCES

ENGINE = "".join(path.read_text("utf-8") for path in (Path(ccplanner.__file__).parent / "engine").rglob("*.py"))


def test_every_finding_that_the_engine_names_has_its_words():
    calls = re.findall(r'\b(?:note|warning)\(\s*"(\w+)"((?:, "\w+")*)(, (?:\*\w|f"))?', ENGINE)
    facts = {fact for code, own, more in calls for fact in re.findall(r"\w+", own or ("" if more else code))}
    assert len(facts) > 30
    assert facts - set(SENTENCES) == set()
