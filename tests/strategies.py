from dataclasses import replace

from hypothesis import reject
from hypothesis import strategies as st

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS, description, usable_inputs
from ccplanner.engine.inputs.designs import DESIGNS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import ALTERNATIVES
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.power.people import PeopleModel
from tests.by_person import drawn_study


def values(described):
    """Any value that the input allows."""
    if described.lengths:
        return st.lists(values(replace(described, lengths=None)), min_size=described.lengths[0], max_size=2).map(tuple)
    if described.kind == "name":
        return st.text(min_size=1).map(lambda text: " ".join(text.split()))
    if described.kind == "patterns":
        return st.just(described.read("age; 0.4; 0.7; 60 0; 40 1"))
    if described.kind == "unit":
        return st.sampled_from(["sd", 1.0, 2.5])
    if described.kind == "choice":
        return st.sampled_from(list(described.choices))
    return (st.integers if described.kind == "count" else st.floats)(*described.limits)


_QUESTIONS = ["size", "power", "detectable", "controls", "precision"]
_WITH_QUICK_MODELS = tuple(name for name, design in DESIGNS.items() if design.model is not PeopleModel)
# These send a study to the model of people, or name rows that must first be drawn.
_OF_PEOPLE = ("quantiles", "contrast", "match_on", "bands", "modifier", "main_odds_ratio")
_EXTREME = {
    "exposure": [0.3, 0.0001, 0.08, 0.99],
    "odds_ratio": [2, 0.02, 1, 1.01, 50],
    "cases": [200, 5, 5_000_000],
    "controls_per_case": [1, 0.25, 3, 100],
    "alpha": [0.05, 5e-8],
    "correlation": [0, 0.2, -0.1, 0.9],
    "stratum_exposures": [(0.2,), (0.0001, 0.5), (0.1, 0.99)],
    "level_shares": [(0.5, 0.5), (0.0001, 0.9999)],
    "factor_exposures": [(0.3, 0.4), (0.0001, 0.99)],
    "exposure_sd": [1, 0.01, 2],
    "limit_ratio": [2, 1.01, 50],
    "power": [0.8, 0.5, 0.99],
    "sensitivity": [1, 0.8],
    "specificity": [1, 0.9],
    "confounder_r2": [0, 0.9],
    "comparisons": [1, 20],
    "case_cost": [1, 500],
    "control_cost": [0.5, 100],
    "budget": [2000, 1e6, 1e12],
    "case_response": [1, 0.5],
    "control_refusal": [0, 0.4],
    "cases_per_year": [3, 900],
    "population": [10, 2_000_000],
    "incidence": [0.5, 300],
    "years": [0.1, 5],
    "baseline_risk": [1e-5, 0.01],
    "risk_ratio": [0.1, 3],
    "exposure_of_cases": [0.4, 0.001],
    "discordant": [0.4, 0.001, 1],
    "effectiveness": [0.6, 0.01, 0.999],
    "difference": [0.5, -0.01, 3],
    "fold_change": [1.3, 0.1],
    "cv": [0.6, 3],
    "null_odds_ratio": [1, 1, 1.5, 0.01],
    "null_effectiveness": [0, 0.3],
    "positivity": [0.25, 0.01, 0.9],
    "controls": [150, 3],
    "interval_width": [0.2, 1],
    "relative_precision": [0.25, 0.9],
    "allele_frequency": [0.2, 0.0001, 0.99],
    "reliability": [1, 0.5],
    "case_loss": [0, 0, 0, 0.2],
    "control_loss": [0, 0, 0, 0.5],
}


@st.composite
def designs(draw, kinds=_WITH_QUICK_MODELS, groups=tuple(GROUPS)):
    """Valid designs that have a quick model, with their inputs at usual or extreme values."""
    kind = draw(st.sampled_from(kinds))
    question = draw(st.sampled_from(_QUESTIONS if kind == "unmatched" else _QUESTIONS[:-1]))
    usable = [name for name in usable_inputs(kind, question) if name not in ("design", *DESIGNS[kind].unavailable)]
    usable = [name for name in usable if name not in _OF_PEOPLE]
    if kind != "unmatched":
        groups = [title for title in groups if title != "Covariates"]
    left_out = {name for title, names in GROUPS.items() if title not in groups or draw(st.booleans()) for name in names}
    for ways in ALTERNATIVES:
        if offered := [name for name in ways if name in usable and name in _EXTREME]:
            left_out |= set(ways) - {draw(st.sampled_from(offered))}
        else:
            left_out |= set(ways)
    given = {}
    for name in usable:
        if name not in left_out and not (INPUTS[name].lengths and INPUTS[name].optional and draw(st.booleans())):
            given[name] = draw(st.sampled_from(_EXTREME[name]) if name in _EXTREME else values(description(kind, name)))
    try:
        entries = Entries(design=kind, question=question, **given)
    except InputError:
        reject()
    if isinstance(entries.spec.model, PeopleModel):
        reject()
    return entries


def general_designs():
    """Studies with any matching, exposure and covariates."""
    return st.integers(0, 999).map(lambda seed: Entries.asked("power", **drawn_study(seed)))


@st.composite
def earlier_data(draw):
    sampling = draw(st.sampled_from(["controls", "matched", "denominators"]))
    count = st.sampled_from([0, 1, 2, 7, 40] + [3_000_000] * (sampling != "matched"))
    compared = count | st.sampled_from([0.5, 12.345]) if sampling == "denominators" else count
    names = st.sampled_from(["", "5-9", "$a_1$", 'a "b"'])
    strata = st.lists(
        st.builds(Stratum, names, count, count, compared, compared, st.sampled_from([1, 1, 9])), min_size=1, max_size=3
    )
    time = st.sampled_from([None, 12.345, 1e6])
    return EarlierData(
        tuple(draw(strata)), sampling, draw(st.sampled_from([0.95, 0.6, 0.999])), draw(time), draw(names)
    )
