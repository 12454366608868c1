"""Right and wrong answers to lab 12."""

from collections import Counter
from itertools import pairwise

import numpy as np
from lab_samples import changing, named, slipping
from scipy import integrate, optimize

import queuelab as ql


def races(s, shares, rates):
    return sum(share * rate / (rate + s) for share, rate in zip(shares, rates, strict=True))


def integral(s, shares, rates):
    return integrate.quad(lambda t: shares @ (rates * np.exp(-(rates + s) * t)), 0, np.inf)[0]


def borrowed(s, shares, rates):
    return shares @ [ql.Exponential(rate=rate).lst(s) for rate in rates]


def cobweb(transform, lam, mu, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    if lam == mu:
        return 1.0
    x = 1.0 if slip == "starts at 1" else 0.0
    for _ in range(1000 if slip == "1,000 steps" else 10**6):
        x, last = transform(mu * x if slip == "mu x" else mu - mu * x), x
        if abs(x - last) < (1e-6 if slip == "small step" else 1e-11):
            break
    return 1 - x if slip == "1 - x" else x


def bracket(transform, lam, mu, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    if lam >= mu and slip != "any load":
        return 1
    top = {"up to 1": 1, "up to 0.99": 0.99}.get(slip, 1 - 1e-7)
    return optimize.brentq(lambda x: transform(mu * (1 - x)) - x, 0, top)


def halving(transform, lam, mu, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    low, high = 0.0, 0.999 if slip == "halves up to 0.999" else 1.0
    while high - low > 1e-7:
        x = (low + high) / 2
        low, high = (x, high) if transform(mu - mu * x) > x else (low, x)
    return high


def borrowed_sigma(transform, lam, mu):
    return ql.GM1(ql.Erlang(k=3, mean=1 / lam), mu=mu).sigma


def masks(states, upto, slip=None):
    """A right answer, until `slip` names a mistake to make."""
    steps = np.diff(states)
    found = {
        "after the step": states[1:][steps > 0],
        "all entries": states,
        "steps down": states[1:][steps < 0],
        "not down": states[:-1][steps >= 0],
        "clipped": states[:-1][steps > 0].clip(max=upto),
        "start as an arrival": np.append(0, states[:-1][steps > 0]),
    }.get(slip, states[:-1][steps > 0])
    counts = np.bincount(found, minlength=upto + 1)[: upto + 1]
    return counts / (counts.sum() if slip == "adds up to 1" else len(found))


def tally(states, upto):
    found = Counter(before for before, after in pairwise(states) if after == before + 1)
    return [found[n] / found.total() for n in range(upto + 1)]


RIGHT = [
    ("burst_transform", races),
    ("burst_transform", integral),
    ("solve_sigma", cobweb),
    ("solve_sigma", bracket),
    ("solve_sigma", halving),
    ("arrival_shares", masks),
    ("arrival_shares", tally),
]

WRONG = [
    (
        "burst_transform",
        "rates used as means",
        changing("inverted", races, lambda case: {"rates": 1 / case["rates"]}),
    ),
    (
        "burst_transform",
        "rates averaged first",
        named("mean rate", lambda s, shares, rates: races(s, [1], [shares @ rates])),
    ),
    (
        "burst_transform",
        "transforms multiplied",
        named("stages", lambda s, shares, rates: np.prod(rates / (rates + s))),
    ),
    (
        "burst_transform",
        "probabilities ignored",
        named("plain mean", lambda s, shares, rates: np.mean(rates / (rates + s))),
    ),
    (
        "burst_transform",
        "wrong value",
        named("s on top", lambda s, shares, rates: shares @ (s / (rates + s))),
    ),
    (
        "burst_transform",
        "wrong value",
        named("no rate on top", lambda s, shares, rates: shares @ (1 / (rates + s))),
    ),
    ("burst_transform", "calls queuelab", borrowed),
    ("solve_sigma", "wrong value", slipping(bracket, "up to 1")),
    ("solve_sigma", "wrong value", slipping(cobweb, "starts at 1")),
    ("solve_sigma", "heavy traffic", slipping(bracket, "up to 0.99")),
    ("solve_sigma", "heavy traffic", slipping(halving, "halves up to 0.999")),
    ("solve_sigma", "no steady state", slipping(bracket, "any load")),
    ("solve_sigma", "heavy traffic", slipping(cobweb, "1,000 steps")),
    ("solve_sigma", "wrong value", slipping(cobweb, "small step")),
    ("solve_sigma", "wrong value", slipping(cobweb, "mu x")),
    ("solve_sigma", "wrong value", slipping(cobweb, "1 - x")),
    ("solve_sigma", "load for sigma", named("rho", lambda transform, lam, mu: min(lam / mu, 1))),
    ("solve_sigma", "wrong value", named("at lam", lambda transform, lam, mu: transform(lam / 2))),
    (
        "solve_sigma",
        "raised TypeError",
        named("as in the lesson", lambda transform, lam, mu: transform(mu, lam, 2)),
    ),
    ("solve_sigma", "calls queuelab", borrowed_sigma),
    ("arrival_shares", "arrival counts itself", slipping(masks, "after the step")),
    ("arrival_shares", "every entry counted", slipping(masks, "all entries")),
    ("arrival_shares", "departures counted", slipping(masks, "steps down")),
    ("arrival_shares", "repeats counted", slipping(masks, "not down")),
    ("arrival_shares", "divided by the wrong total", slipping(masks, "adds up to 1")),
    ("arrival_shares", "tail in the last entry", slipping(masks, "clipped")),
    ("arrival_shares", "wrong value", slipping(masks, "start as an arrival")),
]
