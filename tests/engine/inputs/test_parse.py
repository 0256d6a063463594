"""What people type, through the one parser that the window, the command line and study files share."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from tests.strategies import values


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        *(("exposure", text, 0.08) for text in ("8%", "8 %", "8\u00a0%", "0.08", ".08", "0,08", " ８％ ")),
        ("exposure", "8,5%", 0.085),
        ("exposure", "1/12", 1 / 12),
        ("exposure", "1 in 1,250", 0.0008),
        ("exposure", "1,000 in 50,000", 0.02),
        ("exposure", "1.000/50.000", 0.02),
        ("exposure", "1 in 12,5", 0.08),
        ("cases", "1.5e3", 1500),
        ("alpha", "5e-8", 5e-8),
        ("alpha", "5E−8", 5e-8),
        ("alpha", "0,025", 0.025),
        ("alpha", "5%", 0.05),
        ("odds_ratio", "1,5", 1.5),
        ("odds_ratio", "0,125", 0.125),
        ("odds_ratio", "1/3", 1 / 3),
        ("controls_per_case", "4:1", 4.0),
        ("controls_per_case", "1:1", 1.0),
        ("controls_per_case", "3:2", 1.5),
        *(("cases", text, 1500) for text in ("1500", "1,500", "1.500", "1 500", "1\u202f500", "1’500")),
        ("cases", "1.000.000", 1_000_000),
        ("sides", "1", 1),
        ("method", " Fleiss-CC ", "fleiss-cc"),
    ],
)
def test_read_as_meant(name, text, meant):
    value = INPUTS[name].read(text)
    assert (value, type(value)) == (meant, type(meant))
    assert Entries(**{"exposure": 0.3, "odds_ratio": 2, name: text}).values[name] == meant


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [("exposure", "8", 0.08), ("exposure", "0.08", 0.0008), ("exposure", "1/4", 0.25), ("alpha", "0.05", 0.05)],
)
def test_bare_number_is_a_percentage_only_beside_a_percent_sign(name, text, meant):
    assert INPUTS[name].read(text, bare_is_percent=True) == meant


@pytest.mark.parametrize(
    ("name", "typed", "reason"),
    [
        ("controls_per_case", "1:4", r"Type 4 .* or 0\.25"),
        ("controls_per_case", "4:0", "0 below the line"),
        ("odds_ratio", "1,500", r"1\.5 or 1500"),
        ("odds_ratio", "-2", "must be from"),
        ("odds_ratio", "10²", "not a number"),
        ("exposure", "30", r"did you mean 30%\?"),
        ("exposure", 30, r"did you mean 30%\?"),
        ("power", "80", r"did you mean 80%\?"),
        ("alpha", "0.95", r"confidence level: did you mean 0\.05"),
        ("alpha", "95%", "confidence level"),
        ("alpha", "95", r"confidence level: did you mean 0\.05\?"),
        ("alpha", "5", r"did you mean 5%\?"),
        ("alpha", "45", r"to 0\.4, not 45\.$"),
        ("power", "99.99", r"did you mean 99\.99%\?"),
        ("power", "100", r"to 99\.99%, not 100\.$"),
        ("power", "150", r"to 99\.99%, not 150\.$"),
        *(("cases", text, "thousands grouped") for text in ("20,00", "1500,000", "1,0", "1500.000", "1,0e3")),
        *(("exposure", typed, "must be from") for typed in ("0", "0%", "100%", "1", True)),
        ("exposure", None, "Give the exposure"),
        ("power", [None], "must be from"),
        *(
            (name, text, "not a number")
            for name in ("exposure", "odds_ratio", "cases")
            for text in ("nan", "inf", "abc")
        ),
        ("odds_ratio", float("nan"), "finite"),
        ("odds_ratio", float("inf"), "finite"),
        ("exposure", " ", "Enter a value"),
        ("cases", "10.5", "not a whole number"),
        ("cases", 10.5, "not a whole number"),
        ("cases", "1e9", "100,000,000"),
        ("method", "wolf", "Use one of: auto, woolf, fleiss"),
        ("sides", "3", "Use one of"),
    ],
)
def test_refused_with_the_reason(name, typed, reason):
    with pytest.raises(InputError, match=reason) as caught:
        Entries(**{"exposure": 0.3, "odds_ratio": 2, name: typed})
    assert caught.value.field == name


@pytest.mark.parametrize(
    ("question", "inputs", "field", "reason"),
    [
        ("size", {"odds_ratio": "1"}, "odds_ratio", "no effect"),
        ("size", {"exposure_cases": "8%"}, "exposure_cases", "no effect"),
        ("size", {"odds_ratio": "2", "power": "5%"}, "power", "above α"),
        ("size", {"odds_ratio": "2", "exposure_cases": "20%"}, "exposure_cases", "not both"),
        ("size", {"odds_ratio": "2", "cases": "100"}, "cases", "does not use"),
        ("size", {}, "odds_ratio", "Give the odds ratio"),
        ("detectable", {"cases": "100", "odds_ratio": "2"}, "odds_ratio", "does not use"),
        ("power", {"odds_ratio": "2"}, "cases", "Give the number of cases"),
        ("power", {"odds_ratio": "2", "cases": "9", "controls": "9", "controls_per_case": "1"}, "controls", "not both"),
    ],
)
def test_refused_together(question, inputs, field, reason):
    with pytest.raises(InputError, match=reason) as caught:
        Entries.asked(question, exposure="8%", **inputs)
    assert caught.value.field == field


@pytest.mark.parametrize("name", [name for name, described in INPUTS.items() if described.kind != "name"])
@settings(max_examples=15)
@given(data=st.data())
def test_typed_text_reads_back_exactly(name, data):
    described = INPUTS[name]
    value = data.draw(values(described))
    assert described.read(described.typed(value)) == value


@pytest.mark.parametrize("text", ["$1,500", "£1500", "1 500 €"])
def test_money_may_have_its_sign(text):
    assert INPUTS["budget"].read(text) == 1500


@pytest.mark.parametrize("text", ["1.5,2,2.5", "1,2,4"])
def test_a_list_without_spaces_is_told_to_have_them(text):
    with pytest.raises(InputError, match="space after each comma"):
        INPUTS["scores"].read(text)


def test_a_recurring_fraction_is_written_as_one():
    assert [INPUTS["control_response"].typed(value) for value in (2 / 3, 0.125)] == ["2/3", "12.5%"]
