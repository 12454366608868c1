"""Take from a sheet the columns that matter, and the rows that may be customers."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import numpy as np

from .cells import Column, Kind, is_value
from .files import Row, Sheet, as_text
from .header import Header, find_header
from .notes import Notes, quoted
from .roles import VAGUE, date_columns, is_date, listed
from .totals import label_in, totals_rows
from .units import words


@dataclass
class Table:
    columns: dict[str, Column]  # by role
    dates: dict[str, Column]  # columns of dates, by the role whose times they belong to
    fits: dict[str, int]  # how well each header names its role
    separator: str | None


def read_table(sheets: list[Sheet], named: dict[str, Any], notes: Notes) -> Table:
    """Return the chosen columns of the best table, without its empty rows and totals."""
    headers = [header for sheet in sheets if (header := find_header(sheet, named))]
    if not headers:
        raise ValueError("The file is empty. It needs a header, then a row for each customer.")
    header = max(headers, key=Header.score)
    names, chosen = header.names, header.chosen
    _set_aside_bare_dates(header)
    if not chosen:
        raise ValueError(
            f"{header.problem}. The columns are {listed(names)}. Name one with arrival=, start=,"
            " end=, service= or gap=, by its header or by its position, counting from 0."
        )
    if others := [each.sheet.title for each in headers if each is not header and each.values]:
        notes.add(f"Only sheet {quoted(header.sheet.title)} was read, not {listed(others)}.")
    for role, choice in chosen.items():
        name = quoted(names[choice.position])
        if choice.rival is not None:
            raise ValueError(
                f"Both {name} and {quoted(names[choice.rival])} could be the {role}. Say which"
                f" with {role}=, by header or by position ({choice.position} or {choice.rival})."
            )

    dates = date_columns(names, chosen)
    positions = sorted({choice.position for choice in chosen.values()} | set(dates.values()))
    cells = _collect(header, positions, notes)
    return Table(
        {role: Column(names[each.position], cells[each.position]) for role, each in chosen.items()},
        {role: Column(names[position], cells[position]) for role, position in dates.items()},
        {role: choice.fit for role, choice in chosen.items()},
        header.sheet.separator,
    )


def _set_aside_bare_dates(header: Header) -> None:
    """A column called "Date" holds the arrivals only if it has times too, or is all there is."""
    choice = header.chosen.get("arrival")
    if choice and choice.fit == VAGUE and len(header.chosen) > 1:
        n = choice.position
        cells = [row[n] for _, row in header.below if len(row) > n]
        if is_date(words(header.names[n])) and not re.search(r":(?!00)[0-5]\d", " ".join(cells)):
            del header.chosen["arrival"]


def _blocks(header: Header) -> Iterator[list[Row]]:
    """Yield the rows that are not empty, a few at a time, none narrower than the header."""
    source, width = chain(header.below, header.sheet.rows), len(header.names)
    join = _join_typed if header.sheet.separator is None else "".join
    # Small blocks are gone before the garbage collector has to look at them twice.
    while block := list(islice(source, 250)):
        yield [
            (line, row if len(row) >= width else [*row, *[""] * (width - len(row))])
            for line, row in block
            if join(row).strip()
        ]


def _join_typed(row: Any) -> str:
    return next((text for cell in row if (text := as_text(cell).strip())), "")


def _collect(header: Header, positions: list[int], notes: Notes) -> dict[int, list[str]]:
    """Keep the cells at these positions, for each row that may be a customer."""
    width, separator = len(header.names), header.sheet.separator
    cells: dict[int, list[str]] = {position: [] for position in positions}
    lines: list[int] = []
    labels: dict[int, str] = {}
    spilt: list[int] = []
    tail: deque[Sequence[Any]] = deque(maxlen=30)

    def label(rows: list[Sequence[Any]]) -> str | None:
        # Further right, "Total" may belong to a calculation beside the table.
        left = chain.from_iterable(map(itemgetter(slice(positions[-1] + 1)), rows))
        return label_in(left if separator else (cell for cell in left if isinstance(cell, str)))

    for block in _blocks(header):
        rows = [row for _, row in block]
        if label(rows):
            labels |= {n: word for n, row in enumerate(rows, len(lines)) if (word := label([row]))}
        if separator in (",", " ") and max(map(len, rows), default=0) > width:
            spilt += [
                n for n, row in enumerate(rows, len(lines)) if any(map(is_value, row[width:]))
            ]
        lines += [line for line, _ in block]
        tail += rows
        for position, column in cells.items():
            picked = map(itemgetter(position), rows)
            column.extend(picked if separator else map(as_text, picked))

    notes.lines = np.array(lines, dtype=np.int64)
    uneven = np.isin(np.arange(len(lines)), spilt)
    if len(spilt) > len(lines) / 2:
        raise ValueError(
            f"Most rows have more cells than the header, as at {notes.name(uneven, most=1)}. If"
            " decimal commas or spaces have split the values, save it with semicolons or tabs."
        )
    notes.about(uneven, "Left out, as there are more values than the header has names")
    timed = [cells[choice.position] for choice in header.chosen.values()]
    named = [n for n, name in enumerate(header.names) if name or n <= positions[-1]]
    first = [row[0].strip() for _, row in header.below[:3]]
    numbered = 0 not in positions and len(first) > 1 and all(map(str.isdigit, first[:2]))
    last = [[as_text(row[n]) for n in named] for row in tail]
    totals = totals_rows(timed, labels, last, numbered, notes)
    keep = ~(uneven | totals)
    if keep.all():
        return cells
    notes.lines = notes.lines[keep]
    return {n: np.array(column, dtype=object)[keep].tolist() for n, column in cells.items()}


def drop_empty_columns(table: Table, notes: Notes) -> None:
    """Forget columns in which nothing was filled in, and refuse those that cannot be read."""
    if all((column.kind == Kind.BLANK).all() for column in table.columns.values()):
        names = listed([column.header for column in table.columns.values()])
        raise ValueError(
            f"The table has no observations yet: it is empty under {names}. Fill in a row for each"
            " customer, save the file and read it again."
        )
    for role, column in list(table.columns.items()):
        unreadable, read = column.kind == Kind.UNREADABLE, column.kind > Kind.UNREADABLE
        digits = sum(bool(re.search(r"\d", cell)) for cell in column.text[unreadable])
        if digits > read.sum() or (unreadable.any() and not read.any() and len(table.columns) == 1):
            raise ValueError(
                f"Most of column {quoted(column.header)} cannot be read as numbers or times, as at"
                f" {notes.name(unreadable, column.text, most=1)}. Write them like 12.5, 7:02:47 or"
                f" 2024-03-05 07:02:47, or choose another column with {role}=."
            )
        if not read.any():
            notes.add(f"Column {quoted(column.header)} has no values, so it was not used.")
            del table.columns[role]
    if not table.columns:
        raise ValueError("No column holds numbers or times. Name one with arrival= or service=.")
