"""Size and power of case-control studies. The names here are the whole public API."""

from ccplanner.api import controls, detectable, power, precision, size
from ccplanner.engine.errors import InputError
from ccplanner.engine.result import Advisory, Result
from ccplanner.version import __version__

__all__ = ["Advisory", "InputError", "Result", "__version__", "controls", "detectable", "power", "precision", "size"]
