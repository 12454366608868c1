import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import queuelab as ql


@pytest.mark.parametrize("load", [0, 1e-3, 7.5, 900])
def test_b_follows_its_recursion_down_to_underflow(load):
    expected = [1.0]
    for c in range(1, 2600):
        expected.append(load * expected[-1] / (c + load * expected[-1]))
    assert ql.erlang_b(load, range(2600)) == pytest.approx(expected, rel=1e-11, abs=1e-305)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(1e-3, 1e5), st.floats(1e-60, 0.99))
def test_the_inverses(load, blocking):
    servers = ql.erlang_b_servers(load, blocking)
    assert type(servers) is int
    assert ql.erlang_b(load, servers) <= blocking * (1 + 1e-12) < ql.erlang_b(load, servers - 1)
    most = ql.erlang_b_max_load(servers, blocking)
    assert ql.erlang_b(most, servers) == pytest.approx(blocking, rel=1e-9, abs=0)


def test_a_target_that_is_met_exactly():
    assert ql.erlang_b_servers([1, 1, 1, 0], [0.5, 0.2, 1 / 16, 0.1]).tolist() == [1, 2, 3, 0]


def test_c_is_the_chance_of_waiting_and_arrays_broadcast():
    table = ql.erlang_c(np.array([[0], [4.9]]), [5, 8.0])
    exact = [[ql.MMc(load, 1, c).wait_probability for c in (5, 8)] for load in (0, 4.9)]
    assert table == pytest.approx(np.array(exact), rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        (ql.erlang_b, (-1, 3), "load"),
        (ql.erlang_b, (1, 2.5), "servers"),
        (ql.erlang_b, ("3", 2), "load"),
        (ql.erlang_b, (1e14, 10**14), "limit"),
        (ql.erlang_c, (5, 5), "no steady state.*6 servers"),
        (ql.erlang_b_servers, (5, 0), "blocking"),
        (ql.erlang_b_max_load, (5, 2), "blocking"),
    ],
)
def test_refusals(formula, arguments, message):
    with pytest.raises(ValueError, match=message):
        formula(*arguments)
