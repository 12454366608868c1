"""From a column of times and one of counts to intervals on one clock."""

import re

import numpy as np
import pandas as pd

from ..._arguments import Floats
from ..cells.day_names import are_days
from ..cells.interval_text import split_intervals
from ..cells.values import Column, Kind, fill_down
from ..columns.table import Table
from ..notes import Cells, Mask, Notes, listed, quoted
from ..units import HOUR, SECONDS, UNITS, clock_in
from .dates import zone_offsets
from .days import day_offsets, number_days
from .interval_ends import read_interval_ends


def intervals(
    table: Table, unit: str | None, dayfirst: bool | None, clock: str | None, notes: Notes
) -> tuple[Floats, Floats, Floats, str | None]:
    """Return each interval's start, end and count, in order of time, and the unit of time."""
    written, dates = table.columns["time"], dict(table.dates)
    texts = written.text.tolist()
    last = table.columns["end"].text.tolist() if "end" in table.columns else [""] * len(texts)
    few = list(dict.fromkeys(texts[:200]))
    if not (written.kind > Kind.UNREADABLE).any() and sum(are_days(few)) > len(few) / 2:
        parts = [re.split(r",? (?=\d\d?[:.]\d\d)", text, maxsplit=1) for text in texts]  # Mon 9:00
        dates["time"] = Column(written.header, [part[0] for part in parts])
        texts = [part[1] if part[1:] else part[0] and "0:00:00" for part in parts]
    texts, last = (split_intervals(texts[:200]) and split_intervals(texts)) or (texts, last)
    clock = clock_in(written.header) or clock
    first, second, unit = read_interval_ends(written.header, texts, last, unit, clock, notes)
    day = number_days({"time": first}, dates, dayfirst, notes).get("time", np.zeros(len(texts)))
    count = _read_counts(table.columns["count"])

    timed = ~np.isnan(first.value)
    if timed.sum() < np.count_nonzero(~np.isnan(count)) / 2 or not (timed & (count >= 0)).any():
        column = table.columns["count"] if timed.sum() > len(timed) / 2 else written
        raise ValueError(
            f"Column {quoted(column.header)} is empty, or most of it cannot be read. Write times"
            " like 09:30 or 09:30-10:00, and counts like 14, or name columns with time= and count=."
        )
    notes.about(~timed, f"Left out, as {quoted(written.header)} holds no time", written.text)
    notes.lines = notes.lines[timed]
    start, length = first.value[timed], (second.value - first.value)[timed]
    day, count, clocked = day[timed], count[timed], bool((first.kind == Kind.CLOCK).any())
    if clocked or (unit == "h" and start.max() <= 24):
        hour = HOUR if clocked else 1.0
        watch = start.max() < 13 * hour and not first.sure[timed].all()
        start, length = _on_the_dial(start, length, (second.sure > first.sure)[timed], hour, watch)
        if pd.isna(first.date).any() or watch:
            start = _run_on(start, day, (12 if watch else 24) * hour, hour, notes)
        if zones := zone_offsets([first.zone[timed]]):
            start = start - fill_down(zones[0])
        start = start + 24 * hour * day
    elif (offsets := day_offsets(start, day, unit, written.header)) is not None:
        start = start + offsets

    order = np.argsort(start, kind="stable")
    if (np.diff(start) < 0).any():
        notes.add("The rows were sorted by time.")
    start, length, day, count = start[order], length[order], day[order], count[order]
    notes.lines = notes.lines[order]
    queues = table.columns["queue"].text[timed][order] if "queue" in table.columns else None
    heads, count = _add_queues(start, count, queues, notes)
    start, day, notes.lines = start[heads] - start[0], day[heads], notes.lines[heads]
    end = start + _lengths(start, length[heads], day, clocked, unit, notes)
    count = _from_rates(count, end - start, table.columns["count"].header, unit, notes)
    known = ~np.isnan(count)
    notes.about(~known, "Left out, as the count is blank, negative or unreadable (it is not 0)")
    if not known.any():
        raise ValueError(f"No row could be used. {' '.join(notes.sentences)}")
    return start[known] - start[known][0], end[known] - start[known][0], count[known], unit


def _read_counts(column: Column) -> Floats:
    column.reject((column.kind != Kind.NUMBER) | (column.value < 0))
    # A count is whole, so 1,234 is over a thousand unless the column has decimals.
    return np.where(
        column.doubtful & (not column.points), np.round(1000 * column.value), column.value
    )


def _from_rates(
    count: Floats, length: Floats, header: str, unit: str | None, notes: Notes
) -> Floats:
    """Under "Calls per hour", the number for a half hour is twice its count."""
    per = re.search(r"(?:\bper[ _]|/ ?)(\w+)", header.lower())
    size = UNITS.get(per[1]) if per else None
    if (
        not (unit and size)
        or size in ("d", "weeks")
        or np.allclose(length * SECONDS[unit], SECONDS[size])
    ):
        return count
    notes.add(f"Column {quoted(header)} is a rate, so it was multiplied by each interval's length.")
    return count * length * SECONDS[unit] / SECONDS[size]


def _on_the_dial(
    start: Floats, length: Floats, from_end: Mask, hour: float, watch: bool
) -> tuple[Floats, Floats]:
    """Allow for 23:30-00:00 and 12:30-1:00, and for 1:00-1:30 PM, whose end dates its start."""
    short = np.where(from_end | watch & (length < 0), length % (12 * hour), length)
    start = np.where(from_end, (start + length - short) % (24 * hour), start)
    return start, np.where(short <= 0, short + 24 * hour, short)


def _run_on(times: Floats, day: Floats, period: float, hour: float, notes: Notes) -> Floats:
    """Carry times past noon or midnight, if that puts every day's rows in order."""
    for direction in 1, -1:
        rows = np.arange(len(times))[::direction]
        rows = rows[np.argsort(day[rows], kind="stable")]
        steps, same_day = np.diff(times[rows]), np.diff(day[rows]) == 0
        back = (steps < 0) & same_day
        if back.any() and (steps[back] % period <= period / 4).all() and back.mean() <= 0.5:
            turns = pd.Series(np.append(False, back)).groupby(day[rows]).cumsum().to_numpy()
            if period > 12 * hour or turns.max() == 1:
                what = "midnight" if period > 12 * hour else "noon on a 12-hour watch"
                notes.add(f"The clock was taken to have run past {what}.")
                return times + period * turns[np.argsort(rows)]
    return times


def _add_queues(
    start: Floats, count: Floats, queues: Cells | None, notes: Notes
) -> tuple[Mask, Floats]:
    """Add up the rows of one interval, if each is for another queue. Mark the first of each."""
    again = np.append(False, np.diff(start) == 0)
    if not again.any():
        return ~again, count
    if queues is None or pd.DataFrame({"start": start, "queue": queues}).duplicated().any():
        raise ValueError(
            f"An interval is counted twice, as at {notes.name(again, most=1)}. If the rows are from"
            " several days, name the column that tells them apart with date=. If they are from"
            " several queues, give that column the header 'queue', and they are added up."
        )
    overall = np.array([bool(re.match(r"(all|overall)\b", queue)) for queue in queues])
    notes.about(overall, "Left out as a total or other summary")
    notes.add(f"The counts of {listed(sorted(set(queues[~overall])))} were added up.")
    return ~again, np.add.reduceat(np.where(overall, 0, count), np.flatnonzero(~again))


def _lengths(
    start: Floats, written: Floats, day: Floats, clocked: bool, unit: str | None, notes: Notes
) -> Floats:
    """Return the length of each interval: as written, or else the step from row to row."""
    steps, same_day = np.diff(start), np.diff(day) == 0
    if np.isnan(written).all():
        if not steps.size:
            raise ValueError("One row does not show an interval's length. Write it as 09:00-09:30.")
        inside = same_day if same_day.any() else ~same_day
        step = steps[inside].min()
        uneven = inside & (abs(steps / step - np.round(steps / step)) > 0.02)
        if uneven.any() or np.mean(steps[inside] < 1.5 * step) < 1 / 3:
            raise ValueError(
                "The times are not evenly spaced, so the length of each interval is not known."
                " Write both ends, as in 09:00-09:30. If each row is a customer, use read_trace."
            )
        length = np.full(len(start), step)
    else:
        length = fill_down(written)
        short = steps - length[:-1]
        for tick in (1, 60) if clocked else (1,):  # 09:00-09:29 includes its last minute
            if steps.size and np.mean(short == tick) > 0.5 and length.min() > tick:
                length = length + tick
        if (wrong := (length <= 0) | np.append(length[:-1] > steps * 1.001, False)).any():
            raise ValueError(
                f"The interval at {notes.name(wrong, most=1)} has no length, or overlaps the next."
                " If it is a total, remove it. If it is from another day, use date=. If it"
                " is in hours, pass unit='h'."
            )
    holes = np.append(False, (steps > 1.02 * length[:-1]) & (same_day | ~same_day.any()))
    size = (
        f"No ends are written, so each interval was taken to last {length[0]:g} {unit or 'units'}. "
    )
    notes.about(holes, f"{size * bool(np.isnan(written).all())}Nothing is counted just before")
    return np.where(
        np.append(abs(steps / length[:-1] - 1) < 0.02, False), np.append(steps, 0), length
    )
