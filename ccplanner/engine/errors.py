"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be planned with. `field` names the input at fault, and the message says what would do."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"
