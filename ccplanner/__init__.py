"""Size and power of case-control studies. The names here are the whole public API."""

from ccplanner.analysis import Analysis, analyse
from ccplanner.api import controls, detectable, power, precision, size
from ccplanner.engine.errors import InputError
from ccplanner.report.wording.findings import Advisory
from ccplanner.result import Result
from ccplanner.version import __version__

__all__ = [
    "Advisory",
    "Analysis",
    "InputError",
    "Result",
    "__version__",
    "analyse",
    "controls",
    "detectable",
    "power",
    "precision",
    "size",
]
