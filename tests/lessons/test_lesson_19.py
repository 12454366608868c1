"""Lesson 19's traffic equations, mean value analysis and SimPy models."""

import itertools

import course
import numpy as np
import pytest

import queuelab as ql

# Unlike the clinic, this has a node that feeds itself, and two ways out.
MU, SERVERS = np.array([6.0, 2, 3]), np.array([1, 2, 1])
ROUTING = np.array([[0.2, 0.5, 0.3], [0.1, 0, 0.4], [0, 0.25, 0]])


@pytest.fixture(scope="module")
def lesson():
    return course.namespace("19")


def test_the_clinic_worked_by_hand(lesson):
    assert lesson["flow"] == pytest.approx([5, 7.5, 2.5])
    assert [node.L for node in lesson["nodes"]] == pytest.approx([5 / 7, 24 / 7, 5 / 3])


def test_the_open_network_matches_the_library(lesson):
    nodes = lesson["open_network"]([1, 0.5, 0.2], MU, SERVERS, ROUTING)
    expected = ql.jackson([1, 0.5, 0.2], MU, SERVERS, ROUTING)
    assert [node.L for node in nodes] == pytest.approx(expected.L)


@pytest.mark.parametrize("N", [1, 2, 7])
def test_mean_values_match_a_sum_over_every_state(lesson, N):
    visits = lesson["flows"]([1, 0, 0], ROUTING)
    states = np.array([n for n in itertools.product(range(N + 1), repeat=3) if sum(n) == N])
    weights = ((visits / MU) ** states).prod(axis=1)
    shares = weights / weights.sum()
    throughputs, L = lesson["mean_values"](N, 1 / MU, visits)
    assert L == pytest.approx(shares @ states)
    assert L == pytest.approx(ql.mva(N, 1 / MU, visits).L)
    assert throughputs[-1] * visits == pytest.approx(MU * (shares @ (states > 0)))


def test_simpy_agrees_on_another_open_network(lesson):
    found, stays = lesson["simulate_open"](2, MU, SERVERS, ROUTING, 8000, np.random.default_rng(1))
    L = ql.jackson([2, 0, 0], MU, SERVERS, ROUTING).L
    for series, exact in zip([*found.T, stays], [*L, L.sum() / 2], strict=True):
        assert exact in ql.batch_means(series, warmup=100, confidence=0.999)


def test_simpy_agrees_on_another_closed_network(lesson):
    hourly = lesson["simulate_closed"](3, MU, ROUTING, 2020, np.random.default_rng(1))
    throughputs, _ = lesson["mean_values"](3, 1 / MU, lesson["flows"]([1, 0, 0], ROUTING))
    assert throughputs[-1] in ql.estimate(hourly.values, confidence=0.999)
