"""`read_trace`: check the arguments, then take the file through each step in turn."""

import numbers
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import Floats
from .cells import Kind
from .doubts import note_doubts
from .files import open_sheets
from .measures import measure
from .notes import Notes, quoted
from .roles import EXACT, VAGUE
from .rows import customers, doubt_service
from .table import Table, drop_empty_columns, read_table
from .trace import Trace
from .units import SECONDS, UNITS


def read_trace(
    source: Any,
    *,
    arrival: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    service: str | int | None = None,
    gap: str | int | None = None,
    unit: str | None = None,
    dayfirst: bool | None = None,
    clock: str | None = None,
) -> Trace:
    """Read a record of customers from a .csv, .tsv, .txt or .xlsx file, or from a DataFrame.

    `arrival`, `start`, `end`, `service` and `gap` name columns, by header or by position from 0.
    Obvious names are found without them. `unit` is that of plain numbers whose header gives none.
    `dayfirst` settles 03/04/2024, and `clock` ("h:m" or "m:s") settles 5:14, where the file
    cannot. Clock times and dates come back in seconds.

    Whatever was sorted, repaired or left out is in the result's `notes`: read them. A file that
    could mean two things raises a ValueError that says which argument to pass. The limits are
    200 MB (for a workbook, once unpacked) and 5 million rows.

    >>> import io
    >>> import queuelab as ql
    >>> file = io.StringIO('''Arrival;Start;End
    ... 12:58:00;12:58:00;12:59:30
    ... 12:59:00;12:59:30;1:01:30''')
    >>> trace = ql.read_trace(file)
    >>> trace.arrival, trace.service, trace.unit
    (array([ 0., 60.]), array([ 90., 120.]), 's')
    >>> trace.notes
    ['The clock was taken to have run past noon or midnight on a 12-hour watch: line 3.']
    """
    if isinstance(source, pd.Series):
        source = source.to_frame()
    given = {"arrival": arrival, "start": start, "end": end, "service": service, "gap": gap}
    named = {role: _column(role, name, source) for role, name in given.items() if name is not None}
    if "arrival" in named and "gap" in named:
        raise ValueError("Pass arrival= or gap=, not both: each says when the customers came.")
    if clock not in (None, "h:m", "m:s"):
        raise ValueError(f"clock must be 'h:m' or 'm:s', not {clock!r}.")
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst must be True or False, not {dayfirst!r}.")
    short_unit = None if unit is None else UNITS.get(str(unit).strip().casefold())
    if unit is not None and short_unit is None:
        raise ValueError(f"unit must be one of {', '.join(SECONDS)}, not {unit!r}.")

    notes = Notes(source.index if isinstance(source, pd.DataFrame) else None)
    sheets = open_sheets(source, [name for name in named.values() if isinstance(name, str)])
    table = read_table(sheets, named, notes)
    drop_empty_columns(table, notes)
    values, found_unit = measure(table, short_unit, dayfirst, clock, notes)
    doubt_service(values, table.columns, "service" in named, notes)
    _check_guesses(table, values, notes)
    arrays = customers(values, table.columns, "service" in named, notes)
    note_doubts(arrays, found_unit, notes)
    return Trace(
        arrays.get("arrival"),
        arrays.get("start"),
        arrays.get("end"),
        arrays.get("service"),
        unit if found_unit == short_unit else found_unit,
        notes.sentences,
    )


def _column(role: str, name: Any, source: Any) -> str | int:
    if isinstance(name, str):
        return name
    if isinstance(name, bool) or not isinstance(name, numbers.Integral):
        raise ValueError(f"{role} must be a column's header or its position, not {name!r}.")
    if isinstance(source, pd.DataFrame) and name in list(source.columns):
        return list(source.columns).index(name)
    return int(name)


def _check_guesses(table: Table, values: dict[str, Floats], notes: Notes) -> None:
    """Own up to each column that was chosen by a header that only hints at its role."""
    for role, column in table.columns.items():
        name, sure = quoted(column.header), table.fits[role] == EXACT
        if (role, table.fits[role]) == ("arrival", VAGUE):
            # "Times" holds arrivals only if its values are dated, are times of day, or rise.
            steps = np.diff(values[role][~np.isnan(values[role])])
            of_day = (column.kind == Kind.CLOCK).any() and np.nanmedian(column.value) > 3 * 3600
            sure = bool(of_day or pd.notna(column.date).any())
            if not sure and np.count_nonzero(steps < 0) > max(len(steps) > 5, 0.1 * len(steps)):
                raise ValueError(
                    f"Column {name} could hold service times, gaps or arrivals. Say which with"
                    f" service={name}, gap={name} or arrival={name}."
                )
            sure = sure or len(steps) >= 10
        if not sure:
            notes.add(f"Column {name} was taken as the {role}. If that is wrong, use {role}=.")
