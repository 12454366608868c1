"""Turn a grid of counts, with days one way and intervals the other, into a row for each count."""

import re
from itertools import chain, pairwise
from typing import Any

from ..cells.day_names import are_days
from ..cells.interval_text import split_intervals
from ..cells.sheet import Row, Sheet, as_text
from ..cells.values import filled, is_date, is_time, is_value
from ..notes import Notes, listed
from ..units import words
from .names import INTERVAL_WORDS, find_named
from .table import EXACT, Choice, Header
from .totals import label_in


def grid_header(sheet: Sheet, head: list[Row]) -> Header | None:
    """Find a header that consists of days or of intervals, with plain numbers below it."""
    shapes = []
    for row, (_, cells) in enumerate(head[:20]):
        names = [cell.strip() for cell in cells]
        shapes.append([is_value(name) for name in names])
        if row and shapes[-1] == shapes[-2] and sum(shapes[-1]) + shapes[-1][0] > 1:
            break  # the data have begun
        header = Header(sheet, names, head[row + 1 : row + 21])
        across = _intervals(names) or _days(names)
        # Where each day has several columns, only the caller knows which one counts.
        if len(across) > 1 and all(names[n + 1] for n in across[:-1]):
            under = [cell for n in across for cell in header.samples[n]]
            numbers = sum(is_value(cell) > (is_time(cell) or is_date(cell)) for cell in under)
            down = _labels(header, across) if numbers > len(under) / 2 else None
            if down is not None and not (is_value(names[down]) or are_days([names[down]])[0]):
                return Header(sheet, names, head[row + 1 :], values=len(under), across=True)
    return None


def unfold(header: Header, named: dict[str, Any], days: list[Any] | None, notes: Notes) -> Header:
    """Return a table of day, time and count. `days` are the columns, if the caller listed them."""
    names = header.names
    intervals = [] if days else _intervals(names)
    across = [find_named(names, "count", day).position for day in days or []]
    across = across or intervals or _days(names)
    role = "date" if intervals else "time"
    down = find_named(names, role, named[role]).position if role in named else None
    down = _labels(header, across) if down is None else down
    if down is None:
        raise LookupError("No column of times was found beside the counts")

    rows = []
    for line, cells in chain(header.below, header.sheet.rows):
        texts = [as_text(cell) for cell in cells] + [""] * len(names)
        if total := label_in([*texts[: min(across)], texts[down]]):
            notes.add(f"Left out as a total or other summary: the row {total!r}.")
        elif filled([texts[n] for n in [down, *across]]):
            if [texts[n].strip() for n in across] == [names[n] for n in across]:
                continue  # the header again
            rows.append((line, texts))
    if intervals:
        long = [(line, [row[down], names[n], row[n]]) for line, row in rows for n in across]
    else:
        distinct = len({names[n] for n in across}) == len(across) or not days
        long = [
            (line, [names[n] if distinct else f"day {day}", row[down], row[n]])
            for day, n in enumerate(across)
            for line, row in rows
        ]
        notes.add(f"Each of these columns was read as a day: {listed([names[n] for n in across])}.")
    hours = bool(intervals) and names[across[0]].isdecimal()
    titles = ["date", "hour" if hours else "time" if intervals else names[down], "count"]
    chosen = {"time": Choice(1, EXACT), "count": Choice(2, EXACT)}
    sheet = Sheet(iter(()), header.sheet.title, header.sheet.separator)
    return Header(sheet, titles, long, chosen, {"time": 0}, header.values)


def _days(names: list[str]) -> list[int]:
    days = [n for n, day in enumerate(are_days(names)) if day and not label_in([names[n]])]
    # "Calls Mon" and "AHT Mon" are not two days.
    worded = [words(names[n]) for n in days if not is_date(names[n])]
    rest = {tuple(w for w in said if w.isalpha() and not are_days([w])[0]) for said in worded}
    return days if len(rest) < 2 else []


def _intervals(names: list[str]) -> list[int]:
    timed = [n for n, name in enumerate(names) if is_time(name) > is_date(name)]
    timed = [
        n for n, name in enumerate(names) if name[:1].isdigit() and split_intervals([name])
    ] or timed
    hours = [n for n, name in enumerate(names) if name.isdecimal() and len(name) < 3]
    in_turn = all(int(names[b]) == int(names[a]) + 1 < 25 for a, b in pairwise(hours))
    return timed if len(timed) > 1 else hours if len(hours) > 3 and in_turn else []


def _labels(header: Header, across: list[int]) -> int | None:
    """Find the column that says which interval, or which day, each row is."""
    others = [
        (n, cells[:20]) for n, cells in enumerate(header.samples) if cells and n not in across
    ]
    if across == _intervals(header.names):
        dated = [n for n, cells in others if any(map(is_date, cells))]
        days = dated or [n for n, cells in others if any(are_days(cells))]
        return next(iter(days), None)
    for n, cells in others:
        timed = sum(is_time(c) or bool(re.fullmatch(r"\d\d?\.[0-5]\d", c)) for c in cells)
        if timed > len(cells) / 2 or split_intervals(cells):
            return n
    return next((n for n, _ in others if INTERVAL_WORDS & set(words(header.names[n]))), None)
