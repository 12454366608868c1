"""The steady state of birth–death models, against closed forms and exact arithmetic."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import queuelab as ql


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(*[st.floats(1e-6, 1e6)] * 2), min_size=4, max_size=25), st.integers(1, 3))
def test_any_finite_chain_matches_exact_fractions(rates, c):
    K = len(rates) - 1
    births, deaths = ([Fraction(pair[i]) for pair in rates] for i in (0, 1))
    terms = [math.prod(births[:n]) / math.prod(deaths[1 : n + 1]) for n in range(1, K + 1)]
    p = np.array([Fraction(1), *terms]) / (1 + sum(terms))
    n = np.arange(K + 1).astype(object)
    L, Lq, admitted = n @ p, np.maximum(n - c, 0) @ p, births[:-1] @ p[:-1]
    exact = {
        "L": L,
        "Lq": Lq,
        "W": L / admitted,
        "Wq": Lq / admitted,
        "variance": (n - L) ** 2 @ p,
        "throughput": admitted,
        "loss": births[K] * p[K] / (births @ p),
        "utilization": (L - Lq) / c,
    }
    chain = ql.BirthDeath(lambda n: rates[n][0], lambda n: rates[n][1], K=K, c=c)
    assert {name: getattr(chain, name) for name in exact} == close(
        {name: float(value) for name, value in exact.items()}
    )
    assert chain.pmf(range(K + 1)) == close(p.astype(float))
    assert chain.tail(K - 1) == close(float(p[-2:].sum()))


@pytest.mark.parametrize("rho", [1e-9, 0.1, 0.9, 0.9999, 1 - 1e-9, 1 - 1e-14])
@pytest.mark.parametrize("build", [ql.MM1, lambda a, b: ql.BirthDeath(lambda n: a, lambda n: b)])
def test_mm1_up_to_the_edge_of_stability(build, rho):
    queue = build(3 * rho, 3.0)
    r = Fraction(3 * rho) / 3
    assert queue.L == close(float(r / (1 - r)))
    assert queue.Lq == close(float(r * r / (1 - r)))
    assert queue.variance == close(float(r / (1 - r) ** 2))
    assert queue.utilization == close(float(r))
    far = int(-600 / math.log(rho))
    with mpmath.workdps(50):
        tail = float((mpmath.mpf(3 * rho) / 3) ** far)
    assert queue.tail(far) == close(tail)
    assert queue.pmf(far) == close(tail * float(1 - r))


@pytest.mark.parametrize("load", [99_000.0, 99_999.0, 100_000 - 1e-5])
def test_a_hundred_thousand_servers(load):
    c, mu = 100_000, 0.1
    with mpmath.workdps(40):
        a = mpmath.mpf(load * mu) / mu
        blocking = 1 / mpmath.hyp2f0(1, -c, -1 / a, maxterms=10**6)
        waits = blocking * c / (c - a + a * blocking)
        line = waits * a / (c - a)
    queue = ql.MMc(load * mu, mu, c)
    assert (queue.wait_probability, queue.Lq) == close((float(waits), float(line)))
    assert ql.ErlangLoss(load * mu, mu, c).loss == close(float(blocking))
    assert ql.erlang_b(float(a), c) == close(float(blocking))


@pytest.mark.parametrize("load", [1e-3, 3, 1000, 100_000])
def test_poisson_laws(load):
    n = np.floor(load + np.array([0, 1, 5, 25]) * math.sqrt(load + 1))
    for queue in ql.MMInf(load, 1), ql.Discouraged(load, 1), ql.ErlangA(load, 1, 7, theta=1):
        assert (queue.L, queue.variance) == close((load, load))
        assert queue.pmf(n) == close(stats.poisson.pmf(n, load), rel=1e-8)
        assert queue.tail(n) == close(stats.poisson.sf(n - 1, load), rel=1e-8)
    assert (ql.MMInf(load, 1).utilization, ql.MMInf(load, 1).Wq) == (0, 0)
    busy = -math.expm1(-load)
    queue = ql.Discouraged(load, 1)
    assert (queue.throughput, queue.W, queue.loss) == close((busy, load / busy, 1 - busy / load))


def test_a_cap_too_far_off_to_matter_costs_nothing():
    queue = ql.MM1K(1, 2, 10**12)
    assert (queue.L, queue.loss) == close((1, 0))
    with pytest.raises(ValueError, match="5,000,000 states"):
        _ = ql.MM1K(2, 1, 10**12).L


def test_rates_whose_ratio_overflows():
    queue = ql.MM1K(1e300, 1e-300, 5)
    assert (queue.L, queue.loss, queue.throughput) == close((5, 1, 1e-300))


def two_humps(n):
    return 10.0 if 500 <= n < 1100 else 0.1


@pytest.mark.parametrize(
    ("birth", "death", "K"),
    [
        (two_humps, lambda n: 1, 2000),  # the valley between them is 1e-500 deep
        (lambda n: (10 - n) / 2, lambda n: n, 10),  # the birth rate goes on below 0
        (lambda n: 2 * (n < 50_000), lambda n: 1, 50_000),
        (lambda n: 0.999 * (n + 2) / (n + 1), lambda n: 1, 100_000),
        (lambda n: 1 + n % 2, lambda n: 1.5, 2000),
        (lambda n: 3, math.exp, 40),  # the death rate overflows further out
        (lambda n: 5000, lambda n: n, 8000),
        (lambda n: n + 1, lambda n: n + 9, 10_000),  # a power law
    ],
)
@pytest.mark.parametrize("c", [1, 4])
def test_the_cut_off_is_as_good_as_a_generous_cap(birth, death, K, c):
    free, capped = ql.BirthDeath(birth, death, c=c), ql.BirthDeath(birth, death, K=K, c=c)
    for name in "L", "Lq", "W", "variance", "p0", "utilization":
        assert getattr(free, name) == close(getattr(capped, name)), name


def test_the_second_hump_holds_the_mass():
    assert ql.BirthDeath(two_humps, lambda n: 1).L == close(1100)


def test_more_servers_than_the_table_is_long():
    chain = ql.BirthDeath(lambda n: 0.99999, lambda n: 1, c=100_000)
    line = 0.99999**100_001 / (1 - 0.99999)
    assert (chain.Lq, chain.utilization) == close((line, (chain.L - line) / 100_000))


@pytest.mark.parametrize(
    ("birth", "death"),
    [
        (lambda n: 1, lambda n: 1),
        (lambda n: 1, lambda n: 0),
        (lambda n: 2 * n + 1, lambda n: n),
        (lambda n: n + 1, lambda n: n + 1),  # the terms fall, but only as 1/n
        (lambda n: 2**n, lambda n: 1),
        (lambda n: 1e-4 * n * n + 1, lambda n: n),  # stable for ten thousand states
    ],
)
def test_a_series_that_diverges_says_so(birth, death):
    with pytest.raises(ql.UnstableQueueError, match="does not converge"):
        _ = ql.BirthDeath(birth, death).L


def test_death_is_never_asked_about_state_zero():
    chain = ql.BirthDeath(lambda n: 1, lambda n: 2 * n / n)
    assert (chain.L, chain.death(0), chain.asymptotic_bias()) == close((1, 0, -2))
    assert chain.transient(1).sum() == close(1)


def test_a_server_that_rests_below_a_threshold():
    chain = ql.BirthDeath(lambda n: 1, lambda n: 2 * (n > 3))
    assert chain.pmf([2, 3, 4]) == close([0, 0.5, 0.25])
