"""Settle what a plain number is: 1,234 may be a thousand, and 0930 a time of day."""

import numpy as np

from ..._arguments import Floats
from ..cells.values import Column, Kind
from ..columns.table import INSTANTS, Table
from ..notes import Notes, quoted
from ..units import LAYOUT, unit_in


def settle_thousands(table: Table, notes: Notes) -> None:
    """Decide, for each column, whether its 1,234 or 1.234 is a decimal or a whole number."""
    points = set().union(*(column.points for column in table.columns.values()))
    groups = set().union(*(column.groups for column in table.columns.values()))
    for role, column in table.columns.items():
        doubtful = np.flatnonzero(column.doubtful)
        for mark in {",", "."} - points:
            rows = np.zeros_like(column.doubtful)
            rows[doubtful] = [mark in cell for cell in column.text[doubtful]]
            if not rows.any():
                continue
            decimals = column.value
            thousands = np.where(rows, np.round(1000 * decimals), decimals)
            others = decimals[(column.kind == Kind.NUMBER) & ~rows & (decimals > 0)]
            if mark in groups:
                whole = True
            elif role in INSTANTS and _ascends(decimals) != _ascends(thousands):
                whole = _ascends(thousands)
            elif others.size:  # which reading is nearer in size to the rest of the column?
                size = others.max() if column.points else np.median(others)
                whole = bool(size > 1000**0.5 * decimals[rows].min())
            else:
                whole = bool(points) or mark == table.separator == ","
            if whole:
                column.value = thousands
            if whole or (mark == "," and table.separator != ";"):
                meaning = "separating thousands" if whole else "a decimal mark"
                notes.add(
                    f"In column {quoted(column.header)}, {mark!r} was read as {meaning}, as at"
                    f" {notes.name(rows, column.text, most=1)}."
                )


def _ascends(values: Floats) -> bool:
    return bool((np.diff(values[~np.isnan(values)]) >= 0).all())


def settle_numbers_as_times(table: Table, unit: str | None, clock: str | None) -> None:
    """Read 07.05 or 0705 as a time, where the header, its zeros or `clock` show that it is one."""
    numeric = {
        role: column
        for role, column in table.columns.items()
        if (column.kind == Kind.NUMBER).sum() > (column.kind > Kind.NUMBER).sum()
    }
    has_pairs = any((column.kind == Kind.PAIR).any() for column in table.columns.values())
    padded = any(
        cell[0] == "0" and cell[1:2].isdigit() and cell[2:3] == "." and len(cell) == 5
        for role in numeric.keys() & INSTANTS
        for cell in filter(None, numeric[role].text[:1000])
    )
    for role, column in numeric.items():
        rows, layout = column.kind == Kind.NUMBER, LAYOUT.search(column.header)
        stated = unit_in(column.header) or np.isfinite(column.scale).any()
        if role in INSTANTS and not stated and _read_as_stamps(column):
            continue
        if not layout and (stated or role not in INSTANTS):
            continue
        if layout and role in INSTANTS:
            column.reject(np.isin(column.value, [-1, 9999, 999999]))
            rows = column.kind == Kind.NUMBER
        values = column.value[rows]
        packed = (values % 1 == 0).all() and layout and layout[0].isalpha()
        digits = values if packed else np.round(100 * values, 6)
        if not ((digits % 1 == 0) & (digits % 100 < 60) & (digits >= 0)).all():
            continue
        if packed and layout and layout["seconds"]:
            column.kind[rows] = Kind.CLOCK
            column.value[rows] = digits // 10000 * 3600 + digits // 100 % 100 * 60 + digits % 100
        elif layout or (not unit and (padded or (clock and not has_pairs and (values % 1).any()))):
            column.kind[rows], column.value[rows] = Kind.PAIR, digits // 100 * 60 + digits % 100


def _read_as_stamps(column: Column) -> bool:
    """Read 20240315070247 or 202403150702 as a date and a time."""
    rows = (abs(column.value - 2.02e13) < 3e11) | (abs(column.value - 2.02e11) < 3e9)
    if rows.sum() <= np.count_nonzero(column.value > 0) / 2:
        return False
    stamps = Column("", [f"{cell[:8]}t{cell[8:]:0<6}" for cell in column.text[rows]])
    for part in "kind", "value", "date":
        getattr(column, part)[rows] = getattr(stamps, part)
    column.sure[rows] = True
    return True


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
