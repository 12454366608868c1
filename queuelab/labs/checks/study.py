"""Case studies: each student's own made-up data, and answers judged by that data's own noise."""

import copy
import functools
import hashlib
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .exercise import Exercise, examined
from .result import Case, Mistake
from .trial import Trial
from .values import WRONG_VALUE, Value

STANDARD_ERRORS = 2  # Sound methods use the same data, so they differ by far less than this.
SECONDS = 25.0  # of processor time: an answer may simulate
UNNAMED = "No name was given, so this case is not yours alone. Type your name, and run this again."


class Study:
    """One student's case. Its attributes are the data, and `print` shows the brief."""

    def __init__(self, lab: str, student: str, brief: str, data: Mapping[str, Any]) -> None:
        self.lab, self.student, self._brief = lab, student, brief
        vars(self).update(data)

    def __getattr__(self, name: str) -> Any:
        known = ", ".join(key for key in vars(self) if not key.startswith("_"))
        raise AttributeError(f"This case has no {name!r}. It has: {known}.")

    def __str__(self) -> str:
        opening = f"The case of {self.student}." if self.student else UNNAMED
        return f"{opening} All the data are made up.\n\n{self._brief}"

    def __repr__(self) -> str:
        return f"ql.case({self.lab!r}, {self.student!r})"


Draw = Callable[[np.random.RandomState], tuple[str, dict[str, Any]]]


def draw_case(lab: str, student: str, draw: Draw) -> Study:
    """`draw` returns a brief and data. It must never change once students have had their cases."""
    if not isinstance(student, str):
        raise TypeError(f"student must be text, in quotes, and it is {student!r}.")
    name = unicodedata.normalize("NFKC", student).strip().casefold()
    return copy.deepcopy(_drawn(lab, name, draw))  # Whoever gets it may change it.


@functools.lru_cache(8)
def _drawn(lab: str, name: str, draw: Draw) -> Study:
    digest = hashlib.sha256(f"{lab}\n{name}".encode("utf-8", "surrogatepass")).digest()
    # NumPy keeps the streams of RandomState fixed, and promises no such thing of Generator.
    return Study(lab, name, *draw(np.random.RandomState(np.frombuffer(digest, "<u4"))))


def studied(
    *, returns: list[Value], praise: str, lesson: str
) -> Callable[[Callable[..., None]], Exercise]:
    """Make an exercise of `judge(study, *values)`, which raises `MISTAKE.seen(...)` or returns.

    With no `returns`, it is handed whatever the answer returned.
    """

    def make(judge: Callable[..., None]) -> Exercise:
        def examine(trial: Trial, cases: list[Case]) -> None:
            trial.watchdog.limit = SECONDS
            (case,) = cases
            values = trial.values(case, *returns) if returns else [trial.call(case)]
            judge(case["study"], *values)

        examine.__name__ = judge.__name__
        options: Case = dict(cases=[dict(study=None)], forbidden=())
        return examined(praise=praise, lesson=lesson, **options)(examine)

    return make


def require_near(
    name: str, got: Any, right: float, error: float, advice: str, slips: Mapping[str, float] = {}
) -> None:
    """`error` is a relative standard error. `slips` maps a description to what it would give.

    The right value is never shown, since it is the student's answer.
    """
    if abs(got - right) <= STANDARD_ERRORS * error * abs(right):
        return
    side = "high" if got > right else "low"
    said = f"Your {name}, {float(got):.4g}, is too {side}, by more than the noise in your data."
    # There is only one case, so a match is put as a question.
    like = [what for what, x in slips.items() if np.isclose(got, x, 0.005)]
    known = f"It is very close to {like[0]}. Is that what you calculated? " if like else ""
    raise Mistake(f"wrong {name}" if like else WRONG_VALUE, known + advice).seen(said)
