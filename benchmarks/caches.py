"""The engine remembers its answers, so whatever times or counts its work must make it forget them first."""

from ccplanner.engine.power.model import remembered_power
from ccplanner.engine.solve import solve
from ccplanner.engine.solving.checking import answer_by, checked_answer


def forget_answers():
    for remembering in (solve, checked_answer, answer_by, remembered_power):
        remembering.cache_clear()
