"""Who is served when: one plain loop for each kind of discipline, and two fast paths.

Every loop takes the arrivals in order, and first lets go everyone who has finished by that
instant. One last arrival, at infinity, empties the system. The loops read and write arrays
through memoryviews, which deal in plain floats without a list's 32 bytes for each.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sized
from heapq import heappop, heappush, heapreplace
from itertools import chain
from math import inf, isnan, nan
from typing import Any, NamedTuple

import numpy as np

from .._arguments import Floats

_BLOCK = 16_384  # customers at a time: few enough to stay in the processor's cache


class Line(NamedTuple):
    """The customers who are waiting, by number, and the rule for who goes next."""

    waiting: Sized
    join: Callable[[int], None]
    call_next: Callable[[], int]


def oldest_first() -> Line:
    waiting: deque[int] = deque()
    return Line(waiting, waiting.append, waiting.popleft)


def newest_first() -> Line:
    waiting: list[int] = []
    return Line(waiting, waiting.append, waiting.pop)


def lowest_first(keys: Floats) -> Line:
    """Serve the lowest key first, and equal keys in order of arrival."""
    order = keys.argsort(kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    rank_of, customer_at = _view(ranks), _view(order)
    waiting: list[int] = []
    return Line(
        waiting, lambda i: heappush(waiting, rank_of[i]), lambda: customer_at[heappop(waiting)]
    )


def by_lot(draws: Floats) -> Line:
    """Draw afresh each time. One ticket for each customer would leave the unlucky stuck."""
    waiting: list[int] = []
    uniforms = iter(_view(draws))

    def call_next() -> int:
        k = int(next(uniforms) * len(waiting))
        waiting[k], waiting[-1] = waiting[-1], waiting[k]
        return waiting.pop()

    return Line(waiting, waiting.append, call_next)


def starts_in_turn(arrival: Floats, service: Floats, c: int, K: float, line: Line) -> Floats:
    """Return when each service starts, if none is ever interrupted. NaN marks the lost."""
    starts = np.full(len(arrival), nan)
    start, needs = _view(starts), _view(service)
    waiting, join, call_next = line
    room = K - c
    free_at = _idle_servers(c, len(arrival))
    for i, now in _arrivals(arrival):
        while waiting and free_at[0] <= now:
            j = call_next()
            start[j] = free_at[0]
            heapreplace(free_at, free_at[0] + needs[j])
        if now == inf:
            break
        if free_at[0] <= now:
            start[i] = now
            heapreplace(free_at, now + needs[i])
        elif len(waiting) < room:
            join(i)
    return starts


def starts_in_order(arrival: Floats, service: Floats, c: int) -> Floats:
    """A fast path for arrival order and no cap: each customer books the server first free."""
    free_at = _idle_servers(c, len(arrival))
    booked = (
        heapreplace(free_at, (now if now > free_at[0] else free_at[0]) + need)
        for now, need in zip(_view(arrival), _view(service), strict=True)
    )
    starts = np.fromiter(booked, dtype=float, count=len(arrival))
    return np.maximum(starts, arrival, out=starts)


def waits_for_one_server(arrival: Floats, service: Floats) -> Floats:
    """A fast path for one server, arrival order and no cap: Lindley's recursion with no loop.

    Each wait is max(0, the previous wait + the previous service − the gap between the two).
    That is the height of a random walk above its lowest point so far.
    """
    waits = np.zeros(len(arrival))
    # Each block starts its walk afresh, so rounding errors do not grow with the run.
    for first in range(0, len(arrival) - 1, _BLOCK):
        block = slice(first, first + _BLOCK + 1)
        instants, walk = arrival[block], waits[block]
        carried = walk[0]
        # Summed in this order, a departure that meets an arrival gives a step of exactly 0.
        np.add(instants[:-1], service[block][:-1], out=walk[1:])
        walk[1:] -= instants[1:]
        np.cumsum(walk, out=walk)
        walk[0] = -0.0
        walk -= _lowest_so_far(walk)
        walk[0] = carried
    return waits


def _lowest_so_far(walk: Floats) -> Floats:
    """Do what np.minimum.accumulate does, in a third of the time, for a walk that starts at −0.0.

    Read as unsigned integers, the bits of a negative float exceed those of any float above it.
    """
    return np.maximum.accumulate(walk.view(np.uint64)).view(np.float64)


def shortest_remaining(arrival: Floats, service: Floats, K: float) -> tuple[Floats, Floats]:
    """Return starts and departures when the one server always works on the least work left."""
    starts, departures = np.full((2, len(arrival)), nan)
    start, departure, needs = _view(starts), _view(departures), _view(service)
    waiting: list[tuple[float, int]] = []  # a heap of (work left, customer)
    serving, done_at = None, 0.0
    for i, now in _arrivals(arrival):
        while serving is not None and done_at <= now:
            departure[serving] = done_at
            serving = None
            if waiting:
                left, serving = heappop(waiting)
                if isnan(start[serving]):
                    start[serving] = done_at
                done_at += left
        if now == inf:
            break
        if serving is not None:
            if len(waiting) + 1 >= K:
                continue
            if now + needs[i] >= done_at:
                heappush(waiting, (needs[i], i))
                continue
            heappush(waiting, (done_at - now, serving))
            if start[serving] == now:  # pushed aside before getting any service
                start[serving] = nan
        serving, start[i], done_at = i, now, now + needs[i]
    return starts, departures


def departures_when_sharing(arrival: Floats, service: Floats, K: float) -> Floats:
    """Return the departures when one server is shared equally by all who are present.

    Everyone gains service at the same speed, so one meter does for all: a customer leaves when
    it has risen by their service time. No arrival has to update the others.
    """
    departures = np.full(len(arrival), nan)
    departure, needs = _view(departures), _view(service)
    present: list[tuple[float, int]] = []  # a heap of (reading at which to leave, customer)
    meter = read_at = 0.0
    for i, now in _arrivals(arrival):
        while present and (leaves := read_at + (present[0][0] - meter) * len(present)) <= now:
            meter, j = heappop(present)
            departure[j] = read_at = leaves
        if now == inf:
            break
        if len(present) < K:
            # The min keeps rounding from carrying the meter past someone who is still here.
            meter = min(meter + (now - read_at) / len(present), present[0][0]) if present else 0.0
            read_at = now
            heappush(present, (meter + needs[i], i))
    return departures


def _idle_servers(c: int, customers: int) -> list[float]:
    """Return a heap of the instants at which the servers are next free."""
    return [0.0] * min(c, customers + 1)


def _arrivals(arrival: Floats) -> Iterator[tuple[int, float]]:
    return enumerate(chain(_view(arrival), [inf]))


def _view(array: np.ndarray) -> Any:
    return array.data
