"""The sources of a scenario's assumptions, as a paragraph cites them."""

from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.study import Scenario

_LONG_SOURCE = 25
# The paragraph states the most demanding of several exposures as it would a single one.
_FOR_EACH = {"exposures": "exposure", "odds_ratios": "odds_ratio"}


class Citer:
    """It is called in the order of the text, so that a long source is not spelt out twice running."""

    def __init__(self, scenario: Scenario | None = None) -> None:
        self._last = ""
        self._sources: dict[str, str] = {}
        if scenario:
            assumptions = scenario.assumptions
            current = (one for one in scenario.sources if one.input in assumptions and not scenario.is_outdated(one))
            self._sources = {
                _FOR_EACH.get(source.input, source.input): " ".join(source.text.split()).rstrip(".")
                for source in current
            }

    def __call__(self, *names: str) -> str:
        """Returns these inputs' sources in brackets after a space. One that was given for another value is left out."""
        if unknown := set(names) - INPUTS.keys():
            raise KeyError(unknown)
        text = "; ".join(dict.fromkeys(self._sources[name] for name in names if name in self._sources))
        if not text:
            return ""
        source, _, rest = text.partition("; ")
        again = self._last == source and len(source) > _LONG_SOURCE
        self._last = text if rest and not again else source
        return f" ({'; '.join(filter(None, ['the same source', rest])) if again else text})"
