"""The sentences that tell a reader what was done to their file, and on which lines."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Mask: TypeAlias = NDArray[np.bool_]
Cells: TypeAlias = NDArray[np.object_]

MOST_NAMED = 8


def quoted(text: Any) -> str:
    """Show a cell or a header in a message, cut short if it is long."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


class Notes:
    """Collects sentences about the rows of one table.

    `lines` gives each row's line in the file. For a DataFrame, `labels` is its index, and a
    "line" is a position in that.
    """

    def __init__(self, labels: Sequence[Any] | None = None) -> None:
        self.sentences: list[str] = []
        self.lines: NDArray[np.int64] = np.empty(0, dtype=np.int64)
        self.labels = labels

    def add(self, sentence: str) -> None:
        if sentence not in self.sentences:
            self.sentences.append(sentence)

    def about(self, rows: Mask, what: str, cells: Cells | None = None) -> None:
        """Say `what` of these rows, if there are any."""
        if rows.any():
            self.add(f"{what}: {self.name(rows, cells)}.")

    def name(self, rows: Mask, cells: Cells | None = None, most: int = MOST_NAMED) -> str:
        """Name the first few of these rows, each with its cell, and count them if many."""
        found = np.flatnonzero(rows)
        names = []
        for row in found[:most]:
            line = self.lines[row]
            name = f"line {line}" if self.labels is None else f"row {self.labels[line]}"
            names.append(
                f"{name} ({quoted(cells[row])})" if cells is not None and cells[row] else name
            )
        more = f" and others, {len(found)} rows in all" if len(found) > most > 1 else ""
        return ", ".join(names) + more
