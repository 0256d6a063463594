"""The engine remembers its answers, so whatever times or counts its work must make it forget them first."""

import sys


def forget_answers():
    for name, module in list(sys.modules.items()):
        if name.startswith("ccplanner.engine.") and not name.startswith("ccplanner.engine.inputs"):
            for remembering in vars(module).values():
                if hasattr(remembering, "cache_clear"):
                    remembering.cache_clear()
