"""Right and wrong answers to lab 15."""

import math
import statistics

import numpy as np
from lab_samples import changing, named, slipping
from scipy.special import ndtri, stdtrit

import queuelab as ql


def steady(births, deaths):
    weights = np.cumprod(np.append(1, births[:-1] / deaths[1:]))
    return weights / weights.sum()


def sums(births, deaths, k, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    pi, n = steady(births, deaths), np.arange(len(births))
    p = pi[k] if slip == "only state k" else pi[k:].sum()
    terms = (n - n @ pi if slip == "f is the state" else (n >= k) - p) * pi
    D = np.cumsum(terms)
    if slip != "all from the left":
        mode = -1 if slip == "all from the right" else pi.argmax()
        D = np.where(n <= mode, D, -np.append(np.cumsum(terms[::-1])[-2::-1], 0))
    each = (abs(D) if slip == "not squared" else D**2) / (pi if slip == "no rate" else births * pi)
    total = each.sum() if slip == "last state too" else each[:-1].sum()
    return p, {"no 2": total, "one reading": p * (1 - p)}.get(slip, 2 * total)


def recursion(births, deaths, k):
    pi = steady(births, deaths).tolist()
    p, x, s = sum(pi[k:]), [0.0], 0.0
    for j in range(len(pi) - 1):
        s -= ((j >= k) - p) * pi[j]
        x.append((births[j] * x[j] + s) / deaths[j + 1])
    return [p, 2 * (sum(x[k:]) - sum(x) * p)]


def matrix(births, deaths, k):
    Q = np.diag(births[:-1], 1) + np.diag(deaths[1:], -1) - np.diag(births + deaths)
    pi, f = steady(births, deaths), np.arange(len(births)) >= k
    centred = f - pi @ f
    return np.array([pi @ f, 2 * (pi * centred) @ np.linalg.solve(pi - Q, centred)])


def borrowed(births, deaths, k):
    chain = ql.BirthDeath(lambda n: births[n], lambda n: deaths[n], K=len(births) - 1)
    return chain.tail(k), chain.asymptotic_variance(lambda n: n >= k)


def planner(p, variance, error, confidence, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    z = {"always 1.96": 1.96, "one tail": ndtri(confidence)}.get(slip, ndtri(0.5 + confidence / 2))
    ratio = z / (error if slip == "no p" else error * p)
    return variance * (ratio if slip == "no square" else ratio**2)


def from_a_table(p, variance, error, confidence):
    z = round(statistics.NormalDist().inv_cdf((1 - confidence) / 2), 3)
    return z * z * variance / (error * p) ** 2


def clipped(times, states, horizon, k, warmup, batches, confidence):
    knots, edges = np.append(times, horizon), np.linspace(warmup, horizon, batches + 1)
    spans = zip(edges, edges[1:], strict=False)
    result = ql.estimate(
        [np.diff(knots.clip(a, b)) @ (states >= k) / (b - a) for a, b in spans], confidence
    )
    return result.mean, result.half_width


def loops(times, states, horizon, k, warmup, batches, confidence, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    ends = [*times[1:], times[-1] if slip == "no last stay" else horizon]
    length, shares = (horizon - warmup) / batches, [0.0] * batches
    for b in range(batches):
        low, high = warmup + b * length, warmup + (b + 1) * length
        for start, end, state in zip(times, ends, states, strict=True):
            inside = max(0, min(end, high) - max(start, low))
            if slip == "whole stays":
                inside = (end - start) * (low <= start < high)
            height = state if slip == "mean number" else state >= k
            shares[b] += height * inside / (1 if slip == "time, not share" else length)
    level = confidence if slip == "one tail" else (1 + confidence) / 2
    t = ndtri(level) if slip == "z for t" else stdtrit(batches - 1, level)
    if slip == "arguments swapped":
        t = stdtrit(level, batches - 1)
    spread = np.std(shares, ddof=slip != "divided by n") ** (2 if slip == "variance for s" else 1)
    return [sum(shares) / batches, t * spread / (1 if slip == "no root" else math.sqrt(batches))]


def borrowed_batches(times, states, horizon, k, **options):
    result = ql.batch_means(ql.Path(times, 1 * (states >= k), horizon), **options)
    return result.mean, result.half_width


def above(answer):
    return changing("above k", answer, lambda case: {"k": case["k"] + 1})


RIGHT = [
    ("tail_variance", sums),
    ("tail_variance", recursion),
    ("tail_variance", matrix),
    ("planned_horizon", planner),
    ("planned_horizon", from_a_table),
    ("tail_interval", clipped),
    ("tail_interval", loops),
]

WRONG = [
    ("tail_variance", "state k left out", above(sums)),
    ("tail_variance", "wrong value", slipping(sums, "only state k")),
    (
        "tail_variance",
        "not a finite number",
        changing("births a state out", sums, lambda case: {"births": np.roll(case["births"], -1)}),
    ),
    ("tail_variance", "wrong value", slipping(sums, "not squared")),
    ("tail_variance", "memory ignored", slipping(sums, "one reading")),
    ("tail_variance", "factor 2 missing", slipping(sums, "no 2")),
    ("tail_variance", "variance of the mean number", slipping(sums, "f is the state")),
    ("tail_variance", "birth rate missing", slipping(sums, "no rate")),
    ("tail_variance", "not a finite number", slipping(sums, "last state too")),
    ("tail_variance", "long chain", slipping(sums, "all from the left")),
    ("tail_variance", "long chain", slipping(sums, "all from the right")),
    ("tail_variance", "calls queuelab", borrowed),
    ("planned_horizon", "error not relative", slipping(planner, "no p")),
    ("planned_horizon", "confidence ignored", slipping(planner, "always 1.96")),
    ("planned_horizon", "one-sided quantile", slipping(planner, "one tail")),
    ("planned_horizon", "square missed", slipping(planner, "no square")),
    (
        "planned_horizon",
        "wrong value",
        changing("whole width", planner, lambda case: {"error": case["error"] / 2}),
    ),
    ("tail_interval", "wrong value", slipping(loops, "mean number")),
    ("tail_interval", "wrong value", slipping(loops, "time, not share")),
    ("tail_interval", "one-sided quantile", slipping(loops, "one tail")),
    ("tail_interval", "wrong value", slipping(loops, "variance for s")),
    ("tail_interval", "state k left out", above(loops)),
    ("tail_interval", "warm-up kept", changing("from 0", loops, lambda case: {"warmup": 0})),
    (
        "tail_interval",
        "confidence ignored",
        changing("always 95%", loops, lambda case: {"confidence": 0.95}),
    ),
    (
        "tail_interval",
        "wrong value",
        named("entries", lambda states, k, **rest: (np.mean(states >= k), 0.1)),
    ),
    ("tail_interval", "times not cut at the edges", slipping(loops, "whole stays")),
    ("tail_interval", "last state left out", slipping(loops, "no last stay")),
    ("tail_interval", "not a finite number", slipping(loops, "arguments swapped")),
    ("tail_interval", "normal quantile", slipping(loops, "z for t")),
    ("tail_interval", "wrong divisor", slipping(loops, "divided by n")),
    ("tail_interval", "standard deviation of one batch", slipping(loops, "no root")),
    ("tail_interval", "calls queuelab", borrowed_batches),
]
