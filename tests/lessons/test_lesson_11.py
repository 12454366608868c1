"""Lesson 11's formula and its two inversions, held to closed forms and to `MG1`."""

import math

import course
import numpy as np
import pytest

import queuelab as ql

LAWS = ["fixed", "Erlang", "exponential", "hyperexponential", "lognormal"]


@pytest.fixture(scope="module")
def lesson():
    return course.namespace("11")


def wait_cdf(lesson, lam, law, times):
    return lesson["wait_cdf"](times, lam, law)


@pytest.mark.parametrize("scv", [0, 0.25, 0.5, 1, 2, 3, 4])
def test_each_law_on_the_slider_has_its_scv_and_its_mean_wait(lesson, scv):
    law = lesson["law_with"](0.8, scv)
    assert (law.mean, law.scv) == pytest.approx((0.8, scv))
    assert lesson["mean_wait"](0.7, 1.25, scv) == pytest.approx(ql.MG1(0.7, law).Wq)


def test_inversion_is_good_to_a_millionth_for_exponential_service(lesson):
    t = np.geomspace(0.01, 100, 30)
    found = wait_cdf(lesson, 0.8, ql.Exponential(mean=1), t)
    assert found == pytest.approx(1 - 0.8 * np.exp(-0.2 * t), abs=1e-6)


@pytest.mark.parametrize("t", [0.3, 1, 1.5, 2, 4.2, 10])
def test_inversion_matches_the_finite_sum_for_fixed_service(lesson, t):
    parts = ((0.8 * (k - t), k) for k in range(int(t) + 1))
    exact = 0.2 * sum(x**k * math.exp(-x) / math.factorial(k) for x, k in parts)
    slack = 2e-3 if t == 1 else 1e-4  # waves round off the corner at one service time
    assert wait_cdf(lesson, 0.8, ql.Deterministic(1), [t])[0] == pytest.approx(exact, abs=slack)


@pytest.mark.parametrize("name", LAWS)
def test_both_inversions_agree_with_mg1(lesson, name):
    law, t = lesson["LAWS"][name], [0.5, 3, 12]
    queue = ql.MG1(0.6, law)
    assert wait_cdf(lesson, 0.6, law, t) == pytest.approx(queue.wait_cdf(t), abs=1e-3)
    assert lesson["number_pmf"](0.6, law)[:30] == pytest.approx(queue.pmf(range(30)), abs=1e-7)


def test_the_number_in_mm1_comes_out_geometric(lesson):
    shares = lesson["number_pmf"](0.8, ql.Exponential(mean=1))
    assert shares == pytest.approx(0.2 * 0.8 ** np.arange(128), abs=1e-12)


def test_a_wait_with_no_mean_still_has_a_law(lesson):
    heavy, t = lesson["heavy"], [1, 10, 100]
    queue = ql.MG1(0.5, heavy)
    assert queue.Wq == math.inf
    assert wait_cdf(lesson, 0.5, heavy, t) == pytest.approx(queue.wait_cdf(t), abs=1e-3)
