"""How any answer is tried and judged. The labs' own exercises are in `labs.exercises`.

docs/checks.md shows how to write an exercise with the names below.
"""

import importlib
from typing import Any

from .comparison import Hard, too_slow
from .exercise import Exercise, compared, examined
from .result import Case, Failure, Mistake, Picture, Result
from .trial import Trial
from .values import COUNT, NONNEGATIVE, PROBABILITY, RATE, TIME, Kind, Value
from .working import Work
from .writing import Code

__all__ = [
    "COUNT",
    "NONNEGATIVE",
    "PROBABILITY",
    "RATE",
    "TIME",
    "Case",
    "Code",
    "Exercise",
    "Failure",
    "Hard",
    "Kind",
    "Mistake",
    "Picture",
    "Result",
    "Trial",
    "Value",
    "Work",
    "compared",
    "examined",
    "too_slow",
]


def __getattr__(name: str) -> Any:
    if name in ("check", "find", "LABS"):  # Loaded late, since `exercises` imports this package.
        return getattr(importlib.import_module("queuelab.labs.exercises"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
