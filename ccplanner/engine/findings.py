"""What a user must be told, as codes and figures. report/wording/findings.py has the words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

# Below this an expected or observed count is too small for the large-sample methods.
SMALL_CELL = 5


@dataclass(frozen=True)
class Finding:
    """One thing to tell the user. Each of its `facts` names a sentence, which is filled in from its `figures`."""

    code: str
    severity: Literal["note", "warning"]
    facts: tuple[str, ...]
    figures: Mapping[str, Any]


def note(code: str, *facts: str, **figures: Any) -> Finding:
    return Finding(code, "note", facts or (code,), figures)


def warning(code: str, *facts: str, **figures: Any) -> Finding:
    return Finding(code, "warning", facts or (code,), figures)
