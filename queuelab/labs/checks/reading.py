"""Read what an answer returned. Lists, tuples and arrays are all welcome, and so are 3 and 3.0.

`what` names the value at the start of a sentence, as in "The list of times".
"""

import math
import numbers
from decimal import Decimal
from typing import Any

import numpy as np

from ..._arguments import Floats
from .result import Mistake

WRONG_SHAPE = Mistake(
    "wrong shape", "Compare your `return` line with the lab: what comes back, and in what order?"
)
NOT_FINITE = Mistake(
    "not a finite number",
    "Look for a division by zero, the logarithm or root of a negative number, or a number that "
    "grew too large for a float.",
)


def parts(value: Any, what: str, names: tuple[str, ...]) -> tuple[Any, ...]:
    """Return one item for each of `names`."""
    listed = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim > 0)
    if not listed or len(value) != len(names):
        raise WRONG_SHAPE.seen(f"{what} should be ({', '.join(names)}), but is {_kind(value)}.")
    return tuple(value)


def number(value: Any, what: str) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real | Decimal):
        raise WRONG_SHAPE.seen(f"{what} should be one number, but is {_kind(value)}.")
    if not math.isfinite(value):
        raise NOT_FINITE.seen(f"{what} is {value}.")
    return float(value)


def count(value: Any, what: str) -> int:
    result = number(value, what)
    if result < 0 or not result.is_integer():
        raise WRONG_SHAPE.seen(f"{what} should be a whole number, 0 or more, but is {result:g}.")
    return int(result)


def array(value: Any, what: str, length: int | None = None) -> Floats:
    """Return a flat array of finite numbers, which must have `length` of them if that is given."""
    try:
        result = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise WRONG_SHAPE.seen(f"{what} should hold plain numbers only, in a flat list.") from None
    if result.ndim != 1 or length not in (None, len(result)):
        wanted = "numbers" if length is None else f"{length} numbers"
        raise WRONG_SHAPE.seen(f"{what} should be a flat list of {wanted}, but is {_kind(value)}.")
    if not np.isfinite(result).all():
        raise NOT_FINITE.seen(f"{what} holds {result[~np.isfinite(result)][0]}.")
    return result


def _kind(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    if isinstance(value, tuple | list):
        return f"a {type(value).__name__} of length {len(value)}"
    return "one number" if isinstance(value, numbers.Real) else f"of type {type(value).__name__}"
