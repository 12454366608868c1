"""From columns of numbers to customers: which rows count, in what order, and with what service."""

import numpy as np

from .._arguments import Floats
from .cells import Column, Kind
from .notes import Mask, Notes, quoted
from .roles import INSTANTS
from .slips import HOUR, backwards, out_of_place
from .units import words


def customers(
    values: dict[str, Floats], columns: dict[str, Column], service_named: bool, notes: Notes
) -> dict[str, Floats]:
    """Return the arrays of a Trace: aligned, sorted, and counted from the first arrival."""
    if "gap" in values:
        _add_up_gaps(values, columns, notes)
    instants = [role for role in INSTANTS if role in values]
    if instants == ["end"] and "service" not in values:
        raise ValueError(
            f"Only the end was found, in column {quoted(columns['end'].header)}. Name the other"
            " columns with arrival=, start= or service=."
        )
    key = "arrival" if "arrival" in values else "service" if "service" in values else "start"
    keep = ~np.isnan(values[key])
    if "arrival" not in values and instants:
        if {"start", "end"} <= values.keys():
            keep = ~np.isnan(values["end"] - values["start"]) | (keep & (key == "service"))
        notes.add("No column of arrivals was found. If there is one, name it with arrival=.")
    unused = ~keep & (len(columns) > 1)
    for column in columns.values():
        unused &= column.kind == Kind.BLANK
    notes.about(unused, "Left out, as no time is filled in")
    for role, column in columns.items():
        _note_missing(column, role, np.isnan(values[role]) & ~unused, keep, role == key, notes)
    if key != "arrival":
        notes.about(~keep & ~np.isnan(values[key]), "Left out, as there is no end")

    keep &= ~_impossible(values, instants, keep, notes)
    if not keep.any():
        raise ValueError(f"No row could be used. {' '.join(notes.sentences)}")
    if {"start", "end"} <= values.keys():
        _reconcile(values, columns, keep, service_named, notes)
    elif values.keys() >= {"arrival", "end", "service"}:
        excess = values["service"] - (values["end"] - values["arrival"])
        longer = keep & (excess > _tolerance(values, columns))
        notes.about(longer, "Kept as written, though the service is longer than end - arrival")
    elif "end" in values and "service" not in values:
        notes.add(
            "There are no service times: end - arrival includes the wait. If a column says when"
            " service began, name it with start=."
        )
    elif "start" in values and "service" not in values:
        notes.add("There are no service times. If a column gives them, use end= or service=.")

    rows = np.flatnonzero(keep)
    origin = 0.0
    if instants:
        times = values[instants[0]][rows]
        moved = np.zeros_like(keep)
        moved[rows] = out_of_place(times)
        if moved.any():
            notes.about(moved, f"The rows were sorted by {instants[0]}. Out of order")
            rows = rows[np.argsort(times, kind="stable")]
        origin = np.fmin.reduce(times) if not np.isnan(times).all() else 0.0
    notes.lines = notes.lines[rows]
    return {role: each[rows] - (origin if role in INSTANTS else 0) for role, each in values.items()}


def _add_up_gaps(values: dict[str, Floats], columns: dict[str, Column], notes: Notes) -> None:
    gaps, column = values.pop("gap"), columns.pop("gap")
    column.reject(gaps < 0)
    gaps = np.where(gaps < 0, np.nan, gaps)
    real = column.kind != Kind.UNREADABLE
    for other in values.values():
        real |= ~np.isnan(other)
    first, last = np.flatnonzero(real)[[0, -1]] if real.any() else (0, 0)
    missing = np.isnan(gaps)
    lost = missing.copy()
    if "next" in words(column.header):  # each gap leads to the customer below
        arrival = np.nancumsum(gaps) - np.nan_to_num(gaps)
        lost &= ~real
        unknown = missing & real & (np.arange(len(gaps)) != last)
        notes.about(unknown, "The gap is missing, so later arrivals come too early", column.text)
    else:
        arrival = np.nancumsum(gaps)
        lost[first] = False  # nobody came before the first customer
    notes.about(lost, "Left out, as there is no usable gap (later arrivals close up)", column.text)
    values["arrival"] = np.where(lost, np.nan, arrival)
    if not values.keys() - {"arrival"}:
        return
    for role in values.keys() - {"arrival"}:
        columns[role].kind[lost] = Kind.NUMBER  # these rows have had their note
    clocks = [r for r in ("start", "end") if r in columns and (columns[r].kind == Kind.CLOCK).any()]
    if clocks:
        if len(clocks) == 2 and "service" not in values:
            values["service"] = values["end"] - values["start"]
            columns["service"] = columns["end"]
        for role in clocks:
            del values[role], columns[role]
        notes.add("Gaps do not say when the first customer came, so start and end were not kept.")


def doubt_service(
    values: dict[str, Floats], columns: dict[str, Column], named: bool, notes: Notes
) -> None:
    """A column found by its name alone may hold the whole stay, or the time that service began."""
    if named or "service" not in values:
        return
    column = columns["service"]
    name = quoted(column.header)
    if "arrival" in columns and (column.kind == Kind.CLOCK).any() and "start" not in values:
        lag = column.value - columns["arrival"].value
        lag = lag[~np.isnan(lag)]
        if lag.size and np.mean((lag >= 0) & (lag < 2 * HOUR)) > 0.9:
            if np.nanmin(columns["arrival"].value) > 2 * HOUR:
                raise ValueError(
                    f"Column {name} looks like the time of day at which service began. Pass"
                    f" start={name} if it is, or service={name} if it holds durations."
                )
    if values.keys() >= {"arrival", "end"} and "service" not in words(column.header):
        miss = abs(values["end"] - values["arrival"] - values["service"])
        other = abs(values["end"] - values.get("start", np.nan) - values["service"])
        tolerance = _tolerance(values, columns)
        matches = np.sum(miss <= tolerance)
        if matches > 0.8 * np.sum(miss >= 0) and matches > np.sum(other <= tolerance):
            notes.add(
                f"Column {name} equals end - arrival, a sojourn, so it was not used. If nobody"
                f" waited, pass service={name}."
            )
            del values["service"], columns["service"]


def _note_missing(
    column: Column, role: str, missing: Mask, keep: Mask, needed: bool, notes: Notes
) -> None:
    name, blank = quoted(column.header), column.kind == Kind.BLANK
    if needed:
        why = " (someone already there?)" if role == "arrival" else ""
        notes.about(missing & ~keep & blank, f"Left out, as {name} is blank{why}")
        notes.about(missing & ~keep & ~blank, f"Left out, as {name} cannot be read", column.text)
    why = " (someone still waiting or being served?)" if role in INSTANTS else ""
    notes.about(missing & keep & blank, f"Kept with NaN, as {name} is blank{why}")
    notes.about(missing & keep & ~blank, f"Kept with NaN, as {name} cannot be read", column.text)


def _impossible(values: dict[str, Floats], instants: list[str], keep: Mask, notes: Notes) -> Mask:
    wrong = np.zeros_like(keep)
    if len(instants) > 1:
        wrong = keep & backwards(np.array([values[role] for role in instants]))
        order = ", ".join(instants)
        if wrong.sum() > max(1, keep.sum() / 2):
            raise ValueError(
                f"In most rows the times do not run in the order {order}, as at"
                f" {notes.name(wrong, most=1)}. Say which column is which with arrival=, start=,"
                " end= and service=."
            )
        notes.about(wrong, f"Left out, as the times do not run in the order {order}")
    if "service" in values:
        negative = keep & ~wrong & (values["service"] < 0)
        if {"start", "end"} <= values.keys():
            negative &= np.isnan(values["end"] - values["start"])
        notes.about(negative, "Left out, as the service time is negative")
        wrong |= negative
    return wrong


def _reconcile(
    values: dict[str, Floats], columns: dict[str, Column], keep: Mask, named: bool, notes: Notes
) -> None:
    """Make the service end - start, unless the caller named a column for it."""
    span = np.maximum(values["end"] - values["start"], 0)
    if "service" not in values:
        values["service"] = span
        return
    written, tolerance = values["service"], _tolerance(values, columns)
    if (columns["end"].kind == Kind.CLOCK).any():
        hours = np.round((span - written) / HOUR)
        slip = (
            keep & (hours > 0) & (written >= 0) & (abs(span - written - HOUR * hours) <= tolerance)
        )
        values["end"][slip] -= HOUR * hours[slip]
        span[slip] = np.maximum(span[slip] - HOUR * hours[slip], 0)
        notes.about(slip, "Repaired a mistyped hour in the end, to fit the service time")
    name = quoted(columns["service"].header)
    used = name if named else "end - start"
    disagree = keep & (abs(span - written) > tolerance)
    notes.about(disagree, f"Column {name} disagrees with end - start, and {used} was used")
    written = np.where(written < 0, np.nan, written)
    first, second = (written, span) if named else (span, written)
    values["service"] = np.where(np.isnan(first), second, first)


def _tolerance(values: dict[str, Floats], columns: dict[str, Column]) -> float:
    """How far rounding alone can put a written service time from a difference of instants."""
    service = columns["service"]
    plain = (service.kind == Kind.NUMBER) & (service.value > 0)
    size = np.median(values["service"][plain] / service.value[plain]) if plain.any() else 1.0
    ends = _last_place(columns["end"].value)
    noise = 1e-14 * np.fmax.reduce(abs(values["end"]))
    return float(0.5001 * size * _last_place(service.value) + ends * (ends < 1) + noise)


def _last_place(numbers: Floats) -> float:
    numbers = numbers[~np.isnan(numbers)][:1000]
    places = (n for n in range(9) if np.allclose(numbers, numbers.round(n), rtol=1e-14, atol=1e-11))
    return 10.0 ** -next(places, 9)
