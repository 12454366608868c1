"""Checks on arguments, made at the door. Each error names the parameter and its value."""

import math
import numbers
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
Floats: TypeAlias = NDArray[np.float64]

# The most numbers that one call will draw or keep in one array: 800 MB of them.
MOST_VALUES = 100_000_000


def finite(name: str, value: Any) -> float:
    """Return `value` as a float, provided that it is one finite number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    return float(value)


def nonnegative(name: str, value: Any) -> float:
    number = finite(name, value)
    if number < 0:
        raise ValueError(f"{name} cannot be negative, and it is {value}.")
    return number


def positive(name: str, value: Any) -> float:
    number = finite(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, and it is {value}.")
    return number


def fraction(name: str, value: Any) -> float:
    """Return a number that lies strictly between 0 and 1."""
    number = finite(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie between 0 and 1 (write 5% as 0.05), and it is {value}.")
    return number


def whole(name: str, value: Any, minimum: int = 0) -> int:
    """Return `value` as an int. A whole float, such as 3.0, will do."""
    if not finite(name, value).is_integer():
        raise ValueError(f"{name} must be a whole number, and it is {value}.")
    if value < minimum:
        raise ValueError(f"{name} must be at least {minimum}, and it is {value}.")
    return int(value)


def floats(name: str, values: ArrayLike) -> Floats:
    """Return a scalar or an array as an array of floats, of the same shape and free of NaN."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers only: {error}.") from None
    if np.isnan(array).any():
        raise ValueError(f"{name} holds NaN or None where a number should be.")
    return array


def scalar_or_array(result: ArrayLike) -> Any:
    """Give a plain float to whoever asked about one point, and an array to the rest."""
    array = np.asarray(result)
    return array.item() if array.ndim == 0 else array


def generator(seed: Seed) -> np.random.Generator:
    """Return the random stream that `seed` stands for. Global random state is never used."""
    if isinstance(seed, numbers.Real):
        return np.random.default_rng(whole("seed", seed))
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be an int, a SeedSequence, a Generator or None, not {seed!r}."
        ) from None
