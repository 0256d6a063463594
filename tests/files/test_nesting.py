import tomllib

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from ccplanner.files.nesting import check_nesting
from ccplanner.files.study_file import StudyFileError, load_study

DEEP = {
    "key": "a." * 40_000 + "a = 1",
    "spaced": "a . " * 40_000 + "a = 1",
    "quoted": "\"=\".'#'." * 20_000 + "a = 1",
    "heading": "[" + "a." * 40_000 + "a]",
    "inline key": "x = {" + "a." * 40_000 + "a = 1}",
    "lists": "x = " + "[" * 40_000,
    "tables": "x = " + "{a = " * 40_000,
    "hidden closings": "x = " + '["]", ' * 40_000,
}


@pytest.mark.parametrize("kind", DEEP)
def test_deep_nesting_never_reaches_the_parser(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(tomllib, "loads", lambda _: pytest.fail("parsed"))
    (tmp_path / "deep.ccplan").write_text(f"format = 3\n{DEEP[kind]}\n")
    with pytest.raises(StudyFileError, match="line 2: a key or a value is too deeply nested"):
        load_study(tmp_path / "deep.ccplan")


@given(st.lists(st.sampled_from(['"', '"""', "'", "'''", "\\", "\n", "#", "." * 9, "[" * 9, "{" * 9])).map("".join))
def test_text_neither_counts_as_nesting_nor_hides_it(text):
    forms = [tomli_w.dumps({"notes": text}, multiline_strings=multiline) for multiline in (False, True)]
    forms += [f"notes = '''{text}'''\n"] if "'''" not in text else []
    forms += [f"notes = '{text}'\n"] if not {"'", "\n"} & set(text) else []
    for toml in forms:
        assert tomllib.loads(toml)
        check_nesting(f"{toml}# {text!r}\nlist = {[0.5] * 20}\n")
        with pytest.raises(ValueError, match="too deeply nested"):
            check_nesting(f"{toml}{'a.' * 9}a = 1")
