"""Lesson 17's staffing formulas and its simulator with a rota."""

import course
import numpy as np
import pytest

import queuelab as ql


@pytest.fixture(scope="module")
def lesson():
    return course.namespace("17")


@pytest.mark.parametrize("lam", [0.1, 1, 10, 100, 2500])
def test_the_search_finds_the_fewest_agents(lesson, lam):
    c = lesson["agents_for"](lam)
    level = ql.MMc(lam, 1 / 4, c).wait_cdf(1 / 3)
    assert lesson["service_level"](lam, 1 / 4, c, 1 / 3) == pytest.approx(level)
    assert level >= 0.8
    assert c - 1 <= 4 * lam or ql.MMc(lam, 1 / 4, c - 1).wait_cdf(1 / 3) < 0.8


@pytest.mark.parametrize("beta", [0.5, 1, 2])
def test_square_root_staffing_tends_to_its_limit(lesson, beta):
    exact = ql.erlang_c(10**6, 10**6 + 1000 * beta)
    assert lesson["limit_of_waiting"](beta) == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize(
    ("lam", "c", "theta"), [(10, 41, 0.5), (10, 32, 1 / 30), (100, 1, 0.5), (100, 400, 0.5)]
)
def test_erlang_a_matches_the_library(lesson, lam, c, theta):
    expected = ql.ErlangA(lam, 1 / 4, c, theta).abandon
    assert lesson["hang_up_share"](lam, 1 / 4, c, theta) == pytest.approx(expected)


def test_patient_callers_wait_as_in_a_replay(lesson):
    arrival, talk = lesson["arrival"][:5000], lesson["talk"][:5000]
    waits = lesson["offered_waits"](arrival, talk, np.full(5000, np.inf), [42])
    assert waits == pytest.approx(ql.replay(arrival, talk, c=42).wait, abs=1e-9)


def test_a_rota_worked_by_hand(lesson):
    # The second caller is answered when the rota grows at 30. The third gives up, and so holds
    # nobody up. After the rota shrinks at 60, the last needs both calls in progress to end.
    arrival, talk = np.array([0.0, 10, 31, 32, 61]), np.array([70.0, 10, 99, 35, 1])
    patience = np.array([99, 99, 2, 99, 99])
    assert lesson["offered_waits"](arrival, talk, patience, [1, 2, 1]).tolist() == [0, 20, 9, 8, 14]


def test_impatient_callers_hang_up_as_erlang_a_says(lesson):
    def share(rng):
        arrival, talk = rng.exponential(1, 5000).cumsum(), rng.exponential(4, 5000)
        patience = rng.exponential(2, 5000)
        return np.mean((lesson["offered_waits"](arrival, talk, patience, [4]) > patience)[100:])

    assert ql.ErlangA(1, 1 / 4, 4, 1 / 2).abandon in ql.replicate(
        share, n=30, seed=1, confidence=0.999
    )


def test_losses_lag_behind_demand(lesson):
    demand, lost = lesson["demand"], lesson["lost"]["planned"]
    excess = lost - 30 * demand * lesson["steady"]
    change = np.diff(demand, prepend=0)
    assert ql.estimate(excess[:, change > 0].sum(axis=1), confidence=0.999).high < 0
    assert ql.estimate(excess[:, change < 0].sum(axis=1), confidence=0.999).low > 0
