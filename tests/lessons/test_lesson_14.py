"""The scheduler, the event lists and the closed system that lesson 14 builds in its cells."""

import heapq
from types import SimpleNamespace

import course
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import queuelab as ql

each_event_list = pytest.mark.parametrize("kind", ["Unordered", "Ordered", "Tree", "Heap"])
OPERATIONS = st.tuples(
    st.sampled_from(["schedule", "hold", "cancel", "suspend", "wake"]),
    st.integers(0, 5),
    st.integers(0, 3),
)


@pytest.fixture(scope="module")
def lesson():
    return SimpleNamespace(**course.namespace("14"))


@each_event_list
@settings(derandomize=True, deadline=None, max_examples=60)
@given(operations=st.lists(OPERATIONS, max_size=30))
def test_the_last_booking_stands_and_ties_go_in_booking_order(lesson, kind, operations):
    sim, happened = lesson.Scheduler(getattr(lesson, kind)), []
    sim.now = 10.0
    events = [lesson.Event(lambda sim, i: happened.append((i, sim.now)), i) for i in range(6)]
    diary = {}  # in order of booking; a held event has the time None
    for name, i, number in operations:
        if name == "wake" and diary.get(i, 0) is not None:
            with pytest.raises(ValueError, match="held"):
                lesson.wake(sim, events[i])
            continue
        arguments = {"schedule": [10 + number], "hold": [number]}.get(name, [])
        getattr(lesson, name)(sim, events[i], *arguments)
        diary.pop(i, None)
        if name != "cancel":
            diary[i] = {"suspend": None, "wake": 10}.get(name, 10 + number)
    lesson.run(sim)
    booked = [(i, when) for i, when in diary.items() if when is not None]
    assert happened == sorted(booked, key=lambda booking: booking[1])
    assert sim.held == {events[i] for i, when in diary.items() if when is None}


def test_the_past_cannot_be_booked(lesson):
    with pytest.raises(ValueError, match="past"):
        lesson.hold(lesson.Scheduler(), lesson.Event(print), -1)


@each_event_list
@pytest.mark.parametrize("draw", ["exponential", "poisson"])  # the second gives ties and zeros
def test_the_server_agrees_with_replay(lesson, kind, draw):
    sample, services = getattr(np.random.default_rng(1), draw), []

    def service_time():
        services.append(sample(2))
        return services[-1]

    office = lesson.simulate_office(8, lambda: sample(15), service_time, 900, getattr(lesson, kind))
    asked, started, finished = np.array(office.log).T
    expected = ql.replay(asked, services[: len(asked)])
    assert len(asked) > 200 and (started > asked).any()
    np.testing.assert_allclose(started, expected.start)
    np.testing.assert_allclose(finished, expected.departure)
    assert office.now == 900 and not office.due and not office.held


@pytest.mark.parametrize("N", [1, 10, 20])
def test_the_office_agrees_with_finite_source(lesson, N):
    exact = ql.FiniteSource(lam=1 / 20, mu=1 / 2, c=1, N=N)
    runs = [
        lesson.random_office(rng, N, horizon=6000, event_list=lesson.Heap)
        for rng in np.random.default_rng(N).spawn(15)
    ]
    for truth, values in [
        (exact.W, [lesson.response(run) for run in runs]),
        (exact.throughput, [len(run.log) / 6000 for run in runs]),
        (exact.L, [ql.Path(run.times, run.counts, 6000).mean() for run in runs]),
    ]:
        measured = ql.estimate(values, confidence=0.999)
        assert truth in measured and measured.half_width < 0.15 * truth


@pytest.mark.parametrize("N, Z, S", [(1, 20, 2), (11, 20, 2), (30, 10, 2), (25, 40, 0.5)])
def test_the_product_form_agrees_with_finite_source(lesson, N, Z, S):
    exact = ql.FiniteSource(lam=1 / Z, mu=1 / S, c=1, N=N)
    assert lesson.exact_office(N, Z, S) == pytest.approx((exact.W, exact.throughput))


@pytest.mark.parametrize("N", [1, 5, 30])
def test_simpy_gives_the_same_log(lesson, N):
    rng = np.random.default_rng(N)
    log = lesson.simpy_office(N, lambda: rng.exponential(20), lambda: rng.exponential(2), 1000)
    assert log == lesson.random_office(np.random.default_rng(N), N, horizon=1000).log != []


@settings(derandomize=True, deadline=None)
@given(times=st.lists(st.integers(), min_size=2, max_size=40, unique=True))
def test_sinking_leaves_the_same_heap_as_heapq(lesson, times):
    heapq.heapify(times)
    ours, _ = lesson.removal(times.copy())[-1]
    heapq.heappop(times)
    assert ours == times
