"""Settings that the tests, the docstring examples and the notebooks' runs share."""

import matplotlib
import pytest
from matplotlib.figure import Figure

import queuelab

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _names_in_examples(
    request: pytest.FixtureRequest, doctest_namespace: dict[str, object]
) -> None:
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(ql=queuelab, ax=Figure().subplots())
