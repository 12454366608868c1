"""What the named Markov queues share: c exponential servers, and one queue in arrival order."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Floats, nonnegative, positive
from .birth_death import BirthDeath
from .model import UnstableQueueError, cdf_at, plain, spare_share
from .numerics.quantiles import quantile_at
from .product_form import MOST_STATES, SteadyState, too_many_states
from .waiting import Stages, two_stage_cdf


class MarkovQueue(BirthDeath):
    """M/M/c/K, with c or K perhaps infinite. A subclass may change either rate."""

    def __init__(self, lam: float, mu: float, c: float, K: int | None) -> None:
        self.lam = nonnegative("lam", lam)
        self.mu = positive("mu", mu)
        self.c, self.K = c, K

    @property
    def rho(self) -> float:
        """The load offered to each server, λ / (cμ)."""
        return self.lam / (self.c * self.mu)

    def _rate(self, rates: Callable[[Any], Floats], n: ArrayLike) -> Any:
        # A simulator asks about one state at a time, and these formulas need no array for that.
        return float(rates(float(n))) if type(n) is int else super()._rate(rates, n)

    def _births(self, n: Floats) -> Floats:
        return self.lam + 0 * n

    def _deaths(self, n: Floats) -> Floats:
        return np.minimum(n, float(self.c)) * self.mu

    def _rates(self, start: int, stop: int, n0: int = 0) -> tuple[Floats, Floats]:
        stop = stop if self.K is None else min(stop, self.K + 1)
        states = np.arange(start, stop if self.lam else min(stop, n0 + 1), dtype=float)
        return self._births(states), self._deaths(states)

    @property
    def _geometric(self) -> bool:
        """Whether both rates are constant from state c on, for ever."""
        return False

    def _solve(self) -> SteadyState:
        spare = self._spare() if self._geometric else None
        # In these queues the terms rise and then fall, so the first to underflow ends the table.
        for size in (512, 4096, 32_768, 262_144, 1_500_000, MOST_STATES):
            if (self.K or math.inf) >= MOST_STATES and size > 512 and self._rises_at(MOST_STATES):
                break
            if spare and self.lam and self.c < size:
                return SteadyState(*self._rates(0, int(self.c) + 1), spare)
            law = SteadyState(*self._rates(0, size))
            if law.last == self.K or law.p[-1] == 0 or not self.lam:
                return law
        raise too_many_states(repr(self), "Try a smaller system.")

    def _rises_at(self, n: int) -> bool:
        return self.birth(n) >= self.death(n)

    def _spare(self) -> float:
        spare = spare_share(Fraction(self.lam) / Fraction(self.mu) / int(self.c))
        if spare:
            return spare
        lam, mu = plain(self.lam), plain(self.mu)
        service, remedy = f"mu={mu}", "Lower lam, raise mu, or cap the queue with MM1K."
        if self.c > 1:
            service = f"c={self.c} servers at mu={mu}"
            remedy = "Lower lam, raise mu or c, or cap the queue with MMcK."
        raise UnstableQueueError(
            f"M/M/{self.c} has no steady state: arrivals (lam={lam}) are at least as fast as "
            f"service ({service}). {remedy}"
        )

    @property
    def _admitted(self) -> float:
        law = self._steady
        nobody_lost = self.K is None and law.births[-1] == self.lam
        return self.lam if nobody_lost else super()._admitted

    @cached_property
    def _ahead(self) -> Floats:
        """The distribution of the number of departures that an admitted arrival has to wait for."""
        law = self._steady
        found = (law.births * law.p)[: self.K]
        if not found.any():
            return np.ones(1)
        servers = int(min(self.c, len(found)))
        return np.append(found[:servers].sum(), found[servers:]) / found.sum()

    @cached_property
    def _stages(self) -> Stages:
        return Stages(self._ahead, self.c, self.mu)

    @property
    def wait_probability(self) -> float:
        """The fraction of admitted customers who find every server busy."""
        return self.tail(self.c) if self._geometric else min(float(self._ahead[1:].sum()), 1.0)

    def wait_cdf(self, t: ArrayLike) -> Any:
        """P(wait ≤ t) for an admitted customer. At t = 0 it is the fraction who do not wait.

        >>> import queuelab as ql
        >>> ql.MM1(lam=1, mu=2).wait_cdf([0, 1]).round(4)
        array([0.5   , 0.8161])
        """
        return cdf_at(t, self._wait_cdf)

    def sojourn_cdf(self, t: ArrayLike) -> Any:
        """P(time in the system ≤ t) for an admitted customer.

        >>> import queuelab as ql
        >>> round(ql.MM1(lam=1, mu=2).sojourn_cdf(1), 4)
        0.6321
        """
        return cdf_at(t, self._sojourn_cdf)

    def wait_quantile(self, p: ArrayLike) -> Any:
        """The least t with `wait_cdf(t)` ≥ p. It is 0 up to the fraction who do not wait.

        >>> import queuelab as ql
        >>> ql.MM1(lam=1, mu=2).wait_quantile([0.5, 0.95, 1]).round(4)
        array([0.    , 2.3026,    inf])
        """
        can_wait = self.lam > 0 and self.c < (self.K or math.inf)
        return quantile_at(p, self.wait_cdf, 1 / self.mu, math.inf if can_wait else 0.0)

    def sojourn_quantile(self, p: ArrayLike) -> Any:
        """The least t with `sojourn_cdf(t)` ≥ p.

        >>> import queuelab as ql
        >>> round(ql.MM1(lam=1, mu=2).sojourn_quantile(0.95), 4)
        2.9957
        """
        return quantile_at(p, self.sojourn_cdf, 1 / self.mu)

    def service_level(self, t: ArrayLike) -> Any:
        """The fraction of all arrivals whose service starts within t.

        Those who are lost, and those who abandon, count against it.

        >>> import queuelab as ql
        >>> round(ql.MMc(lam=100 / 1800, mu=1 / 180, c=14).service_level(20), 3)
        0.888
        """
        return self._service_level(t)

    def _service_level(self, t: ArrayLike) -> Any:
        return (1 - self.loss) * self.wait_cdf(t)

    def _wait_cdf(self, t: Floats) -> Floats:
        waits = self.wait_probability
        if not waits:
            return np.ones(len(t))
        if not self._geometric:
            return self._stages.cdf(t, served=False)
        at_once = self._steady.p[: int(self.c)].sum()
        return (at_once - waits * np.expm1(-self._drain * t)) / (at_once + waits)

    def _sojourn_cdf(self, t: Floats) -> Floats:
        waits, service = self.wait_probability, -np.expm1(-self.mu * t)
        if not waits:
            return service
        if not self._geometric:
            return self._stages.cdf(t, served=True)
        at_once = self._steady.p[: int(self.c)].sum()
        late = two_stage_cdf(self.mu, self._drain, t)
        return (at_once * service + waits * late) / (at_once + waits)

    @property
    def _drain(self) -> float:
        """cμ − λ: with no cap, a wait that is not zero is exponential with this rate."""
        return self.c * self.mu * self._steady.spare
