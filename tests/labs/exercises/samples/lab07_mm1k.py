"""Right and wrong answers to lab 07.

Every module in this folder is found by the tests and by benchmarks/checks.py. It offers
RIGHT, a list of (exercise, function), and WRONG, a list of (exercise, mistake, function), where
`mistake` is the label that the check must give. Give each function a name with `named`.
"""

import math
import random

import numpy as np
import simpy
from lab_samples import changing, named, slipping

import queuelab as ql


def jump_chain(K=3, lam=4.0, mu=5.0, n0=2, horizon=100.0, rng=None, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    rng = np.random.default_rng(7 if slip == "fixed seed" else rng)
    t, n = 0.0, n0 if slip == "start not cut" else min(n0, K)
    times, states, arrivals, losses = [t], [n], 0, 0
    while t < horizon:
        down = mu if n > 0 or slip == "leaves when empty" else 0.0
        if slip == "many servers":
            down = n * mu
        up = 0.0 if n == K and slip == "no arrivals when full" else lam
        mean, u = 1 / (up + down), rng.random()
        if slip == "rate as mean":
            t += rng.exponential(up + down)
        elif slip == "fixed stays":
            t += mean
        elif slip == "uniform stays":
            t += rng.uniform(0, 2 * mean)
        elif slip == "one uniform":
            t -= mean * math.log(1 - u)
        elif slip == "busy rate when empty":
            t += rng.exponential(1 / (lam + mu))
        elif slip == "means added":
            t += rng.exponential(1 / lam + (1 / mu if n else 0))
        else:
            t += rng.exponential(mean)
        if t > horizon and slip not in ("records past horizon", "counts past horizon"):
            break
        before = n
        if u >= (0.5 if slip == "fair coin" and n else up * mean):
            n -= 1
        elif n < K + (slip == "one place more") - (slip == "one place fewer"):
            arrivals, n = arrivals + 1, n + 1
        else:
            arrivals, losses = arrivals + (slip != "lost not counted"), losses + 1
        if t <= horizon or slip == "records past horizon":
            times.append(t)
            states.append(before if slip == "old state" else n)
        if slip == "returns in the loop" or (slip == "1000 events" and len(times) > 1000):
            break
    return times, states, arrivals, losses


def two_clocks(K=3, lam=4.0, mu=5.0, n0=2, horizon=100.0, rng=None, slip=None):
    """Uses `random`, leaves lost arrivals out of the path, and closes it at the horizon."""
    n = min(n0, K)
    arrival, departure = random.expovariate(lam), random.expovariate(mu) if n else math.inf
    if slip == "no first departure":
        departure = math.inf
    if slip == "first gap inverted":
        arrival = random.expovariate(1 / lam)
    if slip == "first arrival at 0":
        arrival = 0.0
    gap_rate = 1 / lam if slip == "later gaps inverted" else lam
    waking_rate = 1 / mu if slip == "service after idling inverted" else mu
    path, arrivals, losses = [(0, n)], 0, 0
    while (t := min(arrival, departure)) <= horizon:
        if slip == "loop watches arrivals" and arrival > horizon:
            break
        if arrival < departure:
            arrivals, arrival = arrivals + 1, t + random.expovariate(gap_rate)
            if n == K:
                losses += 1
                continue
            n += 1
            if departure == math.inf and slip != "never wakes":
                departure = t + random.expovariate(waking_rate)
        else:
            n -= 1
            departure = t + random.expovariate(mu) if n else math.inf
        path.append((t, n))
    times, states = zip(*path, (horizon, n), strict=True)
    return times, states, arrivals, losses


def uniformised(K=3, lam=4.0, mu=5.0, n0=2, horizon=100.0, rng=None):
    """Returns arrays, with float states and repeats at both ends."""
    ticks = rng.poisson((lam + mu) * horizon)
    times = np.append(0, np.sort(rng.uniform(0, horizon, ticks)))
    arriving = rng.random(ticks) < lam / (lam + mu)
    states = [min(n0, K)]
    for up in arriving.tolist():
        states.append(min(states[-1] + 1, K) if up else max(states[-1] - 1, 0))
    states = np.array(states, dtype=float)
    return times, states, arriving.sum(), np.sum(arriving & (states[:-1] == K))


def by_customer(K=3, lam=4.0, mu=5.0, n0=2, horizon=100.0, rng=None):
    """Uses NumPy's global generator, and prints."""
    draw = np.random.exponential  # noqa: NPY002
    leaving = np.cumsum(draw(1 / mu, min(n0, K))).tolist()
    t, admitted, arrivals = 0.0, [], 0
    while (t := t + draw(1 / lam)) <= horizon:
        arrivals += 1
        if len(leaving) < K or leaving[-K] <= t:
            admitted.append(t)
            leaving.append(max([t, *leaving[-1:]]) + draw(1 / mu))
    events = sorted([(t, 1) for t in admitted] + [(t, -1) for t in leaving if t <= horizon])
    times, steps = zip((0.0, min(n0, K)), *events, strict=True)
    print("arrivals:", arrivals)
    return [list(times), np.cumsum(steps), arrivals, arrivals - len(admitted)]


def processes(K=3, lam=4.0, mu=5.0, n0=2, horizon=100.0, rng=None):
    """Uses SimPy, whose abandoned generators are finalised in the middle of later calls."""
    world = simpy.Environment()
    server = simpy.Resource(world)
    times, states, lost = [0], [min(n0, K)], []

    def record(step):
        times.append(world.now)
        states.append(states[-1] + step)

    def customer():
        with server.request() as turn:
            yield turn
            yield world.timeout(rng.exponential(1 / mu))
        record(-1)

    def door():
        while True:
            yield world.timeout(rng.exponential(1 / lam))
            lost.append(states[-1] == K)
            if not lost[-1]:
                record(+1)
                world.process(customer())

    for process in [door] + [customer] * states[0]:
        world.process(process())
    world.run(horizon)
    return times, states, len(lost), sum(lost)


def clock(factor):
    return changing(
        f"clock times {factor}",
        jump_chain,
        lambda c: dict(lam=c["lam"] * factor, mu=c["mu"] * factor),
    )


def time_steps(K, lam, mu, n0, horizon, rng):
    step = 0.002
    draws = rng.random(int(horizon / step) - 1)
    times, states, arrivals, losses = [0.0], [min(n0, K)], 0, 0
    for tick in np.flatnonzero(draws < (lam + mu) * step):
        up, n = draws[tick] < lam * step, states[-1]
        arrivals, losses = arrivals + up, losses + (up and n == K)
        times.append((tick + 1) * step)
        states.append(min(n + 1, K) if up else max(n - 1, 0))
    return times, states, arrivals, losses


def losses_from_formula(K, lam, mu, n0, horizon, rng):
    times, states, arrivals, losses = jump_chain(K, lam, mu, n0, horizon, rng)
    admitted = arrivals - losses
    losses = round(admitted * (lam / mu) ** K / sum((lam / mu) ** n for n in range(K)))
    return times, states, admitted + losses, losses


def losses_from_time_full(K, lam, mu, n0, horizon, rng):
    times, states, arrivals, losses = jump_chain(K, lam, mu, n0, horizon, rng)
    expected = round(lam * np.diff(times, append=horizon) @ np.equal(states, K))
    return times, states, arrivals - losses + expected, expected


def arrivals_from_rate(K, lam, mu, n0, horizon, rng):
    times, states, _, losses = jump_chain(K, lam, mu, n0, horizon, rng)
    return times, states, round(lam * horizon), losses


def altered(name, change):
    """Spoil the result of a right run."""
    return named(name, lambda **case: change(*jump_chain(**case)))


def borrowed(K, lam, mu, n0, horizon, rng):
    path = ql.simulate_path(ql.MM1K(lam, mu, K), horizon, n0=min(n0, K), seed=rng)
    return path.times, path.states, path.arrivals, path.losses


RIGHT = [
    ("mm1k", jump_chain),
    ("mm1k", two_clocks),
    ("mm1k", uniformised),
    ("mm1k", by_customer),
    ("mm1k", processes),
    ("estimate_loss", named("plain", lambda arrivals, losses: losses / arrivals)),
    ("estimate_loss", named("renamed", lambda came, lost: 1 - np.float64(came - lost) / came)),
]

WRONG = [
    ("mm1k", "rate used as mean", slipping(jump_chain, "rate as mean")),
    (
        "mm1k",
        "rate used as mean",
        changing("both clocks", jump_chain, lambda c: dict(lam=1 / c["lam"], mu=1 / c["mu"])),
    ),
    (
        "mm1k",
        "rate used as mean",
        changing("lam only", two_clocks, lambda c: dict(lam=1 / c["lam"])),
    ),
    ("mm1k", "rate used as mean", changing("mu only", two_clocks, lambda c: dict(mu=1 / c["mu"]))),
    ("mm1k", "nobody served at the start", slipping(two_clocks, "no first departure")),
    ("mm1k", "K off by one", slipping(jump_chain, "one place more")),
    ("mm1k", "K off by one", slipping(jump_chain, "one place fewer")),
    ("mm1k", "lost customer not counted as an arrival", slipping(jump_chain, "lost not counted")),
    ("mm1k", "departure from an empty system", slipping(jump_chain, "leaves when empty")),
    ("mm1k", "start above K", slipping(jump_chain, "start not cut")),
    ("mm1k", "event past the horizon", slipping(jump_chain, "records past horizon")),
    ("mm1k", "event past the horizon", slipping(jump_chain, "counts past horizon")),
    ("mm1k", "clock runs fast", clock(1.1)),
    ("mm1k", "clock runs slow", clock(0.9)),
    ("mm1k", "times not exponential", slipping(jump_chain, "fixed stays")),
    ("mm1k", "times not exponential", slipping(jump_chain, "uniform stays")),
    ("mm1k", "one draw used twice", slipping(jump_chain, "one uniform")),
    ("mm1k", "same run every time", slipping(jump_chain, "fixed seed")),
    ("mm1k", "wrong rate when empty", slipping(jump_chain, "busy rate when empty")),
    ("mm1k", "wrong service rate", slipping(jump_chain, "many servers")),
    ("mm1k", "losses not counted", slipping(jump_chain, "no arrivals when full")),
    (
        "mm1k",
        "rates swapped",
        changing("swapped", jump_chain, lambda c: dict(lam=c["mu"], mu=c["lam"])),
    ),
    ("mm1k", "wrong start", changing("K always 3", jump_chain, lambda c: dict(K=3))),
    ("mm1k", "wrong arrival rate", changing("lam always 4", jump_chain, lambda c: dict(lam=4))),
    ("mm1k", "wrong service rate", changing("mu always 5", jump_chain, lambda c: dict(mu=5))),
    ("mm1k", "wrong start", changing("n0 always 2", jump_chain, lambda c: dict(n0=2))),
    (
        "mm1k",
        "quiet at the end",
        changing("at 90%", jump_chain, lambda c: dict(horizon=0.9 * c["horizon"])),
    ),
    ("mm1k", "fixed time steps", time_steps),
    ("mm1k", "losses disagree with the path", losses_from_formula),
    ("mm1k", "losses disagree with the path", losses_from_time_full),
    ("mm1k", "counts disagree with the path", arrivals_from_rate),
    ("mm1k", "calls queuelab", borrowed),
    ("mm1k", "quiet at the end", slipping(two_clocks, "first gap inverted")),
    ("mm1k", "times not exponential", slipping(two_clocks, "later gaps inverted")),
    ("mm1k", "quiet at the end", slipping(two_clocks, "service after idling inverted")),
    ("mm1k", "event at time 0", slipping(two_clocks, "first arrival at 0")),
    ("mm1k", "last departures missing", slipping(two_clocks, "loop watches arrivals")),
    ("mm1k", "departures stop", slipping(two_clocks, "never wakes")),
    ("mm1k", "clock runs slow", slipping(jump_chain, "means added")),
    ("mm1k", "wrong probability of an arrival", slipping(jump_chain, "fair coin")),
    ("mm1k", "state recorded too soon", slipping(jump_chain, "old state")),
    ("mm1k", "one event only", slipping(jump_chain, "returns in the loop")),
    ("mm1k", "quiet at the end", slipping(jump_chain, "1000 events")),
    ("mm1k", "whole-number times", altered("floor", lambda t, *rest: (np.floor(t), *rest))),
    ("mm1k", "counts swapped", altered("losses first", lambda t, s, a, b: (t, s, b, a))),
    ("mm1k", "losses not counted", altered("no losses", lambda t, s, a, b: (t, s, a, 0))),
    ("mm1k", "start counted", altered("from n0", lambda t, s, a, b: (t, s, a + s[0], b))),
    (
        "mm1k",
        "more steps and losses than arrivals",
        altered("on filling", lambda t, s, a, b: (t, s, a, s.count(max(s)))),
    ),
    (
        "mm1k",
        "departures counted as arrivals",
        altered("all events", lambda t, s, a, b: (t, s, len(t) - 1, b)),
    ),
    ("estimate_loss", "divided by the admitted", named("minus", lambda a, b: b / (a - b))),
    ("estimate_loss", "losses counted twice", named("plus", lambda a, b: b / (a + b))),
    ("estimate_loss", "wrong value", named("complement", lambda a, b: 1 - b / a)),
    ("estimate_loss", "wrong value", named("inverse", lambda a, b: a / b)),
    ("estimate_loss", "wrong value", named("times 100", lambda a, b: 100 * b / a)),
    ("estimate_loss", "wrong value", named("floor division", lambda a, b: b // a)),
    ("estimate_loss", "wrong value", named("always a half", lambda a, b: 0.5)),
]
