import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import queuelab as ql

MOVES = {(1, 0): 0.9, (-1, 0): 1.25, (0, 1): 0.333, (0, -1): 2}
GRID = ql.CTMC(
    {
        ((i, j), (i + di, j + dj)): MOVES[di, dj]
        for i, j, (di, dj) in itertools.product(range(4), range(3), MOVES)
        if 0 <= i + di < 4 and 0 <= j + dj < 3
    }
)
LINK = ql.DTMC({("good", "good"): 0.9, ("good", "bad"): 0.1, ("bad", "good"): 1})
RING = ql.DTMC({(n, (n + d) % 12): 1 / 3 for n in range(12) for d in (-1, 0, 1)})


def drawn(chain, **options):
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    ax = figure.subplots()
    ql.plot.state_diagram(chain, ax=ax, **options)
    FigureCanvasAgg(figure).draw()
    return ax


def places(ax):
    return {text.get_text(): np.array(text.get_position()) for text in ax.texts}


@pytest.mark.parametrize(
    ("chain", "arrows"), [(LINK, 3), (GRID, 34), (RING, 36), (ql.DTMC(np.full((4, 4), 0.25)), 16)]
)
def test_every_label_is_in_view_and_clear_of_the_others(chain, arrows):
    ax = drawn(chain)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == len(chain.states) + arrows
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_tuples_lie_on_a_grid():
    at = places(drawn(GRID))
    assert at["3, 2"] == pytest.approx([at["3, 0"][0], at["0, 2"][1]])
    assert (at["3, 2"] > at["0, 0"]).all()


def test_an_arrow_points_at_its_end_and_carries_its_symbol():
    where = {"a": (1, 0), "b": (0, 0)}
    ax = drawn(ql.CTMC({("a", "b"): 2}), label=lambda i, j: i + j, positions=where)
    at, tip = places(ax), ax.collections[1].get_paths()[0].vertices[0]
    assert at["b"][0] < tip[0] < at["ab"][0] < at["a"][0]


def test_refusals():
    with pytest.raises(ValueError, match="smaller chain"):
        drawn(ql.DTMC(np.eye(100)))
    with pytest.raises(ValueError, match="state 'bad'"):
        drawn(LINK, positions={"good": (0, 0)})
