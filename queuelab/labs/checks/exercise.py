"""One exercise: its cases, its lesson, and the function that examines an answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .isolation import isolated
from .reading import WRONG_SHAPE
from .result import Failure, Result
from .trial import NOT_DONE, Case, Trial
from .watchdog import Watchdog

Examine = Callable[[Trial, list[Case]], None]


@dataclass(frozen=True)
class Exercise:
    examine: Examine
    lesson: str
    cases: Sequence[Case]
    praise: str
    draws: bool
    forbidden: tuple[str, ...]

    def judge(self, answer: Any, cases: Sequence[Mapping[str, Any]] | None) -> Result:
        name = self.examine.__name__
        chosen = self._complete(self.cases if cases is None else cases)
        with isolated() as rng, Watchdog() as watchdog:
            trial = Trial(name, answer, rng, watchdog, self.draws, self.forbidden)
            try:
                self.examine(trial, chosen)
            except Failure as failure:
                return self._refuse(failure)
            except Exception as error:
                if not trial.calls:  # The answer has not run, so the fault is in the cases.
                    raise
                evidence = f"What {name} returned could not be examined ({type(error).__name__})."
                return self._refuse(WRONG_SHAPE.seen(evidence))
        return Result(True, f"Passed. {self.praise}")

    def _complete(self, cases: Any) -> list[Case]:
        """Give each case every argument, in the order of the signature."""
        first = self.cases[0]
        listed = isinstance(cases, Sequence) and all(isinstance(case, Mapping) for case in cases)
        if not listed or not cases:
            raise ValueError(f"cases must be a list of dicts such as [{first}], not {cases!r}.")
        for case in cases:
            if unknown := [key for key in case if key not in first]:
                raise ValueError(f"A case sets {unknown[0]!r}, but may set only {list(first)}.")
        return [{**first, **case} for case in cases]

    def _refuse(self, failure: Failure) -> Result:
        mistake = failure.mistake
        advice = f"{mistake.advice}\nSee lesson {self.lesson[:2]} (lessons/{self.lesson}.ipynb)."
        opening = "" if mistake is NOT_DONE else "Not yet. "
        evidence = f"{failure.evidence}\n" if failure.evidence else ""
        return Result(False, opening + evidence + advice, mistake.label, advice)


def exercise(
    *,
    lesson: str,
    cases: Sequence[Case],
    praise: str,
    draws: bool = False,
    forbidden: tuple[str, ...] = ("queuelab.theory", "queuelab.simulation"),
) -> Callable[[Examine], Exercise]:
    """Make an exercise of `examine(trial, cases)`, which raises `MISTAKE.seen(...)` or returns.

    The function's name is the exercise's. `lesson` is a file name without its ending. The first
    of `cases` lists every argument but `rng`, in order. `praise` follows "Passed." If `draws` is
    true, the answer is also handed `rng`. `forbidden` names the modules or functions of queuelab
    that would do the student's work for them.
    """
    return lambda examine: Exercise(examine, lesson, cases, praise, draws, forbidden)
