"""Bias and variance of a time average: closed forms, a linear solve, and replication."""

import math

import numpy as np
import pytest
from scipy import stats

import queuelab as ql


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("rho", [1e-6, 0.5, 0.8, 0.9, 0.995])
@pytest.mark.parametrize("f", [None, lambda n: n + 1e6])
@pytest.mark.parametrize("build", [ql.MM1, lambda a, b: ql.BirthDeath(lambda n: a, lambda n: b)])
def test_mm1(build, f, rho):
    queue, spare = build(2 * rho, 2), 1 - rho
    assert 2 * queue.asymptotic_variance(f) == close(2 * rho * (1 + rho) / spare**4)
    for n0 in 0, 7, 50_000:
        climb = n0 * (n0 + 1) / (2 * spare)
        assert 2 * queue.asymptotic_bias(n0, f) == close(climb - rho / spare**3)


def test_mm1_next_to_saturation():
    rho = 1 - 1e-9
    assert ql.MM1(rho, 1).asymptotic_variance() == close(2 * rho * (1 + rho) / (1 - rho) ** 4)


@pytest.mark.parametrize("load", [1e-20, 3, 1000])
@pytest.mark.parametrize("n0", [0, 20_000])
def test_infinite_servers(load, n0):
    for queue in ql.MMInf(2 * load, 2), ql.BirthDeath(lambda n: 2 * load, lambda n: 2 * n):
        assert queue.asymptotic_variance() == close(load)
        assert queue.asymptotic_bias(n0) == close((n0 - load) / 2)


def test_a_rare_event_and_its_complement():
    # In M/M/1 with μ = 1, P(N ≥ k) has σ̄² = 2ρᵏ(1 + ρ)/(1 − ρ)², up to terms in ρ²ᵏ.
    queue, exact = ql.MM1(0.5, 1), 12 * 0.5**200
    assert queue.asymptotic_variance(lambda n: n >= 200) == close(exact)
    assert queue.asymptotic_variance(lambda n: n < 200) == close(exact)
    assert queue.asymptotic_variance(lambda n: 1) == 0


@pytest.mark.parametrize("f", [None, lambda n: n >= 3, lambda n: n * n, math.cos])
@pytest.mark.parametrize(
    "queue",
    [
        ql.MM1K(1, 1, 12),
        ql.MMcK(9, 1, 4, 30),
        ql.MMc(2.4, 1, 3),
        ql.FiniteSource(0.3, 1, 2, 9),
        ql.ErlangA(5, 1, 4, 0.3),
        ql.Discouraged(2, 1),
        ql.BirthDeath(lambda n: 1 + n % 3, lambda n: 4 * (n > 2)),
    ],
    ids=repr,
)
def test_against_a_direct_solve_of_poissons_equation(queue, f):
    n = np.flatnonzero(queue.tail(range(300)) > 1e-18)  # a longer table only adds rounding
    generator = np.diag(queue.birth(n[:-1]), 1) + np.diag(queue.death(n[1:]), -1)
    generator -= np.diag(generator.sum(axis=1))
    p = np.linalg.solve((generator + 1).T, np.ones(len(n)))
    values = np.array([f(k) if f else k for k in n.tolist()], dtype=float)
    excess = values - p @ values
    bias = np.linalg.solve(p - generator, excess)  # Q x = −excess, with p · x = 0
    assert queue.asymptotic_variance(f) == pytest.approx(2 * p @ (excess * bias), rel=1e-6)
    assert [queue.asymptotic_bias(n0, f) for n0 in (0, 8)] == pytest.approx(bias[[0, 8]], rel=1e-6)


@pytest.mark.parametrize("queue", [ql.MM1(0.5, 1), ql.MMInf(3, 1)], ids=repr)
def test_against_replication(queue):
    def averages(horizon, n0, n):
        def run(rng):
            return ql.simulate_path(queue, horizon, n0=n0, seed=rng).mean()

        return np.asarray(ql.replicate(run, n, seed=15, progress=False).values)

    def within_four_errors(values, expected):
        return abs(values.mean() - expected) < 4 * stats.sem(values)

    squares = 1500 * (averages(1500, 1, 600) - queue.L) ** 2
    assert within_four_errors(squares, queue.asymptotic_variance())
    errors = 120 * (averages(120, 9, 1500) - queue.L)
    assert within_four_errors(errors, queue.asymptotic_bias(n0=9))
    assert not within_four_errors(errors, 0)


def test_the_planner():
    queue = ql.MM1(0.9, 1)
    for confidence in 0.95, 0.99:
        z = stats.norm.ppf((1 + confidence) / 2)
        assert queue.run_length(0.05, confidence) == close(34_200 * (z / (0.05 * 9)) ** 2)
    with pytest.raises(ValueError, match="confidence"):
        queue.run_length(0.05, 95)
    with pytest.raises(ValueError, match="relative_error"):
        queue.run_length(0)


@pytest.mark.parametrize(
    ("f", "message"),
    [(3, "f must be a function"), (lambda n: None, r"f\(0\)"), (lambda n: 1.5**n, "not converge")],
)
def test_a_bad_f(f, message):
    with pytest.raises(ValueError, match=message):
        ql.MM1(0.5, 1).asymptotic_variance(f)
