"""Bring every column to plain numbers in one unit."""

import numpy as np
import pandas as pd

from ..._arguments import Floats
from ..cells.values import Column, Kind
from ..columns.table import DURATIONS, INSTANTS, Table
from ..notes import Notes, quoted
from ..units import DAY, HOUR, SECONDS, clock_in, epoch_unit, unit_in
from .days import day_offsets, note_restarts, number_days
from .hours_or_minutes import settle_duration, settle_instants, settle_whole_minutes
from .midnight import to_seconds
from .placeholders import clear_durations, clear_instants
from .plain_numbers import (
    note_numbers_like_times,
    settle_numbers_as_times,
    settle_thousands,
)


def measure(
    table: Table, unit: str | None, dayfirst: bool | None, clock: str | None, notes: Notes
) -> tuple[dict[str, Floats], str | None]:
    """Return each column as numbers, with NaN where a cell has none, and the unit of them all."""
    settle_thousands(table, notes)
    settle_numbers_as_times(table, unit, clock)
    columns = table.columns
    open_pairs = {
        role
        for role, column in columns.items()
        if (column.kind == Kind.PAIR).any() and not clock_in(column.header)
    }
    if clock and "arrival" in open_pairs and "service" in open_pairs and "end" not in columns:
        notes.add(
            f"Arrivals and services were both read as {clock}. If they differ, say so in a"
            " header, as in 'service (mm:ss)'."
        )
    timed = {role for role, column in columns.items() if _holds_times(column, role, unit)}
    stated = {role: _stated_unit(column) for role, column in columns.items() if role not in timed}
    if unit and stated and all(stated.values()) and unit not in stated.values():
        notes.add("The file states its own units, so the unit that was passed was not used.")
    units = {role: "s" if role in timed else stated[role] or unit for role in columns}
    instants = [role for role in INSTANTS if role in columns]
    for role in columns.keys() & DURATIONS:
        clear_durations(columns[role])
    if instants and not timed.intersection(instants):
        clear_instants([columns[role] for role in instants], None)
        _use_epochs(columns, stated, units, notes)
    values = {role: _numbers(columns[role], units[role]) for role in stated}

    if clocks := {role: columns[role] for role in instants if role in timed}:
        if plain := [role for role in instants if role not in timed]:
            raise ValueError(
                f"Column {quoted(columns[plain[0]].header)} holds plain numbers, but"
                f" {quoted(next(iter(clocks.values())).header)} holds times, so they have no common"
                f" origin. Choose another column with {plain[0]}=, or name a duration as service=."
            )
        settle_whole_minutes(table, clock, notes)
        stopwatch = settle_instants(table, clock, unit, notes)
        clear_instants(list(clocks.values()), HOUR if stopwatch else DAY)
        days = number_days(clocks, table.dates, dayfirst, notes)
        values |= to_seconds(clocks, table.dates, days, stopwatch, notes)
    if instants and not clocks:
        note_numbers_like_times(columns[instants[0]], unit, notes)
    shared = next(filter(None, (units[role] for role in instants)), None)
    units |= {role: units[role] or shared for role in instants}

    span = None
    if "start" in values and "end" in values:
        span = _convert(values["end"], units["end"], "s") - _convert(
            values["start"], units["start"], "s"
        )
    for role in timed.intersection(DURATIONS):
        known = span if role == "service" and shared else None
        values[role] = _durations(columns[role], known, unit, clock, notes)
    if span is not None and "service" in values:
        _deduce_unit(units, instants, span, values["service"])
        if timed and units["service"] is None:
            notes.add(f"Column {quoted(columns['service'].header)} has no unit, and was not used.")
            del values["service"], units["service"], columns["service"]

    first = next(
        filter(None, (units.get(role) for role in (*INSTANTS, "gap", "service", "wait"))), None
    )
    target = "s" if timed else first
    for role in [role for role in values if target and not units[role]]:
        name = quoted(columns[role].header)
        if timed or (role in INSTANTS and np.nanmin(values[role]) > 20_000):  # a date, perhaps
            raise ValueError(
                f"Column {name} holds plain numbers, and nothing says how they compare with the"
                " other times. Give their unit, such as unit='s', unit='min', or unit='d' for a"
                " spreadsheet's day numbers."
            )
        notes.add(f"Column {name} has no unit, so it was read in {target}. If not, pass unit=.")
    values = {role: _convert(each, units[role], target) for role, each in values.items()}
    if instants:
        _keep_days_apart(table, instants, values, target, dayfirst, notes)
    return values, target


def _use_epochs(
    columns: dict[str, Column],
    stated: dict[str, str | None],
    units: dict[str, str | None],
    notes: Notes,
) -> None:
    """The size of a time since 1970 shows its unit, so `unit=` may be meant for the durations."""
    durations = any(not stated[role] for role in stated.keys() & DURATIONS)
    mixed = len({epoch_unit(columns[role].value) for role in stated.keys() & INSTANTS} - {None}) > 1
    for role in [role for role in INSTANTS if role in stated]:
        found, first = epoch_unit(columns[role].value), columns[role].text[:1000]
        if found and all("e+" in cell and len(cell) < 12 for cell in first):
            raise ValueError(
                f"Column {quoted(columns[role].header)} has lost its last digits, as in"
                f" {quoted(first[0])}. Export it again, without opening it in a spreadsheet."
            )
        if found and not stated[role] and found != units[role]:
            what = f"Column {quoted(columns[role].header)} looks like times since 1970, in {found}"
            if mixed or (units[role] and durations):
                units[role] = found
                notes.add(f"{what}, and was read so. If not, put its unit in its header.")
            else:
                notes.add(f"{what}. If it is, pass unit={found!r}.")


def _keep_days_apart(
    table: Table,
    instants: list[str],
    values: dict[str, Floats],
    unit: str | None,
    dayfirst: bool | None,
    notes: Notes,
) -> None:
    """Move plain numbers on to their days, and point out days that nothing tells apart."""
    role = instants[0]
    guide, dates = table.columns[role], table.dates.get(role)
    if not (guide.kind == Kind.CLOCK).any():
        if epoch_unit(guide.value):
            return
        if dates and (days := number_days({role: guide}, {role: dates}, dayfirst, notes)):
            offsets = day_offsets(values[role], days[role], unit, guide.header)
            if offsets is not None:
                values |= {each: values[each] + offsets for each in instants}
            elif np.ptp(days[role]):
                notes.add(
                    "The numbers run on from day to day, so the column of dates was not used."
                )
    if not pd.notna((dates or guide).date)[~np.isnan(values[role])].all():
        same_day = dates.text[1:] == dates.text[:-1] if dates and all(dates.text) else None
        note_restarts(values[role], guide.value, same_day, notes)


def _holds_times(column: Column, role: str, unit: str | None) -> bool:
    """Say whether a column is one of times or of numbers, and reject cells of the other sort."""
    numbers, times = column.kind == Kind.NUMBER, column.kind > Kind.NUMBER
    if role in DURATIONS:
        column.reject(np.not_equal(column.date, None))  # type: ignore[call-overload]
        if unit or _stated_unit(column):  # 45 s beside 1:05
            return bool(times.any())
        numbers &= column.value != 0
    telling = numbers & (column.value > 0) if role in INSTANTS else numbers  # 0 stands for no time
    timed = bool(times.any() and times.sum() >= telling.sum())
    column.reject(numbers if timed else times)
    return timed


def _stated_unit(column: Column) -> str | None:
    """The unit in the header, or else the smallest one typed beside the numbers."""
    typed = np.isfinite(column.scale)
    usual = typed.sum() > (column.kind == Kind.NUMBER).sum() / 2
    smallest = column.scale[typed].min() if usual else None
    return unit_in(column.header) or next((u for u in SECONDS if SECONDS[u] == smallest), None)


def _numbers(column: Column, unit: str | None) -> Floats:
    typed = np.isfinite(column.scale)
    if unit is None:
        column.reject(typed)  # "5 min" among bare numbers that may be seconds
        return column.value
    return np.where(typed, column.value * (column.scale / SECONDS[unit]), column.value)


def _durations(
    column: Column, span: Floats | None, unit: str | None, clock: str | None, notes: Notes
) -> Floats:
    settle_duration(column, span, clock, notes)
    bare = SECONDS[_stated_unit(column) or unit or "s"]
    scale = np.where(np.isfinite(column.scale), column.scale, bare)
    return np.where(column.kind == Kind.NUMBER, column.value * scale, column.value)


def _deduce_unit(
    units: dict[str, str | None], instants: list[str], span: Floats, service: Floats
) -> None:
    """Where only one of end - start and the service time has a unit, their ratio is the other."""
    both = (span > 0) & (service > 0)
    if not both.any() or bool(units["service"]) == bool(units["end"]):
        return
    ratio = float(np.median(span[both] / service[both]))
    size = SECONDS[units["service"]] / ratio if units["service"] else ratio
    found = next((unit for unit, seconds in SECONDS.items() if 0.5 < size / seconds < 2), None)
    units.update(dict.fromkeys(instants if units["service"] else ["service"], found))


def _convert(values: Floats, unit: str | None, target: str | None) -> Floats:
    if unit is None or target is None or unit == target:
        return values
    return values * SECONDS[unit] / SECONDS[target]
