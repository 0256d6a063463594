"""The command that reproduces a plan, in a form that cmd, PowerShell and bash all read alike."""

import re
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.entries import Entries

# One shell or another acts on each of these, even between double quotes.
_UNSAFE = re.compile(r"""["$`%!\\“”„]|\{(?=U\+)""")
_SPELLED = re.compile(r"\{U\+([0-9A-F]{4})\}")
_USUAL = ("controls_per_case", "power", "confidence", "alpha", "sides")


def _quoted(text: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_+-]*", text):
        return text
    spelled = _UNSAFE.sub(lambda found: f"{{U+{ord(found[0]):04X}}}", text)
    # The space, which is dropped on reading, keeps a dash from starting a flag and an empty name from vanishing.
    return f'" {spelled}"' if text[:1] in ("", "-") else f'"{spelled}"'


def unspelled(text: str) -> str:
    """Returns text from a command, with the letters restored that no shell would pass."""
    return _SPELLED.sub(lambda found: chr(int(found[1], 16)), text)


def _word(described: Input, value: Any) -> str:
    if described.kind in ("name", "patterns"):
        return _quoted(value)
    # cmd takes what lies between two per cent signs for a variable.
    typed = described.typed(value)
    return display.typed(value) if typed.endswith("%") else typed


def command(entries: Entries) -> str:
    """Returns the command on one line. What has its usual value is left out, so that the line is short."""
    words = ["ccplanner", entries.values["question"]]
    for name, value in entries.sufficient_inputs().items():
        described = INPUTS[name]
        if name in _USUAL and value == (described.default or described.start):
            continue
        words += [described.flag, *(_word(described, item) for item in (value if described.lengths else [value]))]
    return " ".join(words)
