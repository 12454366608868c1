"""The quantiles of a duration, found from its CDF."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._arguments import Floats, floats, scalar_or_array

Cdf = Callable[[Any], Any]


def quantile_at(p: ArrayLike, cdf: Cdf, scale: float, longest: float = math.inf) -> Any:
    """Return the least t ≥ 0 with cdf(t) ≥ p.

    `scale` is a typical duration. `longest` answers p = 1, which rounding would reach too soon.
    """
    levels = floats("p", p)
    for bad in levels[(levels < 0) | (levels > 1)][:1]:
        raise ValueError(f"p must lie from 0 to 1 (write 95% as 0.95), and it is {bad:g}.")
    result = np.where(levels == 1, longest, 0.0)
    # 1 − 0.8 is meant to reach 0.2, and misses only by rounding.
    at_once = cdf(0.0)
    inside = (levels > at_once + min(2e-15, 1e-6 * at_once)) & (levels < 1)
    if inside.any():
        result[inside] = _search(levels[inside], cdf, scale)
    return scalar_or_array(result)


def _search(levels: Floats, cdf: Cdf, scale: float) -> Floats:
    """Bisect until two neighbouring floats are left, so that a jump is found exactly."""
    end = min(scale, 1e300) or 1.0
    while end < math.inf and cdf(end) < levels.max():
        end *= 16
    # Positive floats are in the order of their bits, so no more than 63 halvings are needed.
    low, high = np.zeros(len(levels), np.int64), np.full(len(levels), end).view(np.int64)
    while (high - low).max() > 1:
        middle = high - (high - low) // 2
        enough = cdf(middle.view(float)) >= levels
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high.view(float)
