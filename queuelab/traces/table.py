"""Find the table in a sheet: its header, the columns that matter, and the rows that are data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np

from .cells import MISSING, Column, Kind, is_value
from .files import Row, Sheet, as_text
from .headers import PARTIAL, VAGUE, Choice, choose, date_columns, listed
from .notes import Notes, quoted
from .totals import is_label, totals_rows
from .units import LAYOUT, UNITS, words

_HEAD = 200  # the header is looked for in this many rows


@dataclass
class Table:
    columns: dict[str, Column]  # by role
    dates: dict[str, Column]  # columns of dates, by the role whose times they belong to
    vague: bool  # the arrivals come from a column called no more than "time"
    separator: str | None


@dataclass
class _Header:
    sheet: Sheet
    names: list[str]
    below: list[Row]
    chosen: dict[str, Choice] = field(default_factory=dict)
    values: int = 0  # how many rows below hold a value in a chosen column
    problem: str = "No column has a name that says what it holds"

    def score(self) -> tuple[bool, bool, int, int]:
        fit = sum(choice.fit for choice in self.chosen.values())
        return self.values > 0, self.values > 2, fit, self.values


def read_table(sheets: list[Sheet], named: dict[str, Any], notes: Notes) -> Table:
    """Return the chosen columns of the best table, without its empty rows and totals."""
    headers = [header for sheet in sheets if (header := _find_header(sheet, named))]
    if not headers:
        raise ValueError("The file is empty. It needs a header, then a row for each customer.")
    header = max(headers, key=_Header.score)
    names, chosen = header.names, header.chosen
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
        if choice.fit == PARTIAL or (choice.fit == VAGUE and role != "arrival"):
            notes.add(f"Column {name} was taken as the {role}. If that is wrong, use {role}=.")

    dates = date_columns(names, chosen)
    positions = sorted({choice.position for choice in chosen.values()} | set(dates.values()))
    cells = _collect(header, positions, notes)
    return Table(
        {role: Column(names[each.position], cells[each.position]) for role, each in chosen.items()},
        {role: Column(names[position], cells[position]) for role, position in dates.items()},
        "arrival" in chosen and chosen["arrival"].fit == VAGUE,
        header.sheet.separator,
    )


def _find_header(sheet: Sheet, named: dict[str, Any]) -> _Header | None:
    """Try each row of words near the top, and keep the one that best names the values below it."""
    texts = ((line, [as_text(cell) for cell in cells]) for line, cells in sheet.rows)
    head = list(islice((row for row in texts if "".join(row[1]).strip()), _HEAD))
    if not head:
        return None
    values = [{n for n, cell in enumerate(cells) if is_value(cell)} for _, cells in head]
    filled = [{n for n, cell in enumerate(cells) if _says_something(cell)} for _, cells in head]
    candidates = []
    for row, (_, cells) in enumerate(head):
        if len(values[row]) * 3 >= len(filled[row]) or (row and _holds_units(cells)):
            continue
        names, first = [cell.strip() for cell in cells], row + 1
        if first < len(head) and _holds_units(head[first][1]):
            for position, unit in enumerate(head[first][1][: len(names)]):
                if _says_something(unit):
                    names[position] += f" ({unit.strip(' ()[]')})"
            first += 1
        data = next((n for n in range(first, len(head)) if values[n]), len(head))
        if values[row] and data < len(head) and values[row] & values[data]:
            continue  # a customer with more words than times
        # A title is followed by a row of words that is at least as wide: the real header.
        if data < len(head) and any(
            len(filled[n]) >= len(filled[row]) and not head[n][1][0].startswith("#")
            for n in range(first, data)
        ):
            continue
        header = _Header(sheet, names, list(head[first:]))
        _choose_columns(header, named, values[first:], filled[first:])
        candidates.append(header)
    if values[0] and not any(header.chosen for header in candidates):
        names = [f"column {position}" for position in range(max(len(row[1]) for row in head))]
        header = _Header(sheet, names, list(head), problem="The table has no header")
        _choose_columns(header, named, values, filled)
        if names == ["column 0"] and not named:
            header.chosen, header.values = {"arrival": Choice(0, VAGUE)}, len(head)
        if header.chosen or not candidates:
            return header
    if not any(header.chosen for header in candidates):
        return max(candidates, key=lambda header: sum(map(bool, header.names)), default=None)
    return max(reversed(candidates), key=_Header.score)


def _choose_columns(
    header: _Header, named: dict[str, Any], values: list[set[int]], filled: list[set[int]]
) -> None:
    with_values, with_text = set().union(*values), set().union(*filled)
    usable = [n in with_values or n not in with_text for n in range(len(header.names))]
    try:
        header.chosen = choose(header.names, named, usable)
    except LookupError as error:
        header.problem = str(error)
        return
    # A column that is plainly named but unreadable must be reported, not passed over.
    taken = {choice.position for choice in header.chosen.values()}
    for role, choice in choose(header.names, named, [True] * len(usable)).items():
        digits = (
            re.search(r"\d", as_text(cells[choice.position]))
            for _, cells in header.below
            if len(cells) > choice.position
        )
        fresh = role not in header.chosen and choice.position not in taken
        if fresh and choice.fit > PARTIAL and role != "gap" and any(digits):
            header.chosen[role] = choice
    header.values = sum(bool(taken & row) for row in values)


def _says_something(cell: str) -> bool:
    return cell.strip().lower() not in MISSING


def _holds_units(cells: Any) -> bool:
    said = [word for cell in cells for word in words(LAYOUT.sub("s", cell))]
    return any(word in UNITS for word in said) and all(
        word in UNITS or word in ("in", "no", "time", "wh", "w", "kg") for word in said
    )


def _blocks(header: _Header) -> Iterator[list[Row]]:
    rows = chain(header.below, header.sheet.rows)
    # Small blocks are gone before the garbage collector has to look at them twice.
    while block := list(islice(rows, 250)):
        yield block


def _collect(header: _Header, positions: list[int], notes: Notes) -> dict[int, list[str]]:
    """Keep the cells at these positions, for each row that may be a customer."""
    width, typed = len(header.names), header.sheet.separator is None
    cells: dict[int, list[str]] = {position: [] for position in positions}
    lines: list[int] = []
    labels: dict[int, str] = {}
    spilt: list[int] = []
    last: list[list[str]] = []
    for block in _blocks(header):
        rows = []
        for line, row in block:
            joined = "\0".join([c for c in row if isinstance(c, str)] if typed else row)
            if not joined.strip("\0 \t") and not (typed and any(as_text(c).strip() for c in row)):
                continue
            if len(row) < width:
                row = [*row, *[""] * (width - len(row))]
            elif len(row) > width and header.sheet.separator in (",", " "):
                if any(map(is_value, row[width:])):
                    spilt.append(len(lines))
            if label := is_label(joined):
                labels[len(lines)] = label
            lines.append(line)
            rows.append(row)
        for position, column in cells.items():
            picked = [row[position] for row in rows]
            column.extend(map(as_text, picked) if typed else picked)
        last = [*last, *([as_text(cell) for cell in row] for row in rows[-2:])][-2:]

    notes.lines = np.array(lines, dtype=np.int64)
    uneven = np.isin(np.arange(len(lines)), spilt)
    if len(spilt) > len(lines) / 2:
        raise ValueError(
            f"Most rows have more cells than the header, as at {notes.name(uneven, most=1)}. If"
            " decimal commas or spaces have split the values, save it with semicolons or tabs."
        )
    notes.about(uneven, "Left out, as there are more values than the header has names")
    timed = [cells[choice.position] for choice in header.chosen.values()]
    totals = totals_rows(timed, labels, last)
    notes.about(totals, "Left out as a total or other summary")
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
