"""Settings that the tests, the docstring examples and the notebooks' runs share."""

import matplotlib
import pytest

import queuelab

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _name_queuelab_in_examples(doctest_namespace: dict[str, object]) -> None:
    doctest_namespace["ql"] = queuelab
