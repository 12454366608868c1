"""Time the simulators beside SimPy, Ciw and a plain loop: `python benchmarks/simulators.py`.

Each side of a row simulates the same model and ends by computing the same mean. The sides take
turns, and each is credited with its best processor time.
"""

import math
import random
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import ciw
import numpy as np
import simpy

import queuelab as ql

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
import course  # noqa: E402

RHO = 0.9
THETA = 1.0  # the rate at which a waiting customer abandons, in the row with patience
CUSTOMERS = 1_000_000
PEER_CUSTOMERS = 30_000  # the peers' rates do not depend on the length of the run
HORIZON = 200_000
ROUNDS = 5

Row = tuple[str, str, str, str, str]


def queuelab_queue(c: int, n: int, theta: float = 0) -> float:
    interarrival, service = ql.Exponential(rate=RHO * c), ql.Exponential(rate=1)
    patience = ql.Exponential(rate=theta) if theta else None
    return ql.simulate_queue(interarrival, service, n=n, c=c, patience=patience, seed=1).wait.mean()


def simpy_queue(c: int, n: int) -> float:
    """One process for each customer, as SimPy is usually written."""
    rng = random.Random(1)  # quicker than NumPy for one number at a time
    env = simpy.Environment()
    servers = simpy.Resource(env, capacity=c)
    waits = []

    def customer() -> Iterator[Any]:
        arrived = env.now
        with servers.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(rng.expovariate(1))

    def door() -> Iterator[Any]:
        for _ in range(n):
            yield env.timeout(rng.expovariate(RHO * c))
            env.process(customer())

    env.process(door())
    env.run()
    return sum(waits) / len(waits)


def ciw_queue(c: int, n: int, theta: float = 0) -> float:
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate=RHO * c)],
        service_distributions=[ciw.dists.Exponential(rate=1)],
        number_of_servers=[c],
        reneging_time_distributions=[ciw.dists.Exponential(rate=theta)] if theta else None,
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(n, method="Arrive" if theta else "Complete")
    waits = [record.waiting_time for record in simulation.get_all_records()]
    return sum(waits) / len(waits)


def draws_alone(n: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(1)
    return rng.exponential(1 / RHO, n), rng.exponential(1, n)


def best_times(*jobs: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            began = time.process_time()
            job()
            best[i] = min(best[i], time.process_time() - began)
    return best


def peers_row(c: int, target: int) -> Row:
    seconds = best_times(
        lambda: queuelab_queue(c, CUSTOMERS),
        lambda: simpy_queue(c, PEER_CUSTOMERS),
        lambda: ciw_queue(c, PEER_CUSTOMERS),
    )
    ours, by_simpy, by_ciw = np.array([CUSTOMERS, PEER_CUSTOMERS, PEER_CUSTOMERS]) / seconds
    return (
        f"M/M/{c} at ρ = {RHO}, customers a second",
        f"{ours:,.0f}",
        f"SimPy {by_simpy:,.0f}; Ciw {by_ciw:,.0f}",
        f"{ours / by_simpy:.0f}× SimPy; {ours / by_ciw:.0f}× Ciw",
        f"{target}× SimPy or more",
    )


def patience_row(c: int, target: int) -> Row:
    seconds = best_times(
        lambda: queuelab_queue(c, CUSTOMERS, THETA), lambda: ciw_queue(c, PEER_CUSTOMERS, THETA)
    )
    ours, by_ciw = np.array([CUSTOMERS, PEER_CUSTOMERS]) / seconds
    return (
        f"M/M/{c} with patience at ρ = {RHO}, customers a second",
        f"{ours:,.0f}",
        f"Ciw {by_ciw:,.0f}",
        f"{ours / by_ciw:.0f}× Ciw",
        f"{target}× Ciw or more",
    )


def draws_row() -> Row:
    ours, draws = best_times(
        lambda: queuelab_queue(1, CUSTOMERS), lambda: draws_alone(CUSTOMERS), rounds=4 * ROUNDS
    )
    return (
        f"M/M/1 at ρ = {RHO}, time for {CUSTOMERS:,} customers",
        f"{ours * 1e3:.1f} ms",
        f"just drawing its random numbers, {draws * 1e3:.1f} ms",
        f"{ours / draws:.2f}× that time",
        "within 2.5× of that time",
    )


def path_row() -> Row:
    plain_loop = course.namespace("05")["simulate"]

    # Bare functions, so that the plain loop pays for no checks inside a model's methods.
    def birth(n: int) -> float:
        return RHO

    def death(n: int) -> float:
        return 1.0 if n else 0.0

    def fast() -> int:
        return len(ql.simulate_path(ql.BirthDeath(birth, death), HORIZON, seed=1).times)

    def plain() -> int:
        return len(plain_loop(birth, death, HORIZON, np.random.default_rng(1))[0])

    ours, loop = np.array([fast(), plain()]) / best_times(fast, plain)
    return (
        "simulate_path, events a second",
        f"{ours:,.0f}",
        f"the plain loop of lesson 05, {loop:,.0f}",
        f"{ours / loop:.1f}×",
        "5× or more",
    )


def scale_row() -> Row:
    n = 10 * CUSTOMERS
    large, small = best_times(lambda: queuelab_queue(1, n), lambda: queuelab_queue(1, CUSTOMERS))
    tracemalloc.start()
    customers = ql.simulate_queue(ql.Exponential(rate=RHO), ql.Exponential(rate=1), n=n, seed=1)
    for name in ("start", "departure", "sojourn", "lost"):  # these are made on first use
        getattr(customers, name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (
        f"M/M/1, {n:,} customers",
        f"{large * 1e3:.0f} ms; {peak / n:.0f} bytes a customer at the peak",
        f"{CUSTOMERS:,} customers, {small * 1e3:.1f} ms",
        f"{large / small:.1f}× the time",
        "linear in time; under 100 bytes a customer",
    )


def rows() -> list[Row]:
    """Measure everything, and return rows of (what, ours, beside, ratio, target)."""
    return [
        peers_row(1, target=250),
        draws_row(),
        peers_row(10, target=30),
        patience_row(10, target=30),
        path_row(),
        scale_row(),
    ]


if __name__ == "__main__":
    for row in rows():
        print(" | ".join(row))
