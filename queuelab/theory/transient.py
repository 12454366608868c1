"""The law of a birth–death process at a given time, from a given start."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import MOST_VALUES, Floats, floats
from .product_form import Rates, too_many_states, weights, weights_above
from .waiting import poisson_window

_MOST_STATES = 250_000
_NEGLIGIBLE = 1e-14
_MARGIN = 80  # the fewest states from n0 on in a table with no cap


def transient_law(rates: Rates, K: int | None, t: ArrayLike, n0: int) -> Floats:
    """Solve on a table whose top state is a trap, and enlarge it until the trap stays empty."""
    times = floats("t", t)
    for bad in times[(times < 0) | np.isinf(times)][:1]:
        raise ValueError(f"t must be finite and not negative, and it is {bad}.")
    moments, order = np.unique(times.ravel(), return_inverse=True)
    horizon = moments.max(initial=0)
    size = K + 1 if K is not None and K < 256 else n0 + _MARGIN
    while True:
        if size > _MOST_STATES:
            what = f"The law at t={horizon:g} from n0={n0}"
            raise too_many_states(what, "Ask about an earlier time, or simulate.", _MOST_STATES)
        if times.size * max(size, K or 0) > MOST_VALUES:
            raise too_many_states("The answer", "Lower K, or ask about fewer times.", MOST_VALUES)
        births, deaths = rates(0, size, n0)
        closed = births[-1] == 0 or len(births) - 1 == K
        laws = _on_table(births, deaths, closed, n0, moments)
        if laws is not None:
            break
        size = size + 1 if size == _MOST_STATES else min(n0 + 2 * (size - n0), _MOST_STATES)

    if K is None:
        tails = np.cumsum(laws[:, ::-1], axis=1).max(axis=0, initial=0)
        width = max(n0 + _MARGIN, int(np.count_nonzero(tails > _NEGLIGIBLE / 100)))
    else:
        width = K + 1
    laws = np.pad(laws[:, :width], ((0, 0), (0, max(width - laws.shape[1], 0))))
    return laws[order].reshape(*times.shape, width)


def _on_table(
    births: Floats, deaths: Floats, closed: bool, n0: int, moments: Floats
) -> Floats | None:
    """The law at each of the sorted `moments`, or None if the table is too short for them."""
    horizon, drift = float(moments.max(initial=0)), births[n0:] - deaths[n0:]
    if not closed and (drift > 1e-300).all() and (1 / drift).sum() < horizon:
        return None  # the mean drift alone would cross the table
    births = np.append(births[:-1], 0)
    laws = np.zeros((len(moments), len(births)))

    long = horizon * float((births + deaths).max()) > 2e4
    settled = moments > (_settling_time(births, deaths, n0) if long else math.inf)
    if settled.any():
        if not closed and weights_above(births, deaths, n0)[-1] > 1e-20:
            return None
        steady = weights(births, deaths)
        laws[settled] = steady / steady.sum()

    deaths = deaths if closed else np.append(deaths[:-1], 0)
    law = np.zeros(len(births))
    law[n0] = 1
    for i, span in enumerate(np.diff(moments[~settled], prepend=0).tolist()):
        laws[i] = law = _advance(law, births, deaths, span)
        if not closed and law[-1] > _NEGLIGIBLE / 10:
            return None
    return laws


def _settling_time(births: Floats, deaths: Floats, n0: int) -> float:
    """A time after which the law is the steady one: they differ by under exp(−γt) / √π(n0)."""
    from scipy.linalg import eigvalsh_tridiagonal

    up, down = births[:-1], deaths[1:]
    if not (up.all() and down.all()):
        return math.inf
    beside = np.sqrt(up) * np.sqrt(down)
    gamma = eigvalsh_tridiagonal(births + deaths, beside, select="i", select_range=(1, 1))[0]
    gamma -= 1e-14 * (births + deaths).max()  # what rounding may have added
    logs = np.append(0, np.cumsum(np.log(up) - np.log(down)))
    return (40 + (np.logaddexp.reduce(logs) - logs[n0]) / 2) / gamma if gamma > 0 else math.inf


def _advance(law: Floats, births: Floats, deaths: Floats, span: float) -> Floats:
    """Move a law on by `span`, in whichever of three ways is cheapest."""
    size, fastest = len(law), float((births + deaths).max())
    if span == 0 or fastest == 0:
        return law
    halvings = max(math.ceil(math.log2(fastest) + math.log2(span)), 0)
    # Rough costs, in microseconds.
    stepping = (fastest * span + 30) * (5 + size / 300)
    squaring = 200 + size**2 / 8 + halvings * (15 + size**3 / 15_000)
    if min(stepping, squaring) > 1e6 + 300 * size:
        return _integrate(law, births, deaths, span)
    if stepping <= squaring:
        return _uniformise(law, births, deaths, span)
    matrix = _uniformise(np.eye(size), births, deaths, math.ldexp(span, -halvings))
    for _ in range(halvings):
        matrix[matrix < 1e-150] = 0  # subnormal products are very slow
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=1, keepdims=True)
    return law @ matrix


def _uniformise(law: Floats, births: Floats, deaths: Floats, span: float) -> Floats:
    """Let one Poisson clock drive every jump. No term is negative, so nothing cancels."""
    fastest = (births + deaths).max()
    up, down = births[:-1] / fastest, deaths[1:] / fastest
    stay = (fastest - (births + deaths)) / fastest
    ticks, chances = poisson_window(fastest * span)
    total = np.zeros(law.shape)
    for chance in [0.0] * ticks[0] + chances.tolist():
        if chance:
            total += chance * law
        moved = law * stay
        moved[..., 1:] += law[..., :-1] * up
        moved[..., :-1] += law[..., 1:] * down
        law = moved
    return total / total.sum(axis=-1, keepdims=True)


def _integrate(law: Floats, births: Floats, deaths: Floats, span: float) -> Floats:
    """Hand the forward equations to a stiff solver, for many states and a long time."""
    from scipy.integrate import ODEintWarning, odeint

    def slope(p: Floats, _: float) -> Floats:
        flow = births[:-1] * p[:-1] - deaths[1:] * p[1:]
        return -np.diff(flow, prepend=0, append=0)

    bands = np.array([deaths, -(births + deaths), births])
    accuracy = {"rtol": 1e-11, "atol": 1e-17, "mxstep": 10**6}
    with warnings.catch_warnings(action="error", category=ODEintWarning):
        try:
            solution = odeint(slope, law, [0, span], Dfun=lambda *_: bands, ml=1, mu=1, **accuracy)
        except ODEintWarning:
            raise ValueError(
                f"t={span:g} is too far ahead to follow over {len(law):,} states. Ask about an "
                "earlier time, or use pmf for the steady state."
            ) from None
    law = np.maximum(solution[-1], 0)
    return law / law.sum()
