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
from ccplanner.engine.observed.summaries import Background, Fit, Level, Measured, Regression, Slope, Spread, Trait
from ccplanner.files.toml_values import Table, as_text, check_keys, quoted

_SETTINGS = ("sampling", "confidence", "person_time", "source")
_IGNORED = ("ignored_sets", "ignored_strata")
_OF_READING = (*_IGNORED, "maybe_codes", "exposure_name", "unread_exposures")


def to_tables(data: EarlierData) -> list[tuple[str, Table]]:
    """The TOML tables that hold the earlier data, each with its heading."""
    cautions = {key: getattr(data, key) for key in _OF_READING if getattr(data, key)}
    tables = [("[earlier_data]", {key: getattr(data, key) for key in _SETTINGS} | cautions)]
    tables += [("[[earlier_data.stratum]]", _with_integer_counts(asdict(row))) for row in data.strata]
    tables += [("[[earlier_data.level]]", asdict(row)) for row in data.levels]
    if data.measured:
        # A study from an earlier release may still have small bins.
        about = asdict(merge_small_bins(data.measured))
        parts = [(f"[earlier_data.measured.{key}]", about.pop(key)) for key in ("cases", "controls", "slope")]
        about["logged"] = about["logged"] or None
        tables += [("[earlier_data.measured]", about), *((heading, part) for heading, part in parts if part)]
    if data.regression:
        tables += [
            ("[earlier_data.regression]", {"patterns": data.regression.patterns.text}),
            ("[earlier_data.regression.exposure]", asdict(data.regression.exposure)),
            *(("[[earlier_data.regression.covariate]]", asdict(slope)) for slope in data.regression.covariates),
        ]
    tables += _fit_tables(data.fit) if data.fit else []
    tables += [("[[earlier_data.left_out]]", asdict(group)) for group in data.left_out]
    for one in data.exposures:
        (_, own), *parts = to_tables(one)
        tables.append(("[[earlier_data.exposure]]", {key: own[key] for key in own if key not in _SETTINGS}))
        tables += [(heading.replace("earlier_data", "earlier_data.exposure"), part) for heading, part in parts]
    return tables


def _fit_tables(fit: Fit) -> list[tuple[str, Table]]:
    about = asdict(fit)
    background = about.pop("background")
    single = [(f"[earlier_data.fit.{key}]", about.pop(key)) for key in ("exposure", "alone")]
    lists = {"covariate": about.pop("covariates"), "level": about.pop("by_level"), "trait": background.pop("traits")}
    rows = [(f"[[earlier_data.fit.{key}]]", row) for key, own in lists.items() for row in own]
    return [("[earlier_data.fit]", about | background), *((heading, part) for heading, part in single if part), *rows]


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
    check_keys(table, [*_SETTINGS, *_OF_READING, "left_out", "fit", "exposure", *kinds], place)
    sampling: Any = as_text(table.get("sampling", "controls"), f"{place}, sampling")
    strata = tuple(_stratum(row, sampling, where) for row, where in _rows(table, "earlier_data", "stratum"))
    levels = tuple(_level(row, where) for row, where in _rows(table, "earlier_data", "level"))
    measured = _measured(table["measured"]) if "measured" in table else None
    regression = _regression(table["regression"]) if "regression" in table else None
    sets, layers = (as_text(table.get(key, ""), f"{place}, {key}") for key in _IGNORED)
    codes, unread = (_names(table, key, place) for key in ("maybe_codes", "unread_exposures"))
    fit = _fit(table["fit"]) if "fit" in table else None
    name = as_text(table.get("exposure_name", ""), f"{place}, exposure_name")
    exposures = tuple(_exposure(row, sampling, where) for row, where in _rows(table, "earlier_data", "exposure"))
    left_out = tuple(_left_out(row, where) for row, where in _rows(table, "earlier_data", "left_out"))
    try:
        confidence, time = INPUTS["confidence"].read(table.get("confidence", 0.95)), table.get("person_time", "")
        time = time if isinstance(time, float) else read_person_time(str(time))
        source = as_text(table.get("source", ""), f"{place}, source")
        return EarlierData(
            strata,
            sampling,
            confidence,
            time,
            source,
            levels,
            measured,
            regression,
            ignored_sets=sets,
            ignored_strata=layers,
            maybe_codes=codes,
            left_out=left_out,
            fit=fit,
            exposure_name=name,
            exposures=exposures,
            unread_exposures=unread,
        )
    except InputError as fault:
        raise ValueError(f"{place}, {fault}") from None


def _exposure(table: Table, sampling: str, where: str) -> EarlierData:
    """One of several exposures, whose table is laid out as [earlier_data] itself is."""
    check_keys(table, [*_OF_READING, "stratum", "regression", "fit", "left_out"], where)
    try:
        data = from_table(table | {"sampling": sampling})
    except ValueError as fault:
        raise ValueError(f"{where}: {fault}") from None
    assert data
    return data


def _names(table: Table, key: str, place: str) -> tuple[str, ...]:
    if not isinstance(names := table.get(key, []), list):
        raise ValueError(f'{place}, give {key} as a list of names, such as ["race"].')
    return tuple(as_text(name, f"{place}, {key}") for name in names)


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


def _optional(table: Table, key: str) -> float | None:
    return _number(table, key) if key in table else None


def _switch(table: Table, key: str) -> bool:
    if not isinstance(value := table.get(key, False), bool):
        raise InputError("table", f"Give {key} as true or false, not {quoted(value)}.")
    return value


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
    with _reading_table(given, ["name", "cases", "controls", "score"], where) as row:
        cases, controls = (_count(row.get(key, ""), key) for key in ("cases", "controls"))
        return Level(_name(row, where), cases, controls, _optional(row, "score"))


def _left_out(given: Table, where: str) -> LeftOut:
    with _reading_table(given, ["reason", "people", "cases", "controls", "missing"], where) as row:
        people, cases, controls = (_count(row.get(key, 0), key) for key in ("people", "cases", "controls"))
        if min(cases, controls) < 0 or cases + controls > people:
            raise InputError("table", "The cases and the controls who were left out must be among its people.")
        missing = _switch(row, "missing")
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
    with _reading_table(
        given, ["name", "first_bin", "bin_width", "cases", "controls", "slope", "logged"], where
    ) as table:
        cases, controls = (
            _spread(table.get(key), f"In [earlier_data.measured.{key}]") for key in ("cases", "controls")
        )
        slope = _slope(table["slope"], "In [earlier_data.measured.slope]") if "slope" in table else None
        first, width = _number(table, "first_bin"), _number(table, "bin_width")
        return Measured(_name(table, where), cases, controls, first, width, slope, _switch(table, "logged"))


def _regression(given: object) -> Regression:
    heading = "earlier_data.regression"
    with _reading_table(given, ["patterns", "exposure", "covariate"], f"In [{heading}]") as table:
        text = as_text(table.get("patterns", ""), f"In [{heading}], patterns")
        with blamed_on("patterns"):
            patterns = Patterns.read(text)
        covariates = tuple(_slope(*row) for row in _rows(table, heading, "covariate"))
        return Regression(_slope(table.get("exposure"), f"In [{heading}.exposure]"), covariates, patterns)


def _trait(given: Table, where: str) -> Trait:
    with _reading_table(given, ["name", "share", "link", "effect"], where) as row:
        return Trait(_name(row, where), _optional(row, "share"), _number(row, "link"), _number(row, "effect"))


def _fit(given: object) -> Fit:
    heading, where = "earlier_data.fit", "In [earlier_data.fit]"
    keys = ["adjusted_for", "grouped_by", "groups", "departure_chi2", "top", "correlation", "shares", "upper_share"]
    with _reading_table(given, [*keys, "exposure", "alone", "covariate", "level", "trait"], where) as table:
        if not isinstance(shares := table.get("shares", []), list):
            raise InputError("table", "Give the shares as a list of numbers, such as [0.7, 0.3].")
        background = Background(
            tuple(_trait(*row) for row in _rows(table, heading, "trait")),
            _number(table, "correlation"),
            tuple(_number({"shares": share}, "shares") for share in shares),
            _optional(table, "upper_share"),
        )
        return Fit(
            _slope(table.get("exposure"), f"In [{heading}.exposure]"),
            background,
            tuple(_slope(*row) for row in _rows(table, heading, "covariate")),
            _names(table, "adjusted_for", where),
            as_text(table.get("grouped_by", ""), f"{where}, grouped_by"),
            _count(table.get("groups", 1), "groups"),
            _slope(table["alone"], f"In [{heading}.alone]") if "alone" in table else None,
            tuple(_slope(*row) for row in _rows(table, heading, "level")),
            _optional(table, "departure_chi2"),
            _switch(table, "top"),
        )
