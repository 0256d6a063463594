"""The errors that bad input, and work past a limit, raise."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# A condition has the input to blame, whether it holds (an array, for many studies at once), and a function that gives
# the message if it does not.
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
    """The study is too large to simulate, and large enough for the formula to be within about a point of true power."""


@contextmanager
def blamed_on(field: str) -> Iterator[None]:
    """Turns any ValueError that is raised inside into an InputError that names this field."""
    try:
        yield
    except InputError as fault:
        raise InputError(field, fault.message) from None
    except ValueError as fault:
        raise InputError(field, str(fault)) from None
