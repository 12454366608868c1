"""A chain's distribution at each of some sorted times, by whichever method is cheapest."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy import sparse

from ..._arguments import Floats
from .evolution import (
    FEWEST_VECTORS,
    Budget,
    Step,
    by_squaring,
    krylov_steps,
    squaring_cost,
    step_cost,
    uniformised,
)
from .state_reduction import Plan, Reduction, plan_for

# A function that gives the stationary distribution, or raises ValueError.
Limit = Callable[[], Floats]


def after_steps(p: Floats, P: sparse.csr_array, times: Floats, limit: Limit) -> Floats:
    budget, step = _budget(len(p), times), _stepper(P)
    stepping = float(times[-1]) * step_cost(P)
    if squaring_cost(len(p), 1, times) < min(stepping, budget.left):
        return by_squaring(p, step, 1, times, discrete=True)

    def advance(p: Floats, span: float) -> Floats:
        budget.spend(span * step_cost(P))
        for _ in range(int(span)):
            p = step(p)
        return p

    return _until_settled(p, advance, 100, times, P, limit if stepping > budget.left else None)


def after_times(p: Floats, rates: sparse.csr_array, times: Floats, limit: Limit) -> Floats:
    """In continuous time: square a small chain, or uniformise over a short time.

    Otherwise take long Krylov strides, each of which costs one elimination of the states. Where
    that would not fit in memory, step on until the distribution has settled.
    """
    chain = _Uniformised(rates, _budget(len(p), times))
    stepping, left = chain.cost(times), chain.budget.left
    if squaring_cost(len(p), chain.fastest, times) < min(stepping, left):
        return by_squaring(p, chain.step, chain.fastest, times)
    if stepping < 0.99 * left:  # clear of the limit, whatever the rounding
        return chain.rows(p, times)
    if (plan := plan_for(rates)) is None:
        return _until_settled(p, chain.advance, 1000 / chain.fastest, times, chain.P, limit)
    return _by_strides(p, chain, plan, times)


class _Uniformised:
    """The chain as one that steps by P at the instants of a Poisson process of rate `fastest`."""

    def __init__(self, rates: sparse.csr_array, budget: Budget) -> None:
        out = rates.sum(axis=1)
        self.rates, self.budget, self.fastest = rates, budget, float(out.max())
        self.P = sparse.csr_array((rates + sparse.diags_array(self.fastest - out)) / self.fastest)
        self.step = _stepper(self.P)

    def cost(self, times: Floats) -> float:
        """In seconds. A span takes its mean number of steps, and ten standard deviations."""
        means = [self.fastest * span for span in np.diff(times, prepend=0).tolist()]
        return sum((mean + 10 * math.sqrt(mean) + 25) * step_cost(self.P) for mean in means)

    def advance(self, p: Floats, span: float) -> Floats:
        self.budget.spend(self.cost(np.array([span])))
        return uniformised(p, self.step, self.fastest * span)

    def rows(self, p: Floats, times: Floats) -> Floats:
        return np.array([p := self.advance(p, span) for span in np.diff(times, prepend=0).tolist()])


def _by_strides(p: Floats, chain: _Uniformised, plan: Plan, times: Floats) -> Floats:
    """A stride grows while few Krylov vectors are needed, and shrinks when they run out."""
    budget = chain.budget
    budget.left *= 2  # nothing cheaper is left to try
    one_solve = sum(1e-5 + 2e-9 * len(block) * len(joined) for block, joined in plan)
    elimination = 20 * one_solve + 2e-5 * len(p)
    rows, now, stride, mean, reduction = np.zeros((len(times), len(p))), 0.0, math.inf, 0.0, None

    def resolvent(x: Floats) -> Floats:
        assert reduction is not None
        budget.spend(one_solve)
        return reduction.time_spent(x) / mean

    rows[times == 0] = p
    while now < times[-1]:
        # The start is sharp, so the first stride is not far beyond the first time.
        end = min(now + stride, times[-1], 4 * times[times > now][0] if now == 0 else math.inf)
        end = times[-1] if times[-1] - end < 0.2 * (end - now) else end  # leave no sliver
        due, span = (now < times) & (times <= end), end - now
        stops = np.union1d(times[due], [end]) - now
        if chain.cost(stops) < FEWEST_VECTORS * one_solve or not span:
            budget.spend(one_solve)
            moved, needed = chain.rows(p, stops), 1
        else:
            if not 4 * mean < span < 100 * mean:  # an elimination suits strides of about its size
                budget.spend(elimination)
                mean, reduction = span / 20, None  # frees the old one first
                reduction = Reduction(chain.rates, np.full(len(p), 1 / mean), plan)
            moved, needed = krylov_steps(p, resolvent, stops / mean, budget)
        if not needed:
            stride = span / 3
            continue
        rows[due], p, now = moved[: due.sum()], moved[-1], end
        stride = span * (100 if needed == FEWEST_VECTORS else 2.2 if needed <= 24 else 1)
    return rows


def _until_settled(
    p: Floats,
    advance: Callable[[Floats, float], Floats],
    stride: float,
    times: Floats,
    P: sparse.csr_array,
    limit: Limit | None,
) -> Floats:
    """Stop at a distribution that time leaves unchanged: p can never move away from one."""
    rows, now, stationary = np.zeros((len(times), len(p))), 0.0, None
    with suppress(ValueError):
        stationary = limit() if limit else None
    moving = np.unique(sparse.csr_array(P - sparse.diags_array(P.diagonal())).nonzero()[0])
    for i, time in enumerate(times):
        while now < time:
            p, now = advance(p, min(time - now, stride)), min(time, now + stride)
            p = np.where(p < 1e-250, 0, p) / p.sum()
            if p[moving].sum() < 1e-15 or (
                stationary is not None and np.abs(p - stationary).sum() < 1e-10
            ):
                rows[i:] = p
                return rows
        rows[i] = p
    return rows


def _stepper(P: sparse.csr_array) -> Step:
    transposed = sparse.csr_array(P.T)
    return lambda p: (transposed @ p.T).T


def _budget(size: int, times: Floats) -> Budget:
    return Budget(
        f"Following {size:,} states until t={times[-1]:g} would take too long. Ask about fewer or "
        "earlier times, or use stationary for the long run."
    )
