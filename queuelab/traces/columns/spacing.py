"""Say whether a column's cells could be the labels of intervals."""

import re

import numpy as np

from ..cells.day_names import are_days
from ..cells.interval_text import split_intervals
from ..cells.values import Column, Kind, is_date, is_time


def whole_days(cells: list[str]) -> bool:
    """Say whether the cells name days, and no time of day."""
    if sum(are_days(cells[:5])) <= len(cells[:5]) / 2:
        return False
    return not any(is_time(cell) > is_date(cell) for cell in cells)


def evenly_spaced(cells: list[str], strictly: bool = False) -> bool:
    """Say whether these are the labels of intervals, allowing for gaps and for several days.

    `strictly` rules out what a busy log shows too: times that repeat, or are seconds apart.
    """
    if split_intervals(cells[:30]):
        return True
    if whole_days(cells):
        return len(set(cells)) == len(cells) > 1
    column = Column("", [re.sub(r"^(\d\d?)\.([0-5]\d)$", r"\1:\2", cell) for cell in cells])
    timed = (column.kind > Kind.NUMBER).any()
    values = np.where(column.kind == Kind.PAIR, 60, 1) * column.value
    values = values[~np.isnan(values)]
    steps = np.diff(values).round(6)
    moves = abs(steps[steps != 0])
    if not moves.size or (not timed and moves.size <= steps.size / 2):
        return False
    if strictly and (moves.size < steps.size or timed and moves.min() < 60):
        return False
    if timed and not (values % 300).any():
        return True
    if not timed and values.max() <= 2400 and not (values % 100 % 15).any() and values.min() > 99:
        return True  # 930, 1000, 1030
    return bool(
        moves.size > 1
        and np.unique(moves, return_counts=True)[1].max() > (0.8 if strictly else 0.6) * moves.size
    )
