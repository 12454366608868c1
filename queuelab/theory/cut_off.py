"""Where to stop summing, for a birth–death process known only through its two functions."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from .._arguments import Floats
from .model import UnstableQueueError, spare_share
from .product_form import MOST_STATES, SteadyState, weights

Rates = Callable[[int, int], tuple[Floats, Floats]]
Rate = Callable[[int], float]

# So many states are read one by one before the scouts' word alone is taken for the rest.
_PATIENCE = 16_384
# Past so many states, a tail too small to move any moment is no longer followed to underflow.
_LONG = 131_072


def find_steady_state(rates: Rates, birth: Rate, death: Rate) -> SteadyState:
    """Double the table until what lies past it is nothing, or is known to be geometric."""
    births, deaths = rates(0, 32)
    scouts = _scout(birth, death)
    while births[-1] > 0:
        size = len(births)
        table = weights(births, deaths)
        edge = table[-1] / table.sum()
        ahead = scouts[scouts[:, 0] >= size]
        rising = np.append(births[-2] >= deaths[-1], ahead[:, 1] >= ahead[:, 2])
        seen = np.column_stack([births, deaths])[size // 2 :]
        constant = (np.vstack([seen, ahead[:, 1:]]) == seen[-1]).all()

        if rising.any():  # another hump is coming, or the terms never fall
            if size >= _PATIENCE and rising.all() and scouts[-1, 0] == MOST_STATES:
                raise _diverges(f"births are at least as fast as deaths from state {size:,} on")
        elif constant and (size >= _PATIENCE or (size >= 256 and edge < 1e-30)):
            spare = spare_share(Fraction(births[-1]) / Fraction(deaths[-1]))
            if not spare:
                raise _diverges("births are as fast as deaths")
            return SteadyState(births, deaths, spare)
        elif edge == 0 or (size >= _LONG and edge * size**3 < 1e-13):
            break
        if size == MOST_STATES:
            if edge * size**2 < 1e-9 and not rising[-1]:
                break
            raise _diverges(f"its terms still matter after {size:,} states, which is the limit")
        try:
            more_births, more_deaths = rates(size, min(2 * size, MOST_STATES))
        except OverflowError:
            if edge < 1e-30 and not rising[0]:
                break
            raise _diverges(f"the rates overflow before state {2 * size:,}") from None
        births, deaths = np.append(births, more_births), np.append(deaths, more_deaths)
    return SteadyState(births, deaths)


def _scout(birth: Rate, death: Rate) -> Floats:
    """Return rows (n, birth, death) at states about 4% apart, as far as the rates make sense."""
    rows = []
    with np.errstate(all="ignore"):
        for n in np.geomspace(16, MOST_STATES, 320).round().astype(int).tolist():
            try:
                up, down = float(birth(n)), float(death(n))
            except (ArithmeticError, LookupError, TypeError, ValueError):
                break  # the process may never get here; if it does, the error is raised then
            if not (0 < up < math.inf and 0 <= down < math.inf):
                break
            rows.append((n, up, down))
    return np.array(rows or [(0, 0, 0)], dtype=float)


def _diverges(reason: str) -> UnstableQueueError:
    return UnstableQueueError(
        f"This birth-death process has no steady state that can be found. The series for p0 and "
        f"L does not converge: {reason}. Lower the birth rates, raise the death rates, or give a "
        "cap K."
    )
