"""The typed records that a proposal's values make."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ccplanner.engine.designs import KINDS
from ccplanner.engine.designs.adjusted import Adjusted, confounder_for_r2
from ccplanner.engine.designs.base import Design
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.inference.effects import CaseExposure, Effect, OnScale, RiskRatio
from ccplanner.engine.inference.scales import Effectiveness, FoldChange, Scale
from ccplanner.engine.inputs.real_world import Misclassification
from ccplanner.engine.inputs.shared import AUTOMATIC
from ccplanner.engine.solving.entries import Values, given, kind_of, scale_of, stored_effect

_Record = TypeVar("_Record")


def record(kind: type[_Record], value_of: Callable[[str], Any], **handed: Any) -> _Record:
    """With each field that is not handed to it filled in by name."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: handed[name] if name in handed else value_of(name) for name in names})


def null_from(values: Values) -> float:
    if (effectiveness := given(values, "null_effectiveness")) is not None:
        return float(Effectiveness().odds_ratio(effectiveness))
    return given(values, "null_odds_ratio") or 1.0


def design_from(values: Values) -> Design:
    kind, r2, exposure = KINDS[kind_of(values)], values["confounder_r2"], values["exposure"]
    # With no method named, an R² stands for a confounder, unless none has so much or the test cannot adjust for one.
    simulated = kind is Unmatched and values["method"] == AUTOMATIC and values["test"] in Adjusted.tests
    if simulated and exposure is not None and np.ndim(r2) == 0 and r2:
        kind = Adjusted if np.ndim(exposure) or confounder_for_r2(r2, exposure) else kind
    errors = record(Misclassification, values.get)
    return record(kind, partial(given, values), misclassification=errors, null=null_from(values))


def scale_from(values: Values) -> Scale:
    name = scale_of(values)
    if name in ("difference", "fold_change"):
        design = design_from(values)
        assert isinstance(design, Continuous)
        return design.differences if name == "difference" else FoldChange(design.differences)
    return Effectiveness() if name == "effectiveness" else Scale()


def effect_from(values: Values) -> Effect:
    name = stored_effect(values) or "odds_ratio"
    if name == "exposure_cases":
        return record(CaseExposure, values.get, correlation=given(values, "correlation"))
    if name == "risk_ratio":
        return record(RiskRatio, values.get)
    return OnScale(scale_from(values), values[name])
