"""Move a distribution on in time, for any finite chain: p Pᵗ, or p exp(Qt)."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse

from ..._arguments import Floats
from .poisson_mixtures import poisson_window

Step = Callable[[Floats], Floats]

FEWEST_VECTORS = 8  # that a Krylov stride tries
_DIMENSION = 40


class Budget:
    """The work left for one call, in rough seconds. It is counted, so every machine agrees."""

    def __init__(self, refusal: str, seconds: float = 7.0) -> None:
        self.refusal, self.left = refusal, seconds

    def spend(self, seconds: float) -> None:
        self.left -= seconds
        if self.left < 0:
            raise ValueError(self.refusal)


def step_cost(matrix: sparse.csr_array) -> float:
    return 8e-6 + 1.1e-9 * (matrix.nnz + matrix.shape[0])


def product_cost(size: int) -> float:
    return 2e-5 + 5e-9 * size**2 + 5e-11 * size**3


def squared(matrix: Floats) -> Floats:
    """The square of a stochastic matrix, kept stochastic so that rounding cannot build up."""
    matrix = np.where(matrix < 1e-150, 0, matrix)  # subnormal products are very slow
    matrix = matrix @ matrix
    return matrix / matrix.sum(axis=1, keepdims=True)


def uniformised(p: Floats, step: Step, mean_steps: float) -> Floats:
    """Take a Poisson number of steps. No term is negative, so nothing cancels."""
    steps, probabilities = poisson_window(mean_steps)
    total = np.zeros(p.shape)
    for probability in [0.0] * steps[0] + probabilities.tolist():
        if probability:
            total += probability * p
        p = step(p)
    return total / total.sum(axis=-1, keepdims=True)


def by_squaring(
    p: Floats, step: Step, fastest: float, times: Floats, *, discrete: bool = False
) -> Floats:
    """A row for each time, built from the matrices for 1, 2, 4, … units of time."""
    power = 0 if discrete else -math.frexp(fastest)[1]
    one = np.eye(len(p))
    matrix = step(one) if discrete else uniformised(one, step, math.ldexp(fastest, power))
    rest = np.fmod(times, math.ldexp(1, power))
    if rest.any():
        means = rest * fastest  # each is below 1
        terms = np.cumprod([np.exp(-means), *(means / k for k in range(1, 25))], axis=0)
        rows = terms.T @ np.array([p, *(p := step(p) for _ in range(24))])
    else:
        rows = np.tile(p, (len(times), 1))
    left = times - rest
    while left.any():
        odd = (np.fmod(left, math.ldexp(1, power + 1)) if power < 1023 else left) > 0
        for some in np.array_split(np.flatnonzero(odd), 1 + rows.size // 2**21):
            rows[some] = rows[some] @ matrix
        left[odd] -= math.ldexp(1, power)
        matrix, power = squared(matrix) if left.any() else matrix, power + 1
    rows /= rows.sum(axis=1, keepdims=True)
    return rows


def squaring_cost(size: int, fastest: float, times: Floats) -> float:
    doublings = max(math.log2(fastest) + math.log2(times.max()), 0) + 1
    return 2e-7 * size**2 + doublings * (product_cost(size) + 1e-10 * len(times) * size**2)


@np.errstate(all="ignore")
def krylov_steps(p: Floats, resolvent: Step, spans: Floats, budget: Budget) -> tuple[Floats, int]:
    """Move p on by each of `spans` × τ. `resolvent` moves it on by an exponential time of mean τ.

    The rows are sought among the combinations of p, resolvent(p), and so on. The work does not
    grow with the fastest rate. Also return how many were needed, or 0 if they were too few.
    """
    basis, small = np.zeros((_DIMENSION + 1, len(p))), np.zeros((_DIMENSION + 1, _DIMENSION))
    length = np.linalg.norm(p)
    basis[0] = p / length

    def row(span: float, m: int) -> Floats:
        budget.spend(5e-4 + 5e-10 * m * len(p))
        return length * _small_exponential(small[:m, :m], span) @ basis[:m]

    for m in range(1, _DIMENSION + 1):
        budget.spend(1.5e-9 * m * len(p))
        vector = resolvent(basis[m - 1])
        for _ in range(2):
            overlap = basis[:m] @ vector
            vector -= overlap @ basis[:m]
            small[:m, m - 1] += overlap
        small[m, m - 1] = np.linalg.norm(vector)
        complete = small[m, m - 1] < 1e-15
        if complete or (m >= FEWEST_VECTORS and m % 4 == 0):
            rows = []
            for span in spans:
                moved = row(span, m)
                change = 0 if complete else np.abs(moved - row(span, m - 3)).sum()
                if not change + abs(moved.sum() - 1) < 3e-10:
                    break
                rows.append(np.maximum(moved, 0) / np.maximum(moved, 0).sum())
            else:
                return np.array(rows), m
        if complete:
            break
        basis[m] = vector / small[m, m - 1]
    return p, 0


def _small_exponential(small: Floats, spans: float) -> Floats:
    """The first column of exp(spans × (I − small⁻¹)), though `small` may be nearly singular."""
    one = np.eye(len(small))
    top = (small - one) * spans / 64
    zeros, poles = pade(6)
    result = np.linalg.solve(small - top / poles[-1], small)
    for zero, pole in zip(zeros, poles, strict=False):
        result = np.linalg.solve(small - top / pole, (small - top / zero) @ result)
    return np.linalg.matrix_power(result.real, 64)[:, 0]


@cache
def pade(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """The zeros and poles of Padé's approximation to exp, which has one zero fewer than poles."""
    powers = range(degree, -1, -1)
    above = [math.comb(degree - 1, k) / math.perm(2 * degree - 1, k) for k in powers]
    below = [math.comb(degree, k) / math.perm(2 * degree - 1, k) * (-1) ** k for k in powers]
    return np.roots(above), np.roots(below)
