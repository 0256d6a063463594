"""The errors that bad input, and work past a limit, raise."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# The input to blame, whether the condition holds (an array, for many designs at once), and the message if not.
Condition = tuple[str, Any, Callable[[], str]]


class InputError(ValueError):
    """Input that cannot be planned with. `field` names the input at fault, and the message says what would do."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


class TooLarge(Exception):
    """The work is past a stated limit, which the message names."""


class FormulaSuffices(TooLarge):
    """The study is too large to simulate, and large enough for the formula to be within a point of true power."""


@contextmanager
def blamed_on(field: str) -> Iterator[None]:
    """Any bad value met inside is this field's fault."""
    try:
        yield
    except InputError as fault:
        raise InputError(field, fault.message) from None
    except ValueError as fault:
        raise InputError(field, str(fault)) from None
