"""Decides whether each covariate is an amount, with a straight-line effect, or a set of categories."""

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.display import flag
from ccplanner.engine.observed.covariates import MOST_CATEGORIES
from ccplanner.files.tables.choices import Choices, Refusal, Value, ValueQuestion, matching, quoted
from ccplanner.files.tables.source import Labelled
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column
from ccplanner.files.tables.values.measurements import holds_numbers

CATEGORICAL, LINEAR = "categorical", "linear"
KINDS = {CATEGORICAL: "Categories", LINEAR: "An amount"}
# More different whole numbers than this are unlikely to be codes.
_MOST_CODES = 10


class Kinds:
    """Says whether each covariate is taken as an amount or as categories."""

    def __init__(self, labels: list[str], choices: Choices) -> None:
        self._said: dict[str, str] = {}
        self._offered: list[Value] = []
        for kind in KINDS:
            for given in choices.values(kind):
                if not labels:
                    raise Refusal(
                        f"{flag(kind)} is for covariates. Name {quoted(given)} after {flag('adjust_for')} too."
                    )
                if self._said.setdefault(matching(kind, given, labels), kind) != kind:
                    raise Refusal(f"{quoted(given)} cannot be both categorical and linear.")

    def as_numbers(self, column: Column) -> bool:
        """Whether its cells are read as numbers, which may still be codes."""
        if self._said.get(column.label) == LINEAR:
            return True
        texts = [text for text in column.texts[:1000] if not words.is_missing(text)]
        labelled = sum(isinstance(text, Labelled) for text in texts)
        # One label among many numbers is a remark, such as "refused".
        if labelled == len(texts) or (labelled > 1 and len(texts) <= _MOST_CODES):
            return False
        return holds_numbers(column)

    def taken(self, label: str, numbers: Array) -> Array:
        """Returns a covariate's numbers, or names for them if they are categories."""
        different, index = np.unique(numbers, return_inverse=True)
        known, kind = different[~np.isnan(different)], self._said.get(label)
        if kind or (2 < len(known) <= MOST_CATEGORIES and not (known % 1).any()):
            self._offered.append(Value(label, len(known), kind or (LINEAR if len(known) > _MOST_CODES else None)))
        return np.array([f"{number:.15g}" for number in different], object)[index] if kind == CATEGORICAL else numbers

    @property
    def doubtful(self) -> tuple[str, ...]:
        """The covariates that are taken as amounts only because no one has said otherwise."""
        return tuple(value.text for value in self._offered if value.role is None)

    def offer(self, choices: Choices) -> None:
        """Asks about their kinds. This comes once all else is settled, since the reading does not wait for it."""
        if self._offered:
            prompt = "Are these covariates' numbers codes for categories, or amounts with a straight-line effect?"
            choices.value_questions.append(ValueQuestion(CATEGORICAL, prompt, "", tuple(self._offered), KINDS))
