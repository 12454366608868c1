"""Point out rows that could be true, but are more often slips. Nothing here changes a value."""

import numpy as np

from .._arguments import Floats
from .notes import Notes
from .roles import INSTANTS
from .slips import HOUR
from .units import SECONDS


def note_doubts(arrays: dict[str, Floats], unit: str | None, notes: Notes) -> None:
    """Look over the finished arrays, whose rows are those of `notes.lines`."""
    if "arrival" in arrays and unit:
        _note_pauses(arrays["arrival"] * SECONDS[unit], notes)
    if arrays.keys() >= set(INSTANTS):
        _note_overlaps(arrays["arrival"], arrays["start"], arrays["end"], notes)


def _note_pauses(seconds: Floats, notes: Notes) -> None:
    """A night between two visits would pass for a very long gap, and spoil every rate."""
    gaps = np.diff(seconds, prepend=0)
    if len(gaps) >= 10:
        long = gaps > max(HOUR, 20 * np.quantile(gaps, 0.9, method="lower"))
        if long.any():
            notes.add(
                f"Nobody arrives for over an hour before {notes.name(long)}. That counts as a gap,"
                " so if nobody was watching, give each visit a file of its own."
            )


def _note_overlaps(arrival: Floats, start: Floats, end: Floats, notes: Notes) -> None:
    """Where people queue for one server, no service ends after the next one does."""
    if np.count_nonzero(start > arrival) < 8:
        return
    rows = np.flatnonzero(end > start)
    rows = rows[np.argsort(start[rows], kind="stable")]
    this, after = rows[:-1], rows[1:]
    overlaps = end[this] > (start[after] + end[after]) / 2  # more than a slow thumb on the watch
    if overlaps.sum() > max(2, len(rows) / 30):
        return  # there are several servers
    twice = (arrival[this] == arrival[after]) & (end[this] == end[after])
    for marked, what in (
        (after[overlaps & twice], "it repeats another row"),
        (this[overlaps & ~twice], "it overlaps the next service, and few others do"),
    ):
        notes.about(np.isin(np.arange(len(end)), marked), f"Kept as written, though {what}")
