"""The headers, labels and codes that are recognised. A word is here only if it can mean one thing."""

import re
from collections.abc import Collection, Sequence

from ccplanner.files.tables.spelling import code, key

_EXPOSED = r"(?P<un>un|non|not)?exp(?:osed)?"
_TIME = r"(?:person|patient)(?:years?|yrs|time|months?|weeks?|days?)|pyrs?|pyears|pyar|pys?|population|denominators?"
_GROUP = rf"(?:(?P<cases>cases?)|controls?|ctrls?|noncases?|(?P<time>{_TIME}))"
_COUNT_HEADERS = [
    re.compile(rf"(?:n|numberof|noof)??{first}{second}(?:n|count)?")
    for first, second in ((_EXPOSED, _GROUP), (_GROUP, _EXPOSED))
]

CASE_HEADER = re.compile(
    r"(is)?case|cases|case(status|yn)|case(or)?control(status)?|cc|status|outcome|diseased?|diseasestatus"
)
EXPOSURE_HEADER = re.compile(r"(is)?exposed|exposure|expos(ed|ure)(status|yn)")
# These headers name nothing by themselves, but do above the words case and control, or exposed and unexposed.
VAGUE_HEADER = re.compile(r"(study|subject|participant)?(group|type|class|category|arm)")
STRATUM_HEADER = re.compile(r"strat(um|a)(id|name|no|number|label)?")
STRATUM_LIKE = re.compile(r".*strat(um|a).*|strat|stratif.*|age(group|grp|gp|band|class|cat|category|range)")
LABEL_HEADER = re.compile(r"age|sex|gender|cent(re|er)|site|region|study|group|name|label")
PLACE_HEADER = re.compile(r"hospital|clinic|area|country|city|town|village|school|year|period|cohort|trial|author")
SET_HEADER = re.compile(r"((match(ed|ing)?|risk)?(set|pair)|match(ed|ing)?group|match)(id|no|num|number)?")
SETS_HEADER = re.compile(r"(n|numberof)?(matched)?(sets|pairs)")
COUNT_HEADER = re.compile(r"n|counts?|freq|frequency|fweight|frequencyweight")
ID_HEADER = re.compile(r".*id|row|index|obs|column[a-z]{1,3}")

PERSON_HEADER = re.compile(r".*id|.*(record|subject|patient|participant|person|study)(no|num|number|code)?|mrn")
# Names that suit a person's serial number and give no sign of matched sets.
SERIAL_HEADER = re.compile(
    r"(study|subject|subj|patient|pat|participant|person|record|sample|serial|row|p|s)?(id)?(no|nr|num|number|code)?"
    r"|index|obs|column[a-z]{1,3}"
)
# In a paper's table, the column that says which exposure a row is about.
SECTION_HEADER = re.compile(r"(variable|characteristic|(risk)?factor|parameter)s?")
# Beside four counts, a column that names exposures and not strata.
EXPOSURES_HEADER = re.compile(r"(exposure|food(item)?|dish|drug|snp|variant)s?|foodeaten")
# The name given to those whom a paper's one row leaves uncounted.
REST = "everyone else"

_COLUMN_NAMES = (CASE_HEADER, EXPOSURE_HEADER, STRATUM_HEADER, SET_HEADER)
_SET_WORDS = {"set", "sets", "pair", "pairs", "match", "matched", "matching", "matchset"}
_COUNT_WORDS = {"n", "count", "counts", "freq", "frequency", "weight", "weights", "wt", "wgt", "fweight", "pweight"}
_COUNT_NAMES = {"number", "num", "total", "people", "persons", "subjects", "numberofpeople", "w"}
_TOTAL_WORDS = {"total", "totals", "tot", "all"}
_SUMMARY_WORDS = {"mean", "median", "sd", "rate", "ratio", "note", "notes"}
_NO_AMOUNT = re.compile(r"0|no|none|nil|zero|notatall|never[a-z]*|non(smok|drink|us)ers?|(un|non|not)exposed")
_BODY_WORDS = {"kg", "g", "lb", "lbs", "body", "birth"}
# Under such a header, 1 or yes may well mark the controls or the unexposed.
_NEGATIVE = re.compile(r"(is)?(controls?|ctrl|un|non|not|never|alive|healthy|surviv|censor).*|.*(free|control)")

_YES_NO = {"1": True, "0": False, "yes": True, "no": False, "y": True, "n": False}
YES_NO = _YES_NO | {"true": True, "false": False, "t": True, "f": False, "checked": True, "unchecked": False}
CASE_WORDS = {"case": True, "cases": True} | dict.fromkeys(
    ("control", "controls", "ctrl", "noncase", "noncases"), False
)
EXPOSURE_WORDS = {"exposed": True} | dict.fromkeys(("unexposed", "nonexposed", "notexposed"), False)

# A dash is not here: it also stands for zero, and for "negative".
_MISSING = {"", ".", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "#null!", "missing", "unknown"}
_TOTAL = re.compile(
    r"(grand|sub|row|column|overall)?totals?(n|all|allages)?|sum|overall|all(ages|strata)|gesamt|summe|totaal|totale"
)
_SUSPECT = re.compile(r"-?9+|-[1-8]|9+[78]|(77|88)[78]*|unk|dk|don.?tknow|notknown|notstated|refused|u|-")
_STATISTIC_WORDS = {"or", "odds", "aor", "cor", "rr", "ci", "p", "pvalue", "percent", "pct", "chi", "se"}
# What a paper's header adds to a name: (n = 195), n (%), No. of.
_COUNTED = re.compile(
    r"[(\[（]?\bn\s*=\s*[\d,. ]+[)\]）]?|\(\s*(n|no\.?|ref\w*\.?|referent)\s*\)|\(?\b(n|no\.?)\s*[,(]\s*%\s*\)+"
    r"|^(no\.?|number|n) of\b|(?<=\w)[ ,_]+(n|no\.|count|number)$|[*†‡]+$",
    re.IGNORECASE,
)
_SIGNS = YES_NO | EXPOSURE_WORDS | {"+": True, "-": False, "positive": True, "negative": False}
_SIGNS |= {"pos": True, "neg": False, "present": True, "absent": False}
UNEXPOSED_WORDS = {word for word, sign in _SIGNS.items() if not sign} | {"never", "none"}
_GROUP_WORD = re.compile(r"(?i)(?<![a-z])(cases?|controls?|ctrls?)(?![a-z])")
_MAYBE_TOTAL = re.compile(r"|all.*|.*total.*|both.*|combined|crude|pooled")


def _words(header: str) -> set[str]:
    return set(re.findall(r"[a-z]+", _spaced(header).lower()))


def count_role(header: str) -> str | None:
    """Returns which of the four counts a header names, such as `exposed_cases`."""
    for pattern in _COUNT_HEADERS:
        if match := pattern.fullmatch(key(header)):
            return f"{'un' if match['un'] else ''}exposed_{'cases' if match['cases'] else 'controls'}"
    return None


def count_roles(headers: Sequence[str]) -> list[str | None]:
    """Returns each header's count. `Total cases` stands in for the unexposed if only the exposed have a column."""
    roles = [count_role(header) for header in headers]
    for group in ("case", "control"):
        if f"exposed_{group}s" in roles and f"unexposed_{group}s" not in roles:
            exposed = headers[roles.index(f"exposed_{group}s")]
            for at, header in enumerate(headers):
                if groups_named(header) == {group} and includes(header, exposed):
                    roles[at] = f"unexposed_{group}s"
    return roles


def includes(header: str, exposed: str) -> bool:
    """Whether a column counts a whole group, given the header of the one that counts its exposed."""
    if _words(header) & _TOTAL_WORDS:
        return not (_words(exposed) & _TOTAL_WORDS or _words(header) & {"unexposed", "nonexposed", "not", "non"})
    return bool(count_role(exposed)) and key(plain_label(header)).removeprefix("n") in ("cases", "controls")


def is_person_time(header: str) -> bool:
    if "control" in key(header):
        return False
    long_names = re.search(r"(person|patient)(year|yr|time|month|week|day)", key(header))
    return bool(long_names) or any(re.fullmatch(_TIME, word) for word in _words(header)) or _is_time_count(header)


def _is_time_count(header: str) -> bool:
    return any((match := pattern.fullmatch(key(header))) and match["time"] for pattern in _COUNT_HEADERS)


def is_set_like(header: str) -> bool:
    return bool(_words(header) & _SET_WORDS)


def is_count_like(header: str) -> bool:
    words = _words(header)
    return key(header) in _COUNT_NAMES or bool(words & _COUNT_WORDS and not words & _BODY_WORDS)


def is_negative(header: str) -> bool:
    return bool(_NEGATIVE.fullmatch(key(header))) and not CASE_HEADER.fullmatch(key(header))


def is_suspect(text: str) -> bool:
    """Whether a value is often a code for unknown."""
    return bool(_SUSPECT.fullmatch(code(text)))


def is_statistic(header: str) -> bool:
    """Whether a column of a paper's table holds odds ratios, p-values or percentages, and no counts."""
    if "%" in header and not re.search(r"(?i)\b(n|no)\b|\(\s*%\s*\)", header):
        return True
    # Between two words, as in "3 or more", "or" is no odds ratio.
    name = re.sub(r"(?i)(?<=\w) or (?=[a-z]|\d+(?![\d.,]*\s?%))(?!ci\b|and\b|for\b|adj|crude)", " ", header)
    return key(header) == "%" or (bool(_words(name) & _STATISTIC_WORDS) and not groups_named(header))


def says_unknown(label: str) -> bool:
    """Whether a label, such as `Unknown cases` or `Refused`, is for people whose value is not known."""
    name = without_group(plain_label(label))
    in_words = bool(_words(name) & {"unknown", "missing"}) or (is_suspect(name) and name[:1].isalpha())
    return in_words or (bool(name) and is_missing(name))


def says_none(label: str) -> bool:
    """Whether a value's label, such as `None` or `Never smoked`, means an amount of nothing."""
    return bool(_NO_AMOUNT.fullmatch(code(label)))


def names_a_sum(header: str) -> bool:
    """Whether a header, such as `All controls` or `n`, is for a sum of other columns."""
    return is_total(plain_label(header)) or bool(_words(header) & _TOTAL_WORDS) or is_count_like(header)


def may_name_a_level(header: str) -> bool:
    """Whether a column beside the exposed and the unexposed may count further people, by its header."""
    other_things = ID_HEADER, SERIAL_HEADER, LABEL_HEADER, PLACE_HEADER
    if any(pattern.fullmatch(key(header)) for pattern in other_things) or _words(header) & _SUMMARY_WORDS:
        return False
    return bool(header.strip()) and "%" not in plain_label(header) and not names_a_sum(header)


def plain_label(label: str) -> str:
    """Returns a paper's label without what it adds to the name, such as (n = 195) or (ref)."""
    return _COUNTED.sub("", label.strip()).strip(" ,:") or label


def _spaced(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def groups_named(text: str) -> set[str]:
    """Returns which of "case" and "control" a label has among its words."""
    return {"case" if word.lower().startswith("case") else "control" for word in _GROUP_WORD.findall(_spaced(text))}


def without_group(text: str) -> str:
    return _GROUP_WORD.sub("", _spaced(text)).strip(" _:.")


def group_counted(header: str) -> str:
    """Returns "case" or "control" for a header such as `ncases` or `Hospital controls (n=30)`, or else nothing."""
    name = plain_label(header)
    if count_role(name) or is_statistic(header):
        return ""
    if match := re.fullmatch(r"(?:n|num|no)?(?:(cases?)|controls?|ctrls?|noncases?)(?:%)?", key(name)):
        return "case" if match[1] else "control"
    group = groups_named(name) if re.search(r"(?i)cases|controls", name) else set()
    return group.pop() if len(group) == 1 else ""


def exposed_first(labels: Sequence[str]) -> bool | None:
    """Whether the first of two labels, such as + and -, is the exposed. It is None if they do not say."""
    codes = [code(label.replace("–", "-")).strip("() ") for label in labels]
    first, second = (_SIGNS.get(text, _SIGNS.get(text[-1:]) if text[-1:] in "+-" else None) for text in codes)
    if first is not None and second is not None and first != second:
        return first
    negated = [any(codes[at] == no + codes[1 - at] for no in ("non", "not", "no", "un")) for at in (0, 1)]
    return negated[1] if any(negated) and all(codes) else None


def is_missing(text: str) -> bool:
    return text.strip().lower() in _MISSING


def names_no_group(text: str) -> bool:
    """Whether a cell names no set or stratum. Here a dash can be nothing but a missing value."""
    tidy = text.strip().lower()
    return tidy in _MISSING or tidy == "-"


def is_total(text: str) -> bool:
    # Most cells are numbers or short codes, and this is asked of every row.
    return len(text) > 2 and not text[-1].isdigit() and bool(_TOTAL.fullmatch(key(text)))


def may_be_total(text: str) -> bool:
    """Whether a name may be a total's. "All" is also a leukaemia, so only the counts can settle it."""
    return bool(_MAYBE_TOTAL.fullmatch(key(text)))


def recognised_names(cells: Sequence[str], hinted: Collection[str] = ()) -> int:
    """Counts the cells of a row that are known headers, or that the user named."""
    keys = {key(cell) for cell in cells} - {""}
    if {"case", "control"} <= set(map(group_counted, cells)):
        return 2
    return sum(bool(key in hinted or count_role(key) or any(n.fullmatch(key) for n in _COLUMN_NAMES)) for key in keys)
