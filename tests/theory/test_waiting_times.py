"""Waits and stays in the Markov queues, against a tagged customer's own Markov chain."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

import queuelab as ql

QUEUES = [
    ql.MM1(0.3, 1),
    ql.MMc(4, 2, 3),
    ql.MMc(1, 1, 2),  # cμ − λ = μ, where the textbook formula is 0/0
    ql.MM1K(1, 1, 6),
    ql.MMcK(9, 1, 4, 12),
    ql.ErlangLoss(3, 2, 2),
    ql.MMInf(3, 2),
    ql.Discouraged(2, 1),
    ql.FiniteSource(0.5, 1, 2, 9),
    ql.FiniteSource(0.5, 1, 5, 3),
    ql.ErlangA(5, 1, 4, 0.3),
    ql.ErlangA(30, 0.5, 1, 20),
    ql.ErlangA(3, 1, 1, 0.03),
    ql.ErlangA(1, 1, 2, 0),
]


def tagged(queue, t, through_service):
    """P(done by t). State j ≥ 1 is j-th in line, and state 0 is in service."""
    theta, n = getattr(queue, "theta", 0), np.arange(queue.K or 160)
    found = queue.birth(n) * queue.pmf(n)
    start = np.bincount(np.maximum(n - queue.c + 1, 0).astype(int), found) / found.sum()
    moves = queue.c * queue.mu + theta * np.arange(len(start) - 1)
    generator = np.diag(moves, -1) - np.diag([queue.mu, *(moves + theta)])
    return 1 - (start @ expm(generator * t))[0 if through_service else 1 :].sum()


@pytest.mark.parametrize("queue", QUEUES, ids=repr)
def test_both_laws(queue):
    t = queue.W * np.array([0, 0.01, 0.5, 1, 2, 12])
    assert queue.wait_cdf(t) == pytest.approx([tagged(queue, x, False) for x in t], abs=1e-10)
    assert queue.sojourn_cdf(t) == pytest.approx([tagged(queue, x, True) for x in t], abs=1e-10)
    assert queue.wait_cdf(0) == pytest.approx(1 - queue.wait_probability)


@pytest.mark.parametrize(
    "queue", [*QUEUES, ql.MM1K(2, 1, 1500), ql.MMcK(1e4, 1, 10_000, 10_500)], ids=repr
)
def test_the_laws_have_the_means_of_littles_law(queue):
    for cdf, mean in (queue.wait_cdf, queue.Wq), (queue.sojourn_cdf, queue.W):
        end = 40 * (mean + 1 / queue.mu)
        area = quad(lambda t, cdf=cdf: 1 - cdf(t), 0, end, points=mean * 2.0 ** np.arange(5))[0]
        assert area == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize("queue", QUEUES, ids=repr)
def test_the_ends_of_the_time_axis(queue):
    t = [-np.inf, -1, 1e308, np.inf]
    assert queue.wait_cdf(t) == pytest.approx([0, 0, 1, 1], abs=1e-15)
    assert queue.sojourn_cdf(t) == pytest.approx([0, 0, 1, 1], abs=1e-15)


def test_bare_rates_do_not_define_a_wait():
    chain = ql.BirthDeath(lambda n: 1, lambda n: 2)
    for cdf in chain.wait_cdf, chain.sojourn_cdf:
        with pytest.raises(ValueError, match="which customer leaves"):
            cdf(1)
