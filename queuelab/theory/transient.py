"""The distribution of a birth–death process at a given time, from a given start."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import MOST_VALUES, Floats, floats
from .numerics.evolution import Budget, Step, by_squaring, squaring_cost, uniformised
from .numerics.stiff_steps import long_steps, step_cost
from .product_form import Rates, too_many_states, weights, weights_above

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
    budget = Budget(
        f"Following this process until t={horizon:g} would take too long. Ask about fewer or "
        "earlier times, or use pmf for the steady state.",
        seconds=14,
    )
    while True:
        if size > _MOST_STATES:
            what = f"The distribution at t={horizon:g} from n0={n0}"
            raise too_many_states(what, "Ask about an earlier time, or simulate.", _MOST_STATES)
        if times.size * max(size, K or 0) > MOST_VALUES:
            raise too_many_states("The answer", "Lower K, or ask about fewer times.", MOST_VALUES)
        births, deaths = rates(0, size, n0)
        closed = births[-1] == 0 or len(births) - 1 == K
        laws = _on_table(births, deaths, closed, n0, moments, budget)
        if laws is not None:
            break
        # Long steps cost no more on a longer table, so for one time it may grow faster.
        growth = 8 if size - n0 > 4000 and len(moments) == 1 else 2
        size = size + 1 if size == _MOST_STATES else min(n0 + growth * (size - n0), _MOST_STATES)

    if K is None:
        blocks = np.array_split(laws[:, ::-1], 1 + laws.size // 2**21)
        tails = np.max([block.cumsum(axis=1).max(axis=0, initial=0) for block in blocks], axis=0)
        width = max(n0 + _MARGIN, int(np.count_nonzero(tails > _NEGLIGIBLE / 100)))
    else:
        width = K + 1
    result = np.zeros((times.size, width))
    for row, moment in zip(result, order, strict=True):
        row[: laws.shape[1]] = laws[moment, :width]
    return result.reshape(*times.shape, width)


def _on_table(
    births: Floats, deaths: Floats, closed: bool, n0: int, moments: Floats, budget: Budget
) -> Floats | None:
    """The distribution at each of the sorted `moments`, or None if the table is too short."""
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
    full = math.inf if closed else _NEGLIGIBLE / 10
    early, fastest = moments[~settled], float((births + deaths).max())
    if not (fastest and early.any()):
        laws[~settled] = law
        return laws

    size, step, spans = len(law), _stepper(births, deaths), np.diff(early, prepend=0).tolist()
    stepping = [(fastest * span + 30) * (5e-6 + 3e-9 * size) for span in spans]
    striding = step_cost(min(size, 30_000)) * (2 + 60 / math.sqrt(len(spans)))
    one_by_one, all_steps = sum(min(cost, striding) for cost in stepping), sum(stepping)
    # Squaring is the most exact for a long time, so it has the benefit of any doubt.
    if squaring_cost(size, fastest, early) < max(one_by_one, min(all_steps, 0.5)):
        if not closed and by_squaring(law, step, fastest, early[-1:])[0, -1] > full:
            return None
        for first in range(0, len(early), block := 2**24 // size):
            some = early[first : first + block]
            laws[first : first + len(some)] = by_squaring(law, step, fastest, some)
        return laws
    for i, (span, cost) in enumerate(zip(spans, stepping, strict=True)):
        if cost < striding or all_steps < 0.5:
            laws[i] = law = uniformised(law, step, fastest * span)
        else:
            laws[i] = law = long_steps(law, births, deaths, span, budget, full)
        if law[-1] > full:
            return None
    return laws


def _settling_time(births: Floats, deaths: Floats, n0: int) -> float:
    """A time by which the steady state is reached: the distance is under exp(−γt) / √π(n0)."""
    from scipy.linalg import eigvalsh_tridiagonal

    up, down = births[:-1], deaths[1:]
    if not (up.all() and down.all()):
        return math.inf
    beside = np.sqrt(up) * np.sqrt(down)
    gamma = eigvalsh_tridiagonal(births + deaths, beside, select="i", select_range=(1, 1))[0]
    gamma -= 1e-14 * (births + deaths).max()  # what rounding may have added
    logs = np.append(0, np.cumsum(np.log(up) - np.log(down)))
    return (40 + (np.logaddexp.reduce(logs) - logs[n0]) / 2) / gamma if gamma > 0 else math.inf


def _stepper(births: Floats, deaths: Floats) -> Step:
    """One tick of a Poisson clock that drives every jump."""
    fastest = (births + deaths).max()
    up, down = births[:-1] / fastest, deaths[1:] / fastest
    stay = (fastest - (births + deaths)) / fastest

    def step(law: Floats) -> Floats:
        moved = law * stay
        moved[..., 1:] += law[..., :-1] * up
        moved[..., :-1] += law[..., 1:] * down
        return moved

    return step
