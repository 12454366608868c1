"""Examine an answer that returns several numbers, each with mistakes of its own."""

import math
import numbers
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from .reading import number, parts
from .result import Mistake
from .trial import Case, Trial

WRONG_ORDER = Mistake(
    "wrong order", "The numbers are right, but they have changed places in your `return` line."
)


class Wanted(NamedTuple):
    """One of the numbers. `slips` pairs known mistakes with what they give in place of `right`."""

    name: str
    right: float
    slips: Sequence[tuple[float, Mistake]]
    otherwise: Mistake


def expect_several(trial: Trial, case: Case, wanted: Sequence[Wanted]) -> None:
    """Require each of the numbers in turn. One may be infinite only if the right one is."""
    call = trial.show(case)
    items = parts(trial.call(case), f"The result of {call}", tuple(each.name for each in wanted))
    close = partial(math.isclose, rel_tol=1e-6, abs_tol=1e-12)
    for item, other, (name, right, slips, otherwise) in zip(
        items, reversed(items), wanted, strict=True
    ):
        if right == math.inf and isinstance(item, numbers.Real) and item == right:
            continue
        value = number(item, f"The {name} from {call}")
        if not close(value, right):
            mistake = next((mistake for wrong, mistake in slips if close(value, wrong)), otherwise)
            if isinstance(other, numbers.Real) and close(other, right):
                if close(value, wanted[-1].right):
                    mistake = WRONG_ORDER
            raise mistake.seen(f"{call} gives {name} = {value:.7g}; it should be {right:.7g}.")
