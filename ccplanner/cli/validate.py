"""`ccplanner validate`: each outside figure beside this program's, as a Markdown page."""

import argparse
import contextlib
import io
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ccplanner.assets import resource

_PREFACE = """# Validation

Each figure from another program, a textbook or an independent calculation stands beside the one that ccplanner gives.
`ccplanner validate` makes this page, by running each command with `--json`. Run it on your own machine to vouch for
your own copy. A figure agrees if it is within the tolerance, which reflects the digits that its source prints. The two
data files are in the `resources/data` folder.
"""


@dataclass(frozen=True)
class Comparison:
    source: str
    command: str
    key: str
    outside: Any
    ours: Any
    tolerance: float

    @property
    def is_outside(self) -> bool:
        return not self.source.startswith("computed")

    @property
    def agrees(self) -> bool:
        if isinstance(self.outside, int | float) and isinstance(self.ours, int | float):
            return abs(self.ours - self.outside) <= self.tolerance
        return bool(self.ours == self.outside)


def comparisons(main: Callable[[list[str]], int]) -> Iterator[Comparison]:
    """`main` runs the command line."""
    for case in json.loads(resource("reference.json").read_text(encoding="utf-8")):
        words = [str(resource("data") / word) if word.endswith(".csv") else word for word in case["args"].split()]
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            main([*words, "--json"])
        ours = json.loads(printed.getvalue() or "{}")
        for key, outside in case["expect"].items():
            yield Comparison(case["source"], case["args"], key, outside, figure(ours, key), case["tolerance"])


def figure(answer: Any, key: str) -> Any:
    """`plan.cases` looks inside `plan`."""
    for part in key.split("."):
        answer = answer.get(part, "missing") if isinstance(answer, dict) else "missing"
    return answer


def _shown(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else json.dumps(value)


def page(found: list[Comparison]) -> str:
    outside, own = ([one for one in found if one.is_outside == wanted] for wanted in (True, False))
    tally = (
        f"**{sum(one.agrees for one in outside)} of {len(outside)} figures from other programs and from textbooks "
        "agree.** "
        f"So do {sum(one.agrees for one in own)} of {len(own)} that were computed for this project by separate, "
        "plainer code."
    )
    lines, ordered = [_PREFACE, tally], sorted(found, key=lambda one: (not one.is_outside, one.source))
    for source, group in groupby(ordered, lambda one: one.source):
        lines += ["", f"## {source[0].upper()}{source[1:]}", ""]
        lines += ["| Command | Figure | Source | ccplanner | Tolerance | Agrees |", "|---|---|---|---|---|---|"]
        for command, figures in groupby(group, lambda one: one.command):
            for at, one in enumerate(figures):
                row = "" if at else command, f"`{one.key}`", _shown(one.outside), _shown(one.ours), f"{one.tolerance:g}"
                lines.append(f"| {' | '.join(row)} | {'yes' if one.agrees else '**NO**'} |")
    return "\n".join(lines)


def add_flags(_command: argparse.ArgumentParser, _name: str) -> None:
    """It has none."""


def run(options: argparse.Namespace) -> int:
    found = list(comparisons(options.main))
    print(page(found))
    return 0 if all(one.agrees for one in found) else 1
