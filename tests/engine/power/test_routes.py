"""Every combination of parts has a model that is made for it, and words for all that it assumes."""

import re
from typing import get_args, get_type_hints

import pytest

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.analyses import Analysis
from ccplanner.engine.parts.exposures import Exposure
from ccplanner.engine.parts.matching import Matching
from ccplanner.engine.power.model import AdjustingModel
from ccplanner.engine.power.people import PeopleModel
from ccplanner.engine.power.routes import ROUTES, AnyModel
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.report.wording.paragraph import paragraph
from tests.examples import BY_ROUTE, name_of

each_route = pytest.mark.parametrize("route", ROUTES, ids=name_of)


@each_route
def test_a_routes_model_declares_its_parts(route):
    declared = get_type_hints(ROUTES[route].model)
    for field, part in zip(("matching", "exposure", "analysis"), route, strict=True):
        covered = set(get_args(declared[field]) or [declared[field]])
        routed = {row[route.index(part)] for row, other in ROUTES.items() if other.model is ROUTES[route].model}
        assert covered == routed


@each_route
def test_a_routes_model_adjusts_exactly_when_its_analysis_does(route):
    *_, analysis = route
    assert issubclass(ROUTES[route].model, AdjustingModel) == analysis.adjusts


def test_every_part_and_every_model_has_a_route():
    assert {part for route in ROUTES for part in route} == set(get_args(Matching | Exposure | Analysis))
    assert {PeopleModel, *(route.model for route in ROUTES.values())} == set(get_args(AnyModel))


@each_route
def test_a_route_can_be_typed_and_has_a_whole_paragraph(route):
    spec = Entries(question="power", cases=150, odds_ratio=2, **BY_ROUTE[route]).spec
    assert (type(spec.matching), type(spec.exposure), type(spec.analysis), type(spec.model)) == (
        *route,
        ROUTES[route].model,
    )
    solution = checked_answer(spec)
    said = paragraph(solution)
    assert "150 cases" in said
    assert spec.model.test_name.removeprefix("the ") in said
    assert ("adjust" in said) == spec.analysis.adjusts
    assert not re.findall(r"[{}]|\bNone\b|\bnan\b|  | [.,]", said)
