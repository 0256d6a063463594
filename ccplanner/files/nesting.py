"""Refuses deeply nested TOML before parsing, since the parser's memory grows as the square of a key's parts."""

import re

# A study needs at most five levels, however it is written.
MOST_LEVELS = 8
# Text and comments are matched only to be passed over. No closing quote is required, so that nothing is read twice.
_TOKEN = re.compile(
    "|".join(
        (
            r'"""(?:[^"\\]|\\.?|"(?!""))*+"{0,5}',
            r"'''(?:[^']|'(?!''))*+'{0,5}",
            r'"(?:[^"\\\n]|\\.?)*+"?',
            r"'[^'\n]*+'?",
            r"#[^\n]*+",
            r"(?P<mark>[][{}.,=\n])",
        )
    ),
    re.DOTALL,
)


def check_nesting(text: str) -> None:
    """Raise ValueError, naming the line, if a key or a value is nested too deeply."""
    brackets, parts = 0, 1
    for token in _TOKEN.finditer(text):
        if not (mark := token["mark"]):
            continue
        parts = parts + 1 if mark == "." else 1
        brackets = max(brackets + (mark in "[{") - (mark in "]}"), 0)
        if max(brackets, parts) > MOST_LEVELS:
            line = text.count("\n", 0, token.start()) + 1
            raise ValueError(
                f"It is damaged at line {line}: a key or a value is too deeply nested. "
                f"The limit is {MOST_LEVELS} dotted parts or open brackets. Any text must be in quotes."
            )
