"""What is said before a study or a report that may identify people is written."""

from ccplanner.engine import display
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE
from ccplanner.files.identifying import Identifying

_MOST_QUOTED = 3


def identifying_sentences(found: Identifying) -> list[str]:
    """One paragraph for the names of strata, and one for rare patterns, where each applies."""
    paragraphs = []
    if found.names:
        quoted = [f"“{display.clipped(name, 40)}”" for name in found.names[:_MOST_QUOTED]]
        if more := len(found.names) - len(quoted):
            quoted.append(f"{display.count(more)} more")
        paragraphs.append(
            f"The names of some strata may identify people: {display.listed(quoted)}. "
            f"Such a name stands for fewer than {FEWEST_PEOPLE} people, or looks like an ID number or an email address."
        )
    if found.rare_patterns:
        paragraphs.append(
            f"The study lists combinations of the pilot's covariates, such as age and sex, that fewer than "
            f"{FEWEST_PEOPLE} people have. These may identify people."
        )
    return paragraphs


def remedy(found: Identifying) -> str:
    """What taking these details out does to the study."""
    effects = []
    if found.names:
        effects.append("the strata are numbered instead, which changes no result")
    if found.rare_patterns:
        effects.append("the rare combinations are merged, which can move the plan a little")
    return f"If you take them out, {', and '.join(effects)}."
