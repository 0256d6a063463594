"""No value changes its meaning in silence, and no choice is lost."""

from ccplanner.engine.solving.proposal import Proposal


def load(user, **inputs):
    user.window.consultation.edit_proposal("load", Proposal(**inputs))
    user.wait()


def test_method_and_test_come_back_with_their_design_in_that_scenario_alone(user):
    user.choose("method", "fleiss")
    user.choose("test", "fisher")
    user.choose("design", "matched")
    assert (user.values["method"], user.values["correlation"], user.values["odds_ratio"]) == ("auto", 0.2, 2.25)
    user.type("correlation", "0")
    user.press("Ctrl+D")
    user.choose("design", "unmatched")
    assert (user.values["method"], user.values["test"]) == ("fleiss", "fisher")
    user.choose("design", "matched")
    assert user.values["correlation"] == 0
    user.press("Ctrl+T")
    user.choose("design", "matched")
    user.choose("design", "unmatched")
    assert (user.values["method"], user.values["correlation"]) == ("auto", 0.2)


def test_an_odds_ratio_is_not_carried_to_where_it_means_something_else(user):
    field = user.plan.form.fields["odds_ratio"]
    user.choose("design", "continuous")
    assert (field.entry, field.name.text()) == ("1.5", "Odds ratio per SD θ")
    assert "Reset to a starting value" in field.remark.text()
    user.type("odds_ratio", "1.7")
    assert "Reset" not in field.remark.text()
    user.choose("design", "unmatched")
    assert field.entry == "2.25"
    user.press("Ctrl+Z")
    assert field.entry == "1.7"
    user.choose("design", "trend")
    user.choose("design", "continuous")
    assert field.entry == "1.7"


def test_typing_an_sd_does_not_change_what_the_odds_ratio_is_per(user):
    fields = user.plan.form.fields
    user.choose("design", "continuous")
    before = user.headline
    user.type("exposure_sd", "4")
    assert (user.headline, fields["per"].entry) == (before, "SD")
    assert "per unit" in fields["odds_ratio"].remark.text()
    user.type("per", "10")
    assert fields["odds_ratio"].name.text() == "Odds ratio per 10 units θ"
    for sd, per in ((1, "SD"), (4, "1")):
        load(user, design="continuous", odds_ratio=1.2, exposure_sd=sd)
        assert fields["per"].entry == per


def test_the_old_name_of_true_power_is_offered_only_when_held(user):
    choice = user.plan.form.fields["method"].editor
    assert (choice.currentText(), choice.findData("exact")) == ("True power (recommended)", -1)
    load(user, exposure=0.08, odds_ratio=2.25, method="exact")
    user.type("power", "90")
    assert choice.currentData() == user.values["method"] == "exact"


def test_those_who_take_part_become_those_who_refuse(user):
    user.unfold("Allowances")
    user.type("case_response", "80")
    user.choose("case_response", "case_refusal", "given_as")
    field = user.plan.form.fields["case_refusal"]
    assert (field.entry, field.remark.text()) == ("20", "so 80% take part")
    assert user.plan.answer.figures.shown == {"Approach": "292 + 233"}


def test_a_population_s_inputs_go_with_it(user):
    user.unfold("Accrual")
    assert not user.plan.form.fields["incidence"].isVisible()
    user.choose("cases_per_year", "population", "given_as")
    for name, text in (("population", "2,000,000"), ("incidence", "2"), ("ascertainment", "75")):
        user.type(name, text)
    user.choose("population", "cases_per_year", "given_as")
    names = ("cases_per_year", "population", "incidence", "ascertainment")
    assert [user.values[name] for name in names] == [30, None, None, 1]
