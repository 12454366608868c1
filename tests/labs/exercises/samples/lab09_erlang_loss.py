"""Right and wrong answers to lab 09."""

import itertools
import math
from functools import partial

import numpy as np
from lab_samples import named

import queuelab as ql


def blocking(load, lines):
    B = 1.0
    for c in range(1, lines + 1):
        B = load * B / (c + load * B)
    return B


def one_pass(load, target):
    lines, B = 0, 1.0
    while B > target:
        lines += 1
        B = load * B / (lines + load * B)
    return lines


def log_sums(load, target):
    lines = np.arange(1, 2 * load + 50)
    logs = np.append(0, np.cumsum(np.log(load / lines)))
    return np.argmax(logs - np.logaddexp.accumulate(logs) <= np.log(target))


def search(name, formula, start=lambda load: 1):
    def answer(load, target):
        return next(c for c in itertools.count(start(load)) if formula(load, c) <= target)

    return named(name, answer)


def strictly_below(load, target):
    return one_pass(load, math.nextafter(target, 0))


def capped(load, target):
    lines = one_pass(load, target)
    return lines if lines < 10_000 else None


def no_brackets(load, target):
    lines, B = 0, 1.0
    while B > target:
        lines += 1
        B = load * B / lines + load * B
    return lines


def factorials(load, lines):
    terms = [load**n / math.factorial(n) for n in range(lines + 1)]
    return terms[-1] / sum(terms)


def calls_itself(load, target, lines=0, B=1.0):
    if B <= target:
        return lines
    return calls_itself(load, target, lines + 1, load * B / (lines + 1 + load * B))


def waiting(load, lines):
    B = blocking(load, lines)
    return B / (1 - load / lines * (1 - B)) if lines > load else 1


def rounds(load, lines, retry, attempts=lambda retry, B: 1 / (1 - retry * B), most=10_000):
    B = 0.0
    for _ in range(most):
        before, B = B, ql.erlang_b(load * attempts(retry, B), lines)
        if abs(B - before) < 1e-10:
            break
    return B


def bisection_on_load(load, lines, retry):
    low, high = load, load / (1 - retry)
    for _ in range(40):
        total = (low + high) / 2
        grows = load + retry * total * blocking(total, lines) > total
        low, high = (total, high) if grows else (low, total)
    return blocking(low, lines)


def callers_lost(load, lines, retry):
    B = rounds(load, lines, retry)
    return B * (1 - retry) / (1 - retry * B)


def total_load(load, lines, retry):
    return load / (1 - retry * rounds(load, lines, retry))


def attempting(name, attempts):
    return named(name, partial(rounds, attempts=attempts))


RIGHT = [
    ("fewest_lines", one_pass),
    ("fewest_lines", log_sums),
    ("retry_blocking", rounds),
    ("retry_blocking", bisection_on_load),
]

WRONG = [
    ("fewest_lines", "wrong value", named("one more", lambda **case: one_pass(**case) + 1)),
    ("fewest_lines", "target not allowed", strictly_below),
    ("fewest_lines", "large load", capped),
    ("fewest_lines", "wrong value", no_brackets),
    ("fewest_lines", "large load", search("factorials", factorials)),
    ("fewest_lines", "large load", calls_itself),
    ("fewest_lines", "large load", search("starts afresh", blocking)),
    ("fewest_lines", "wrong value", search("from the load", blocking, math.ceil)),
    ("fewest_lines", "Erlang C used", search("waiting", waiting)),
    ("fewest_lines", "wrong value", named("the load", lambda load, target: math.ceil(load))),
    ("fewest_lines", "calls queuelab", search("ql.erlang_b", ql.erlang_b)),
    ("retry_blocking", "retries ignored", attempting("one attempt", lambda retry, B: 1)),
    ("retry_blocking", "one round only", named("two passes", partial(rounds, most=2))),
    ("retry_blocking", "wrong value", named("twenty passes", partial(rounds, most=20))),
    ("retry_blocking", "large or slow to settle", named("100 passes", partial(rounds, most=100))),
    ("retry_blocking", "load returned", total_load),
    ("retry_blocking", "only one retry each", attempting("1 + rB", lambda r, B: 1 + r * B)),
    ("retry_blocking", "wrong value", attempting("1 + r", lambda r, B: 1 + r)),
    ("retry_blocking", "wrong value", attempting("retry is 1", lambda r, B: 1 / (1 - B))),
    ("retry_blocking", "fraction of callers, not attempts", callers_lost),
]
