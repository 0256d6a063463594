"""The [earlier_data] part of a study file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.observed.data import COUNTS, EarlierData, LeftOut, Stratum, read_counts, read_person_time
from ccplanner.engine.observed.histogram import merge_small_bins
from ccplanner.engine.observed.summaries import Level, Measured, Regression, Slope, Spread
from ccplanner.files.toml_values import Table, as_text, check_keys, quoted

_SETTINGS = ("sampling", "confidence", "person_time", "source")
_IGNORED = ("ignored_sets", "ignored_strata")


def to_tables(data: EarlierData) -> list[tuple[str, Table]]:
    """The TOML tables that hold the earlier data, each with its heading."""
    cautions = {key: getattr(data, key) for key in (*_IGNORED, "maybe_codes") if getattr(data, key)}
    tables = [("[earlier_data]", {key: getattr(data, key) for key in _SETTINGS} | cautions)]
    tables += [("[[earlier_data.stratum]]", _with_integer_counts(asdict(row))) for row in data.strata]
    tables += [("[[earlier_data.level]]", asdict(row)) for row in data.levels]
    if data.measured:
        # A study from an earlier release may still have small bins.
        about = asdict(merge_small_bins(data.measured))
        parts = [(f"[earlier_data.measured.{key}]", about.pop(key)) for key in ("cases", "controls", "slope")]
        tables += [("[earlier_data.measured]", about), *((heading, part) for heading, part in parts if part)]
    if data.regression:
        tables += [
            ("[earlier_data.regression]", {"patterns": data.regression.patterns.text}),
            ("[earlier_data.regression.exposure]", asdict(data.regression.exposure)),
            *(("[[earlier_data.regression.covariate]]", asdict(slope)) for slope in data.regression.covariates),
        ]
    return [*tables, *(("[[earlier_data.left_out]]", asdict(group)) for group in data.left_out)]


def _with_integer_counts(table: Table) -> Table:
    """The table with whole floats as integers, because a count with a decimal point is refused on reading."""
    return {
        key: int(value) if isinstance(value, float) and value.is_integer() else value for key, value in table.items()
    }


def from_table(table: object) -> EarlierData | None:
    """The earlier data in a parsed [earlier_data] table, if any. Raises ValueError, in sentences for the user."""
    if table is None:
        return None
    place, kinds = "In [earlier_data]", ("stratum", "level", "measured", "regression")
    if not isinstance(table, dict) or not any(kind in table for kind in kinds):
        raise ValueError(f"{place}, each table of counts must start with [[earlier_data.stratum]].")
    check_keys(table, [*_SETTINGS, *_IGNORED, "maybe_codes", "left_out", *kinds], place)
    sampling: Any = as_text(table.get("sampling", "controls"), f"{place}, sampling")
    strata = tuple(_stratum(row, sampling, where) for row, where in _rows(table, "earlier_data", "stratum"))
    levels = tuple(_level(row, where) for row, where in _rows(table, "earlier_data", "level"))
    measured = _measured(table["measured"]) if "measured" in table else None
    regression = _regression(table["regression"]) if "regression" in table else None
    sets, layers = (as_text(table.get(key, ""), f"{place}, {key}") for key in _IGNORED)
    if not isinstance(names := table.get("maybe_codes", []), list):
        raise ValueError(f'{place}, give maybe_codes as a list of names, such as ["race"].')
    codes = tuple(as_text(name, f"{place}, maybe_codes") for name in names)
    left_out = tuple(_left_out(row, where) for row, where in _rows(table, "earlier_data", "left_out"))
    try:
        confidence, time = INPUTS["confidence"].read(table.get("confidence", 0.95)), table.get("person_time", "")
        time = time if isinstance(time, float) else read_person_time(str(time))
        source = as_text(table.get("source", ""), f"{place}, source")
        return EarlierData(
            strata, sampling, confidence, time, source, levels, measured, regression, sets, layers, codes, left_out
        )
    except InputError as fault:
        raise ValueError(f"{place}, {fault}") from None


def _rows(table: Table, heading: str, key: str) -> list[tuple[Table, str]]:
    """The tables of an array such as [[earlier_data.stratum]], each with the words that place it in a message."""
    rows = table.get(key, [])
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        each = "table of counts" if key == "stratum" else key
        raise ValueError(f"In [{heading}], each {each} must start with [[{heading}.{key}]].")
    return [(row, f"In [{heading}], {key} {number}") for number, row in enumerate(rows, 1)]


@contextmanager
def _reading_table(given: object, keys: list[str], where: str) -> Iterator[Table]:
    """Check a table's keys, and add its place to the message of any InputError raised while it is read."""
    if not isinstance(given, dict):
        raise ValueError(f"{where}: that heading, or what goes under it, is missing.")
    check_keys(given, keys, where)
    try:
        yield given
    except InputError as fault:
        raise ValueError(f"{where}. {fault.message}") from None


def _number(table: Table, key: str) -> float:
    value = table.get(key, "")
    if not (isinstance(value, float) or (type(value) is int and value.bit_length() < 64)):
        raise InputError("table", f"Give {key} as a number with no quotes, not {quoted(value)}.")
    return float(value)


def _count(value: object, key: str) -> int:
    if type(value) is not int or value.bit_length() >= 64:
        raise InputError("table", f"Write {key} in plain digits with no point, such as 1500, not {quoted(value)}.")
    return value


def _name(table: Table, where: str) -> str:
    return as_text(table.get("name", ""), f"{where}, name")


def _stratum(given: Table, sampling: str, where: str) -> Stratum:
    with _reading_table(given, ["name", *COUNTS, "sets"], where) as row:
        a, b, c, d, sets = read_counts([*(row.get(key, "") for key in COUNTS), row.get("sets", 1)], sampling)
        return Stratum(_name(row, where), a, b, c, d, int(sets))


def _level(given: Table, where: str) -> Level:
    with _reading_table(given, ["name", "cases", "controls"], where) as row:
        return Level(_name(row, where), *(_count(row.get(key, ""), key) for key in ("cases", "controls")))


def _left_out(given: Table, where: str) -> LeftOut:
    with _reading_table(given, ["reason", "people", "cases", "controls", "missing"], where) as row:
        people, cases, controls = (_count(row.get(key, 0), key) for key in ("people", "cases", "controls"))
        if min(cases, controls) < 0 or cases + controls > people:
            raise InputError("table", "The cases and the controls who were left out must be among its people.")
        if not isinstance(missing := row.get("missing", False), bool):
            raise InputError("table", f"Give missing as true or false, not {quoted(missing)}.")
        return LeftOut(as_text(row.get("reason", ""), f"{where}, reason"), people, cases, controls, missing)


def _slope(given: object, where: str) -> Slope:
    with _reading_table(given, ["name", "log_odds_ratio", "se"], where) as row:
        return Slope(_name(row, where), _number(row, "log_odds_ratio"), _number(row, "se"))


def _spread(given: object, where: str) -> Spread:
    with _reading_table(given, ["mean", "sd", "skewness", "histogram"], where) as group:
        if not isinstance(counts := group.get("histogram"), list):
            raise InputError("table", "Give the histogram as a list of counts, such as [3, 10, 4].")
        histogram = tuple(_count(count, "the histogram's counts") for count in counts)
        return Spread(_number(group, "mean"), _number(group, "sd"), _number(group, "skewness"), histogram)


def _measured(given: object) -> Measured:
    where = "In [earlier_data.measured]"
    with _reading_table(given, ["name", "first_bin", "bin_width", "cases", "controls", "slope"], where) as table:
        cases, controls = (
            _spread(table.get(key), f"In [earlier_data.measured.{key}]") for key in ("cases", "controls")
        )
        slope = _slope(table["slope"], "In [earlier_data.measured.slope]") if "slope" in table else None
        first, width = _number(table, "first_bin"), _number(table, "bin_width")
        return Measured(_name(table, where), cases, controls, first, width, slope)


def _regression(given: object) -> Regression:
    heading = "earlier_data.regression"
    with _reading_table(given, ["patterns", "exposure", "covariate"], f"In [{heading}]") as table:
        text = as_text(table.get("patterns", ""), f"In [{heading}], patterns")
        with blamed_on("patterns"):
            patterns = Patterns.read(text)
        covariates = tuple(_slope(*row) for row in _rows(table, heading, "covariate"))
        return Regression(_slope(table.get("exposure"), f"In [{heading}.exposure]"), covariates, patterns)
