"""Lesson 03's Box–Muller method, against SciPy and a case worked by hand."""

import course
import numpy as np
import pytest
from scipy import stats


@pytest.fixture(scope="module")
def lesson():
    return course.namespace("03")


def test_a_point_worked_by_hand(lesson):
    # The radius is 3 √(−2 ln e⁻²) = 6, and a twelfth of a turn is 30°.
    assert lesson["box_muller"](1 - np.exp(-2), 1 / 12, 3) == pytest.approx((3 * np.sqrt(3), 3))


def test_the_radius_inverts_the_rayleigh_cdf_from_end_to_end(lesson):
    u = np.array([0, 0.1, 0.5, 0.99, 1 - 2**-53])
    radius = np.hypot(*lesson["box_muller"](u, 0.3, 2.5))
    assert radius == pytest.approx(stats.rayleigh.isf(1 - u, scale=2.5))
    assert radius[-1] / 2.5 == pytest.approx(8.57, abs=0.005)
    assert lesson["rayleigh_cdf"](radius, 2.5) == pytest.approx(u)


@pytest.mark.parametrize(
    ("name", "right"), [("normal_pairs", True), ("one_uniform", False), ("cosine_twice", False)]
)
def test_only_two_uniforms_give_independent_normals(lesson, name, right):
    """The normal CDF carries independent normals to points spread evenly over a square."""
    x, y = stats.norm.cdf(lesson[name](50_000, np.random.default_rng(1)))
    counts = np.histogram2d(x, y, bins=10, range=[(0, 1), (0, 1)])[0]
    assert (stats.chisquare(counts.ravel()).pvalue > 1e-4) == right


@pytest.mark.parametrize("size", [1, 6, 7])
def test_each_method_gives_as_many_as_were_asked_for(lesson, size):
    for method in lesson["methods"].values():
        assert method(size, np.random.default_rng(2)).shape == (size,)
