import itertools

import numpy as np
import pytest

import queuelab as ql


def test_feedback_and_a_node_that_nobody_visits():
    network = ql.jackson([1, 0], [5, 2], 1, [[0.75, 0], [0.5, 0]])
    assert network.throughput == pytest.approx([4, 0])
    assert network.L == pytest.approx([4, 0])
    assert network.W == pytest.approx([1, 0.5])
    assert "<td>0.8</td>" in network._repr_html_()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mu": [9, 1, 9]}, "node 1 gets 1 "),
        ({"routing": [[0, 0.5, 0], [0, 0, 1], [0, 1, 0]]}, "traps.*from node 1, node 2 "),
        ({"routing": [[0, 0.5, 0], [0, 0.7, 0.2 + 0.1], [0, 1, 0]]}, "traps"),
        ({"routing": [[0, 1, 0], [0.6, 0, 0.6], [0, 0, 0]]}, "routing from node 1"),
        ({"routing": [[0, 1, 0], [0, 0, 1], [-0.1, 0, 0]]}, "routing from node 2"),
        ({"routing": [[0, 1], [0, 0]]}, "each of the 3 nodes"),
        ({"mu": [9, 9]}, "mu needs one number for each of the 3"),
        ({"mu": [9, 0, 9]}, r"mu\[1\]"),
        ({"servers": [1, 1, 1.5]}, r"servers\[2\]"),
        ({"external": [-1, 0, 0]}, r"external\[0\]"),
    ],
)
def test_jackson_names_the_node_at_fault(changes, message):
    series = {"external": [1, 0, 0], "mu": 9, "servers": 1, "routing": np.eye(3, k=1)}
    with pytest.raises(ValueError, match=message):
        ql.jackson(**series | changes)


@pytest.mark.parametrize("n", [0, 1, 6])
def test_mva_against_every_state_of_the_product_form(n):
    service, visits = np.array([0.5, 2, 0.1, 3]), np.array([1, 0.3, 4, 0])
    states = np.array([s for s in itertools.product(range(n + 1), repeat=4) if sum(s) == n])
    p = np.prod((service * visits) ** states, axis=1)
    network = ql.mva(n, service, visits)
    assert network.L == pytest.approx(p @ states / p.sum())
    assert network.throughput == pytest.approx(p @ (states > 0) / p.sum() / service)
    assert network.W * network.throughput == pytest.approx(network.L)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((2.5, [1], [1]), "n must"), ((2, [1, 1], [1]), "visits"), ((2, [1, 0], [0, 1]), "above 0")],
)
def test_mva_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        ql.mva(*arguments)
