"""Lesson 15's solutions of Poisson's equation, and its experiment on coverage."""

from types import SimpleNamespace

import course
import numpy as np
import pytest
from scipy.special import ndtr

import queuelab as ql


@pytest.fixture(scope="module")
def lesson():
    return SimpleNamespace(**course.namespace("15"))


@pytest.mark.parametrize("rho", [0.1, 0.5, 0.8, 0.9])
def test_recursion_and_sums_give_the_closed_forms(lesson, rho):
    queue = ql.MM1(rho, 1)
    bias, variance = -rho / (1 - rho) ** 3, 2 * rho * (1 + rho) / (1 - rho) ** 4
    size = int(-60 / np.log(rho))
    assert lesson.by_recursion(queue, size=size) == pytest.approx((bias, variance))
    summed = lesson.variance_by_sum(queue, size, lesson.summed_from_both_ends)
    assert summed == pytest.approx(variance)
    assert lesson.horizon_for(rho, 0.05) == pytest.approx(queue.run_length(0.05), rel=1e-4)


@pytest.mark.parametrize("n0", [0, 7])
@pytest.mark.parametrize("model", [ql.MMInf(3, 1), ql.MMc(4, 1, 5), ql.Discouraged(2, 1)], ids=str)
def test_the_recursion_agrees_with_the_module(lesson, model, n0):
    expected = model.asymptotic_bias(n0), model.asymptotic_variance()
    assert lesson.by_recursion(model, n0) == pytest.approx(expected)


def test_the_recursion_solves_the_matrix_equation(lesson):
    lam, mu, pi = lesson.tables(ql.MMc(2, 1, 3), size=12)
    Q = np.diag(lam[:-1], 1) + np.diag(mu[1:], -1)
    Q -= np.diag(Q.sum(axis=1))
    y = np.random.default_rng(1).normal(size=12)
    y -= y.mean()
    x = lesson.solve_poisson(lam, mu, pi, y)
    np.testing.assert_allclose(np.append(x @ Q, x.sum()), np.append(y, 0), atol=1e-10)


def test_only_the_sum_from_the_left_blows_up(lesson):
    assert lesson.variance_by_sum(lesson.roomy, 80, lesson.summed_from_left) > 1e30
    careful = lesson.variance_by_sum(lesson.roomy, 80, lesson.summed_from_both_ends)
    assert careful == pytest.approx(6)


@pytest.mark.parametrize("warmup", [0, 0.5])
def test_runs_side_by_side_have_the_exact_transient_mean(lesson, warmup):
    # From empty, M/M/∞ has the mean 3(1 − exp(−t)) at time t.
    exact = 3 - 3 * (np.exp(-warmup) - np.exp(-2)) / (2 - warmup)
    averages = lesson.time_averages(ql.MMInf(3, 1), 2, 50_000, np.random.default_rng(1), warmup)
    assert exact in ql.estimate(averages, confidence=0.999)


def test_intervals_cover_as_the_lesson_says(lesson):
    def near(measured, chance):
        return abs(measured.mean - chance) < 3.3 * np.sqrt(chance * (1 - chance) / 400)

    easy, heavy = lesson.covered[0.5], lesson.covered[0.9]
    assert near(easy["naive"], 2 * ndtr(1.96 * np.sqrt(2 / 24)) - 1)
    assert near(heavy["naive"], 2 * ndtr(1.96 * np.sqrt(90 / 34200)) - 1)
    assert near(easy["10 batches"], 0.95) and near(easy["10 runs"], 0.95)
    assert easy["400 batches"].high < easy["10 batches"].low
    assert easy["100 runs"].high < easy["100 runs, warm-up"].low
    assert all(measured.high < 0.9 for measured in heavy.values())
