"""Settle what one cell cannot: whether 1,234 is a thousand, and whether 5:14 is five minutes."""

import numpy as np
import pandas as pd

from .._arguments import Floats
from .cells import Column, Kind
from .notes import Notes, quoted
from .roles import INSTANTS
from .table import Table
from .units import LAYOUT, SECONDS, clock_in, unit_in


def nearby(values: Floats) -> Floats:
    """Fill each NaN with the value above it, or failing that the one below."""
    return pd.Series(values).ffill().bfill().to_numpy(copy=True)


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


def settle_numbers_as_times(
    table: Table, unit: str | None, clock: str | None, notes: Notes
) -> None:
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
        if not layout and (stated or role not in INSTANTS):
            continue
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


def settle_instants(table: Table, clock: str | None, unit: str | None, notes: Notes) -> bool:
    """Turn each 5:14 among the instants into seconds. Say whether they are from a stopwatch."""
    columns = [table.columns[role] for role in INSTANTS if role in table.columns]
    paired = [column for column in columns if (column.kind == Kind.PAIR).any()]
    full = [column for column in columns if (column.kind == Kind.CLOCK).any()]
    if not paired:
        return False
    reading = next(filter(None, (clock_in(column.header) for column in paired)), None)
    for column in paired:
        pairs = column.kind == Kind.PAIR
        if full:  # whichever reading is nearer to the times that are written in full
            guide = column if column in full else full[0]
            near = nearby(np.where(guide.kind == Kind.CLOCK, guide.value, np.nan))[pairs]
            misses = [abs(factor * column.value[pairs] - near) % 43200 for factor in (60, 1)]
            hours, minutes = (np.median(np.minimum(miss, 43200 - miss)) for miss in misses)
            fits_a_day = np.median(column.value[pairs]) < 24 * 60
            reading = "h:m" if hours <= minutes and fits_a_day else "m:s"
            if reading == "h:m" and pairs.sum() < (column.kind == Kind.CLOCK).sum():
                notes.about(pairs, "Read as hours and minutes, with no seconds", column.text)
        elif not reading:
            reading = clock or _instant_reading(table, paired, unit, notes)
        _apply(column, reading)
    return reading == "m:s" and not full


def _instant_reading(table: Table, paired: list[Column], unit: str | None, notes: Notes) -> str:
    first = paired[0]
    if table.dates:
        return "h:m"
    values = first.value[first.kind == Kind.PAIR]
    back = np.flatnonzero(np.diff(values) < 0)
    turns = {(values[n] // 60, values[n + 1] // 60) for n in back[:10]}
    reading = _evident(paired, notes) or _from_service(table, unit)
    if not reading and turns and turns <= {(23, 0), (12, 1)}:
        reading = "h:m"
        notes.add(f"Column {quoted(first.header)} turns over like a clock, so it was read as h:m.")
    return reading or _refuse(first, notes)


def _from_service(table: Table, unit: str | None) -> str | None:
    """A service time in a known unit shows how long end - start is."""
    if not table.columns.keys() >= {"start", "end", "service"}:
        return None
    start, end, service = (table.columns[role] for role in ("start", "end", "service"))
    scale = SECONDS.get(unit_in(service.header) or unit or "", np.nan)
    factors = np.select(
        [service.kind == Kind.NUMBER, service.kind == Kind.CLOCK], [scale, 1], np.nan
    )
    return _matching(end.value - start.value, service.value * factors)


def settle_duration(column: Column, span: Floats | None, clock: str | None, notes: Notes) -> None:
    """Turn each 5:14 in a column of durations into seconds. `span` is end - start, if known."""
    pairs, full = column.kind == Kind.PAIR, column.kind == Kind.CLOCK
    stated = clock_in(column.header)
    if pairs.any():
        values = np.where(pairs, column.value, np.nan)
        reading = stated or (None if span is None else _matching(values, span)) or clock
        reading = reading or _evident([column], notes)
        if not reading and full.any():  # 5:14 beside 0:04:50, or beside 1:02:10
            typical = np.median(column.value[full])
            reading = "m:s" if typical < 20 * np.nanmedian(values) else None
        _apply(column, reading or _refuse(column, notes))
    elif full.any() and not (column.value[full] % 60).any():
        # A spreadsheet stores a typed 5:14 as 5:14:00.
        if np.median(column.value[full]) >= 1800 and stated != "h:m" and clock != "h:m":
            name = quoted(column.header)
            seen = None if span is None else _matching(column.value / 60, span)
            if (seen or stated or clock) == "m:s":
                column.value[full] /= 60
                notes.add(f"Column {name} is stored as hours and minutes, and was read as m:s.")
            elif not seen:
                notes.add(
                    f"Column {name} was read as hours and minutes. If a spreadsheet made them out"
                    " of minutes and seconds, pass clock='m:s'."
                )


def _evident(columns: list[Column], notes: Notes) -> str | None:
    """Minutes have no decimals, and a day has no 25th hour."""
    for column in columns:
        values = column.value[column.kind == Kind.PAIR]
        if stated := {"h": "h:m", "min": "m:s", "s": "m:s"}.get(unit_in(column.header) or ""):
            return stated
        late = np.count_nonzero(values >= 25 * 60)
        if (values % 1).any():
            return "m:s"
        if late > 1 or late > len(values) / 10:
            notes.add(
                f"Column {quoted(column.header)} runs past 24:00, so it was read as minutes and"
                " seconds. If they are hours, pass clock='h:m'."
            )
            return "m:s"
    return None


def _matching(pairs: Floats, seconds: Floats) -> str | None:
    """Return the reading, if any, under which these pairs are about as long as these durations."""
    both = (pairs > 0) & (seconds > 0)
    ratio = np.median(seconds[both] / pairs[both]) if both.any() else 0
    return "m:s" if 0.5 < ratio < 2 else "h:m" if 30 < ratio < 120 else None


def _apply(column: Column, reading: str) -> None:
    pairs = column.kind == Kind.PAIR
    column.kind[pairs] = Kind.CLOCK
    if reading == "h:m":
        column.reject(pairs & (column.value % 1 > 0))
        column.value[pairs] *= 60


def _refuse(column: Column, notes: Notes) -> str:
    where = notes.name(column.kind == Kind.PAIR, column.text, most=1)
    raise ValueError(
        f"In column {quoted(column.header)}, {where} could be hours and minutes, or minutes and"
        " seconds. Pass clock='h:m' or clock='m:s'."
    )
