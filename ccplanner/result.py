"""The public `Result`: a plan, with the figures of earlier releases beside it."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ccplanner.engine.solve import solve
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.plan import Plan, plan_of
from ccplanner.released import Released
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.paragraph import paragraph
from ccplanner.views import html_table, plain


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Released):
    """`plan` is the answer to use. The other attributes are those of the method named, or else of the first formula.

    Each is worked out when it is first read. Proportions are fractions, and None stands for what does not exist or
    was not computed. Results are equal when their inputs are, and so their plans. docs/api.md lists the attributes.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._entries == other._entries

    def __hash__(self) -> int:
        return hash(self._entries)

    @cached_property
    def _planned(self) -> Solution:
        return solve(self._entries.spec)

    @property
    def plan(self) -> Plan:
        """The answer to build on: by true power, unless a formula was named."""
        return plan_of(self._planned, self._entries.sufficient_inputs())

    @property
    def paragraph(self) -> str:
        """The plan, as a paragraph for the protocol."""
        return paragraph(self._planned)

    def to_dict(self) -> dict[str, Any]:
        """Returns what `--json` prints."""
        return dict(plain(self._flat() | {"plan": self.plan, "paragraph": self.paragraph}))

    def write_report(self, path: str | os.PathLike[str], *, title: str = "", full: bool = False) -> None:
        """Writes the design report as a `.docx`, `.pdf` or `.html` file. `full` adds the appendix.

        Raises ValueError for any other ending, and OSError if the file cannot be written.
        """
        from ccplanner.report.compose import study_report
        from ccplanner.report.writers.export import write_report

        study = Study((Scenario("Base case", self._entries),), Details(title=title))
        write_report(study_report(study, full), Path(path))

    def __repr__(self) -> str:
        return f"<Result: .plan is {words.headline(self._planned)}. {words.basis(self._planned).rstrip('.')}>"

    def _repr_html_(self) -> str:
        solution = self._planned
        rows = {"Plan": words.basis(solution), "Formula": words.formula_line(solution)} | words.key_figures(solution)
        rows |= {advisory.code: advisory.message for advisory in self.plan.advisories}
        return html_table(words.headline(solution), rows)
