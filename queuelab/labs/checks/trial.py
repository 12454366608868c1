"""Call a student's function, and turn whatever goes wrong on the way into a plain message."""

import copy
import inspect
import math
import reprlib
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterable
from functools import partial
from types import FrameType
from typing import Any

import numpy as np

from .hints import hint_for
from .reading import number
from .result import Failure, Mistake
from .watchdog import Stopped, Watchdog

Case = dict[str, Any]

NOT_DONE = Mistake(
    "not done yet",
    "Put your code in place of the line `raise NotImplementedError()`, run that cell, and then "
    "run the check again.",
)
NOT_A_FUNCTION = Mistake(
    "not a function",
    "Hand the check the function itself, by its name, with no brackets after it. Has the name "
    "been given to something else since you defined it?",
)
WRONG_SIGNATURE = Mistake(
    "wrong signature", "Keep the `def` line as the lab gave it, with all of its arguments."
)
NOTHING_RETURNED = Mistake(
    "nothing returned",
    "Does the function end with `return`, whichever way it goes? Printing a result is not the "
    "same as returning it.",
)
BORROWED = Mistake(
    "calls queuelab",
    "This exercise asks for your own version. Compare it with queuelab's as much as you like, "
    "but do so outside the function.",
)
ENDLESS = (
    "Look for a loop that never ends: does every pass move towards the stopping condition? If the "
    "loop does end, it is too slow: keep plots, and copies of whole lists, out of it."
)

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_EVENTS_WATCHED = 500  # in each call; watching them all would make a long loop crawl


class Trial:
    """One answer under examination. `rng` is the check's own source of random numbers."""

    def __init__(
        self,
        name: str,
        answer: Any,
        rng: np.random.Generator,
        watchdog: Watchdog,
        draws: bool,
        forbidden: tuple[str, ...],
    ) -> None:
        self.name = name
        self.rng = rng
        self.calls = 0
        self._answer = answer
        self._watchdog = watchdog
        self._draws = draws
        self._forbidden = forbidden
        self._by_keyword = True
        self._borrowed = False
        self._events = 0

    def show(self, case: Case) -> str:
        """Return the call as the student would type it, with long lists cut short."""
        arguments = ", ".join(f"{key}={_brief(value)}" for key, value in case.items())
        return f"{self.name}({arguments})"

    def call(self, case: Case) -> Any:
        """Return what the answer returns for `case`. It gets a copy, which it is free to change."""
        seed = int(self.rng.integers(2**63)) if self._draws else None
        function, modules = self._bind(case, seed), len(sys.modules)
        self.calls += 1
        value = self._run(function, case)
        if len(sys.modules) > modules:  # An import has used up the events that are watched.
            self._run(self._bind(case, seed), case)
        if self._borrowed:
            raise BORROWED.seen(f"{self.name} gets its answer from queuelab.")
        if value is None or value is Ellipsis:
            raise NOTHING_RETURNED.seen(f"{self.show(case)} returned nothing.")
        return value

    def expect(
        self,
        case: Case,
        right: float,
        slips: Iterable[tuple[float, Mistake]],
        otherwise: Mistake,
        tolerance: float = 1e-6,
    ) -> None:
        """Require the number `right`. `slips` pairs known mistakes with the numbers they give."""
        value = number(self.call(case), f"The result of {self.show(case)}")
        close = partial(math.isclose, value, rel_tol=tolerance, abs_tol=1e-12)
        if not close(right):
            mistake = next((mistake for wrong, mistake in slips if close(wrong)), otherwise)
            raise mistake.seen(f"{self.show(case)} gives {value:.7g}; it should give {right:.7g}.")

    def _run(self, function: Callable[[], Any], case: Case) -> Any:
        try:
            return self._watchdog.run(partial(self._watched, function))
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise self._explain(error, case) from None

    def _bind(self, case: Case, seed: int | None) -> Callable[[], Any]:
        """Pass the arguments by name or, if the student has renamed them, in order."""
        arguments = copy.deepcopy(case)
        if self._draws:
            arguments["rng"] = np.random.default_rng(seed)
        if not self.calls:
            if not callable(self._answer):
                kind = type(self._answer).__name__
                raise NOT_A_FUNCTION.seen(f"{self.name} should be a function; its type is {kind}.")
            self._by_keyword = _accepts(self._answer, **arguments)
            if not self._by_keyword and not _accepts(self._answer, *arguments.values()):
                raise WRONG_SIGNATURE.seen(f"{self.name} should take {', '.join(arguments)}.")
        if self._by_keyword:
            return partial(self._answer, **arguments)
        return partial(self._answer, *arguments.values())

    def _watched(self, function: Callable[[], Any]) -> Any:
        profiler = sys.getprofile()
        self._events = 0
        # Held in a variable, because Python 3.11 can free a profiler that it is about to call.
        notice = self._notice
        sys.setprofile(notice)
        try:
            return function()
        finally:
            sys.setprofile(profiler if callable(profiler) else None)

    def _notice(self, frame: FrameType, event: str, argument: Any) -> None:
        """Note a call from the student's code into a forbidden part of queuelab."""
        self._events += 1
        if self._events > _EVENTS_WATCHED:
            sys.setprofile(None)
        if event != "call" or not _module(frame).startswith("queuelab."):
            return
        caller = _module(frame.f_back)
        if caller == __name__ or not caller.startswith(("queuelab.", "importlib", "_frozen")):
            named = frame.f_code.co_name in self._forbidden
            self._borrowed |= named or _module(frame).startswith(self._forbidden)

    def _explain(self, error: BaseException, case: Case) -> Failure:
        place = _students_line(error)
        if isinstance(error, NotImplementedError):
            return NOT_DONE.seen(f"{self.name} is not done yet.")
        if isinstance(error, Stopped | MemoryError):
            advice = f"It was stopped{place or '.'}\n{ENDLESS}"
            evidence = f"{self.show(case)} used up its time or its memory."
            return Mistake("endless loop", advice).seen(evidence)
        kind = type(error).__name__
        said = traceback.format_exception_only(error)[-1].strip()[:300]
        advice = f"The {kind} came{place or ' from your function.'}{hint_for(said)}"
        return Mistake(f"raised {kind}", advice).seen(f"{self.show(case)} raised {said}")


def _accepts(function: Any, /, *positional: Any, **named: Any) -> bool:
    try:
        inspect.signature(function).bind(*positional, **named)
    except (TypeError, ValueError):
        return False
    return True


def _brief(value: Any) -> str:
    return reprlib.repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _module(frame: FrameType | None) -> str:
    return str(frame.f_globals.get("__name__")) if frame else ""


def _students_line(error: BaseException) -> str:
    """Describe the last line that ran outside Python's own library, other packages and ours."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        code = frame.f_code
        library = code.co_filename.startswith((*_LIBRARIES, "<frozen"))
        if not library and not _module(frame).startswith(("queuelab.", "numpy.")):
            text = traceback.FrameSummary(code.co_filename, line, code.co_name).line
            return f" at line {line}, in {code.co_name}" + (f":\n    {text}" if text else ".")
    return ""
