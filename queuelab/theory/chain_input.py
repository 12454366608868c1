"""Read a chain's states and transitions from a matrix or a dict, and check them."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from .._arguments import finite, require_plain


def read_transitions(given: Any, *, discrete: bool) -> tuple[list[Hashable], sparse.csr_array]:
    """Return the states, and the stochastic matrix P or the generator Q."""
    name, entry = ("P", "probability") if discrete else ("Q", "rate")
    from_dict = isinstance(given, Mapping) and not sparse.issparse(given)
    states, entries = _from_dict(name, entry, given) if from_dict else _from_matrix(name, given)
    size, row, column = len(states), entries.row, entries.col
    values, moves = entries.data.astype(float), row != column
    for k in np.flatnonzero(~np.isfinite(values) | ((values < 0) & (moves | discrete)))[:1]:
        where = "" if from_dict else f" (row {row[k]} of {name})"
        raise ValueError(
            f"The {entry} from state {states[row[k]]!r} to state {states[column[k]]!r}{where} "
            f"must be finite and not negative, and it is {values[k]:g}."
        )

    out, own = (np.bincount(row[part], values[part], size) for part in (moves, ~moves))
    for i in np.flatnonzero(np.isinf(out))[:1]:
        raise ValueError(f"The rates out of state {states[i]!r} add up to too much for a float.")
    if from_dict and not discrete:
        own = np.where(np.isin(np.arange(size), row[~moves]), own, -out)
    rounding = 1e-6 if entries.dtype == np.float32 else 1e-9
    for i in np.flatnonzero(abs(out + own - discrete) > rounding * (1 if discrete else out))[:1]:
        what = f"The row of state {states[i]!r}" if from_dict else f"Row {states[i]!r} of {name}"
        if np.allclose(np.bincount(column, values, size), discrete, rtol=0) and not from_dict:
            remedy = "The columns do, so transpose the matrix: a row holds the moves from a state."
        elif discrete:
            remedy = "Include the probability of staying, which is 1 in an absorbing state."
        else:
            remedy = f"Its diagonal entry must be {-out[i] + 0:.12g}. A dict needs no diagonal."
        raise ValueError(
            f"{what} must add up to {discrete:d}, and it adds up to {out[i] + own[i]:.12g}. "
            + remedy
        )

    if discrete:
        matrix = sparse.csr_array((values / (out + own)[row], (row, column)), shape=(size, size))
    else:
        matrix = sparse.csr_array((values * moves, (row, column)), shape=(size, size))
        matrix = sparse.csr_array(matrix - sparse.diags_array(out, dtype=float))
    matrix.eliminate_zeros()
    return states, matrix


def _from_dict(name: str, entry: str, given: Mapping) -> tuple[list[Hashable], sparse.coo_array]:
    if not given:
        raise ValueError(f"{name} is empty. A chain needs at least one state.")
    index: dict[Hashable, int] = {}
    ends, values = [], []
    for key, value in given.items():
        if not (isinstance(key, tuple) and len(key) == 2):
            raise ValueError(f"Each key of {name} must be a pair (from, to), and {key!r} is not.")
        ends += [index.setdefault(key[0], len(index)), index.setdefault(key[1], len(index))]
        if type(value) not in (float, int, np.float64):
            value = finite(f"The {entry} from state {key[0]!r} to state {key[1]!r}", value)
        values.append(value)
    places = np.reshape(ends, (-1, 2)).T
    return list(index), sparse.coo_array((np.array(values, float), places), (len(index),) * 2)


def _from_matrix(name: str, given: Any) -> tuple[list[Hashable], sparse.coo_array]:
    labels = None
    if hasattr(given, "columns") and hasattr(given, "loc"):  # a pandas table names its states
        labels = list(given.index)
        if set(labels) != set(given.columns):
            raise ValueError(f"The rows and the columns of {name} must name the same states.")
        given = given[labels]
    if not sparse.issparse(given):
        require_plain(name, given)
        try:
            given = np.asarray(given)
            given = given if given.dtype.kind in "fc" else given.astype(float)
        except (TypeError, ValueError):
            raise ValueError(
                f"{name} must be a matrix of numbers, with rows of one length, or a dict with "
                "keys (from, to)."
            ) from None
    shape = given.shape
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0] or given.dtype.kind == "c":
        raise ValueError(
            f"{name} must be a square matrix of real numbers, with a row for each state, and it "
            f"has shape {shape} and type {given.dtype}."
        )
    entries = sparse.csr_array(given, copy=True)
    entries.sum_duplicates()
    return labels or list(range(shape[0])), entries.tocoo()
