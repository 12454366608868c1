"""Times in disguise: a stopwatch that a spreadsheet took for a clock, or a clock as a number."""

import numpy as np
import pandas as pd

from .._arguments import Floats
from .cells import Column, Kind
from .notes import Mask, Notes, quoted
from .roles import DURATIONS, INSTANTS
from .slips import HOUR
from .table import Table
from .units import clock_in, unit_in


def settle_whole_minutes(table: Table, clock: str | None, notes: Notes) -> None:
    """A spreadsheet stores a typed 5:14 as 5:14:00. Undo that, if it was minutes and seconds."""
    columns = [table.columns[role] for role in INSTANTS if role in table.columns]
    stored = [_maybe_typed_short(column) for column in columns]
    values = np.concatenate([c.value[rows] for c, rows in zip(columns, stored, strict=True)])
    stated = next(filter(None, (clock_in(column.header) for column in columns)), None)
    if not values.size or (values % 60).any() or (stated or clock) == "h:m":
        return
    name, first = quoted(columns[0].header), columns[0]
    if any(pd.notna(column.date).any() for column in columns):
        if len(columns) > 1 and len(values) >= 10:
            if np.count_nonzero(columns[-1].value - first.value <= 300) > len(first.value) / 2:
                notes.add(
                    "No time has any seconds, which is coarse for stays this short. If saving as"
                    " CSV dropped them, save as .xlsx instead."
                )
        return
    from_zero = values.min() < 3 * HOUR and np.ptp(values) > 12 * HOUR
    stopwatch = values.max() > 25 * HOUR or (from_zero and not _turns_over(first))
    # Beside a column of durations such as 5:14, `clock` may be meant for that column alone.
    durations = [table.columns[role] for role in table.columns.keys() & DURATIONS]
    for_durations = any((column.kind > Kind.NUMBER).any() for column in durations)
    if stated or (clock and (stopwatch or not for_durations)):
        for column, rows in zip(columns, stored, strict=True):
            column.kind[rows], column.sure[rows] = Kind.PAIR, False
            column.value[rows] /= 60
        notes.add(f"Column {name} is stored as hours and minutes, and was read as m:s.")
    elif len(values) >= 10 and not any(column.sure.any() for column in columns):
        where = notes.name(first.kind > Kind.NUMBER, first.text, most=1)
        doubt = f"No time has any seconds, as at {where}, so a spreadsheet may have taken minutes"
        if stopwatch:
            raise ValueError(f"{doubt} for hours. Pass clock='m:s' if it did, or else clock='h:m'.")
        cure = "put (mm:ss) in that header" if for_durations else "pass clock='m:s'"
        notes.add(f"{doubt} for hours. If it did, {cure}.")


def _maybe_typed_short(column: Column) -> Mask:
    rows = column.kind == Kind.CLOCK
    late = np.flatnonzero(rows & (column.value > 25 * HOUR))
    if late.size > 1 and (column.value[rows] % 60).any():
        rows[late[-1] + 1 :] = False  # after 59:59, a stopwatch shows its hours too
    return np.asarray(rows)


def _turns_over(column: Column) -> bool:
    seconds = np.where(column.kind == Kind.PAIR, 60, 1) * column.value
    return bool((np.diff(seconds) < -10 * HOUR).any())


def note_numbers_like_times(column: Column, unit: str | None, notes: Notes) -> None:
    """Plain numbers stay as they are, but 93015, 12.35 and 0.39583 may each be a time."""
    rows = column.kind == Kind.NUMBER
    values, stated = column.value[rows][:1000], unit or unit_in(column.header)
    hundredths, seconds = np.round(100 * values, 6), values * 86400
    if len(np.unique(values)) < 8:
        return
    if _sixtieths(values, 12) and _sixtieths(values // 100, 5) and 1e4 <= min(values) < 24e4:
        advice = "a time of day, put (hhmmss) in each header"
    elif not stated and _sixtieths(hundredths, 8):
        advice = "a time, pass clock='h:m' or clock='m:s'"
    elif stated in ("min", "h") and _sixtieths(hundredths, 15):
        advice = f"a time, put ({'mm.ss' if stated == 'min' else 'hh.mm'}) in each header"
    elif not stated and np.ptp(values) < 1 and (abs(seconds - seconds.round()) < 0.01).all():
        advice = "a spreadsheet's time that has lost its format, pass unit='d'"
    else:
        return
    notes.add(
        f"Column {quoted(column.header)} was read as plain numbers. If"
        f" {notes.name(rows, column.text, most=1)} is {advice}."
    )


def _sixtieths(numbers: Floats, variety: int) -> bool:
    """Say whether the last two digits vary, yet never reach 60."""
    last = np.unique(numbers % 100)
    return bool(len(last) >= variety and last[-1] < 60 and not (last % 1).any())
