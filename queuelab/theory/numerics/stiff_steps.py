"""Follow a birth–death process through very many jumps, in a few long steps.

Each step multiplies the distribution by Padé's approximation to exp(Qh), one pair of poles at a
time, on just the states that have some probability.
"""

import math

import numpy as np

from ..._arguments import Floats
from .evolution import Budget, pade

_DEGREE = 16


def step_cost(size: int) -> float:
    """Rough seconds for one step and its check."""
    return 1e-3 + 1.5e-6 * size


def long_steps(
    p: Floats, births: Floats, deaths: Floats, span: float, budget: Budget, full: float
) -> Floats:
    """Move p on by `span`. Stop early if the top state's probability passes `full`.

    Each step is checked against two steps of half its length.
    """
    p, stride, margin = p.copy(), span, 64 + int(np.count_nonzero(p > 1e-24)) // 8
    growth, start = 2.5, span
    while span > 0 and p[-1] <= full:
        held = np.flatnonzero(p > 1e-24)
        low, high = max(held[0] - margin, 0), min(held[-1] + 1 + margin, len(p))
        up, down, h = births[low:high].copy(), deaths[low:high].copy(), min(stride, span)
        # The ends of the window are traps, so that they show whether it is wide enough.
        ends = [end for end, cut in ((0, low > 0), (-1, high < len(p))) if cut]
        up[-1] = down[0] = up[ends] = down[ends] = 0
        budget.spend(step_cost(high - low))
        with np.errstate(all="ignore"):
            once = _step(p[low:high], up * h, down * h)
            twice = _step(_step(p[low:high], up * h / 2, down * h / 2), up * h / 2, down * h / 2)
            error = np.abs(once - twice).sum()
        if not error < 1e-11:
            stride = h / (1.5 if error < 1e-6 else 4)
            growth = growth if span == start else 1.2  # the limit has been found
        elif abs(twice[ends]).sum() > 1e-19:
            margin *= 2
        else:
            p[:], twice = 0, np.where(twice > 1e-100, twice, 0)
            p[low:high] = twice / twice.sum()
            span, stride = span - h, h * (growth if error < 1e-13 else 1.03)
            margin = math.ceil(0.97 * margin)
    return p


def _step(p: Floats, up: Floats, down: Floats) -> Floats:
    from scipy.linalg.lapack import zgttrf, zgttrs

    zeros, poles = pade(_DEGREE)
    zeros, poles = zeros[zeros.imag >= 0], poles[poles.imag > 0]
    p, stiff = p + 1e-150, (up + down).max() > 1e4  # subnormals are very slow
    for zero, pole in zip(
        zeros[np.argsort(zeros.imag)], poles[np.argsort(poles.imag)], strict=True
    ):
        *factors, _ = zgttrf(-up[:-1], pole + up + down, -down[1:])
        x = zgttrs(*factors, pole * p)[0]
        if stiff:  # the diagonal has rounded part of the pole away, which net flows do not
            flow = up[:-1] * x[:-1] - down[1:] * x[1:]
            x += zgttrs(*factors, pole * (p - x) - np.diff(flow, prepend=0, append=0))[0]
        above = (1 - pole / zero) * (1 - pole / zero.conjugate() if zero.imag else 1)
        weight = 2 * above / (1 - pole / pole.conjugate())
        p = p + (weight * (x - p)).real
    return p
