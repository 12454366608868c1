"""Numbers that other people's code produced.

known_values.json lists them under their source, as [model, arguments, answers]. A fourth entry
is the number of decimals to which a published value was printed.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import queuelab as ql

SOURCES = json.loads(Path(__file__).with_name("known_values.json").read_text(encoding="utf-8"))
CASES = [
    pytest.param(source, *case, *[None] * (4 - len(case)), id=f"{case[0]}-{i}-{j}")
    for i, (source, cases) in enumerate(SOURCES.items())
    for j, case in enumerate(cases)
]


def build(model, arguments):
    if model == "MG1":
        mean = arguments["mean"]
        scv = arguments["second_moment"] / mean**2 - 1
        law = ql.LogNormal(mean=mean, scv=scv) if scv else ql.Deterministic(mean)
        return ql.MG1(arguments["lam"], law)
    if model == "transient":
        queue = ql.MMcK(*(arguments[name] for name in ("lam", "mu", "c", "K")))
        return queue.transient(arguments["t"], arguments["n0"])
    return getattr(ql, model)(**arguments)


@pytest.mark.parametrize(("source", "model", "arguments", "answers", "decimals"), CASES)
def test_known_value(source, model, arguments, answers, decimals):
    result = build(model, arguments)
    if decimals is None:
        # Octave works in doubles, so its tiny values are right only to an absolute error.
        tolerance = {"rel": 1e-9, "abs": 1e-12 if "Octave" in source else 0}
    else:
        tolerance = {"abs": 0.5 * 10**-decimals}
    for name, expected in answers.items():
        value = result if name in ("value", "pmf") else getattr(result, name)
        assert type(value) is (np.ndarray if isinstance(expected, list) else float)
        assert value == pytest.approx(expected, **tolerance), f"{name}, from {source}"
