"""The public analysis of an earlier study."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inputs import parse
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.observed import analysis, diagnosis, figures
from ccplanner.engine.observed.data import EarlierData, LeftOut, Sampling, Stratum, read_counts, read_person_time
from ccplanner.engine.observed.pairs import pairs_data
from ccplanner.engine.study import Details
from ccplanner.report.sections import earlier
from ccplanner.report.wording.findings import Advisory, advisories
from ccplanner.views import html_table, plain


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis(figures.Analysis):
    """`estimate`, `lower`, `upper` and `p` are by the method that suits the counts. docs/api.md has the rest."""

    advisories: tuple[Advisory, ...]
    reading_notes: tuple[str, ...]
    missing_rows: int

    @property
    def people_in_file(self) -> int:
        """Everyone whom the table counts, whether used or left out."""
        return self.data.people_in_file

    @property
    def people_used(self) -> int:
        return self.data.people_used

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        """Each `reason` for leaving people out, with its number of `people`."""
        return self.data.left_out

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        named = {field.name: getattr(self, field.name) for field in fields(self)[1:] if field.name != "findings"}
        flow = {
            "people_in_file": self.people_in_file,
            "people_used": self.people_used,
            "left_out": [{"reason": group.reason, "people": group.people} for group in self.left_out],
        }
        return dict(plain({"sampling": self.data.sampling, "confidence": self.data.confidence} | named | flow))

    def write_report(self, path: str | os.PathLike[str], *, title: str = "") -> None:
        """Write the analysis as a `.docx`, `.pdf` or `.html` file. Raises as `Result.write_report` does."""
        from ccplanner.report.compose import analysis_report
        from ccplanner.report.writers.export import write_report

        write_report(analysis_report(self, Details(title=title)), Path(path))

    def __repr__(self) -> str:
        return f"<Analysis: {earlier.headline(self)}>"

    def _repr_html_(self) -> str:
        rows = {"Basis": earlier.basis(self), "People": earlier.flow(self.data)}
        rows |= {advisory.code: advisory.message for advisory in self.advisories}
        return html_table(earlier.headline(self), rows)


def analyse(
    file: str | os.PathLike[str] | None = None,
    *,
    table: Sequence[float | str] | None = None,
    pairs: Sequence[float | str] | None = None,
    confidence: float | str = 0.95,
    denominators: bool = False,
    person_time: float | str | None = None,
    **reading: float | str | Sequence[float | str] | None,
) -> Analysis:
    """The odds ratio of a pilot or published study, from a file or from four counts.

    Args:
        file: A table of counts, or one with a row for each person.
        table: Exposed cases, unexposed cases, exposed controls and unexposed controls.
        pairs: Matched pairs in which both, only the case, only the control and neither were exposed.
        confidence: The level of the intervals.
        denominators: Whether the last two counts are the whole base, and not controls.
        person_time: The base's total, for the controls to split. Gives rates.
        reading: How to read the file, such as `case_column="status"`, `missing_value=[9, 99]` or `measured=True`.
            docs/data-files.md lists these.

    Raises:
        InputError: For bad input. Its `field` is "file" if the file cannot be read, or can be in several ways.

    >>> analyse(table=(90, 84, 165, 307))
    <Analysis: Odds ratio 1.99 (95% interval 1.40 to 2.84)>
    """
    level = INPUTS["confidence"].read(confidence)
    time = person_time if isinstance(person_time, float | None) else read_person_time(str(person_time))
    hints = {name: _texts(value) for name, value in reading.items() if value is not None}
    for switch in ("measured", "log"):
        if not reading.get(switch, True):
            hints.pop(switch, None)
    notes, missing = tuple[str, ...](), 0
    as_matched: EarlierData | None = None
    if sum(given is not None for given in (file, table, pairs)) != 1:
        raise InputError("table", "Give one of a file, four counts as `table`, and four counts of `pairs`.")
    if hints and file is None:
        raise InputError(next(iter(hints)), "This is for reading a file. Leave it out.")
    if table is not None:
        data = _typed(table, "denominators" if denominators else "controls")
    elif pairs is not None:
        if denominators:
            raise InputError("denominators", "Matched pairs have controls, not denominators. Leave it out.")
        data = _paired(pairs)
    elif file is not None:
        from ccplanner.files.tables.unattended import read_unattended

        read, as_matched = read_unattended(Path(file), hints)
        data = _as_denominators(read.data) if denominators else read.data
        notes, missing = read.notes, read.missing_rows
    if time and data.sampling == "denominators":
        raise InputError("person_time", "The denominators already give the person-time. Leave it out.")
    found = analysis.analyse(replace(data, confidence=level, person_time=time))
    if as_matched:
        found = diagnosis.with_possible_matching(found, analysis.analyse(as_matched))
    return Analysis(**vars(found), advisories=advisories(found.findings), reading_notes=notes, missing_rows=missing)


def _as_denominators(data: EarlierData) -> EarlierData:
    """Takes the controls as the whole base, after which only the cases are counted as people."""
    cases = (replace(group, people=group.people - group.controls, controls=0) for group in data.left_out)
    others = tuple(map(_as_denominators, data.exposures))
    return replace(data, sampling="denominators", left_out=tuple(one for one in cases if one.people), exposures=others)


def _texts(given: object) -> list[str]:
    return list(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else [str(given)]


def _paired(pairs: Sequence[float | str]) -> EarlierData:
    with blamed_on("pairs"):
        if isinstance(pairs, str) or len(pairs) != 4:
            raise ValueError("Give four counts of pairs: both exposed, only the case, only the control, and neither.")
        return pairs_data(*(parse.count(n) if isinstance(n, str) else n for n in pairs))


def _typed(table: Sequence[float | str], sampling: Sampling) -> EarlierData:
    if isinstance(table, str) or len(table) != 4:
        raise InputError("table", "Give four counts: exposed and unexposed cases, then exposed and unexposed controls.")
    a, b, c, d = read_counts([int(n) if isinstance(n, float) and n.is_integer() else n for n in table], sampling)
    return EarlierData((Stratum("", a, b, c, d),), sampling)
