"""Choose the columns of a table of counts."""

import re
from typing import Any

import numpy as np

from ..cells.day_names import DATE_WORDS
from ..cells.interval_text import split_intervals
from ..cells.values import is_date, is_time, is_value, is_whole
from ..notes import Notes, listed, quoted
from ..units import BRACKETS, UNITS, words
from .names import INTERVAL_WORDS, find_named
from .spacing import evenly_spaced, whole_days
from .table import EXACT, PARTIAL, VAGUE, Choice, Header

_ARRIVED = set(
    "arrivals arrived offered incoming inbound received presented queued nco recus recibidas"
    " angeboten kedatangan".split()
)
_COUNTED = set(
    "count counts volume frequency freq n demand footfall calls contacts chats emails tickets"
    " customers callers visitors visits patients passengers people vehicles cars orders requests"
    " jobs transactions anrufe anzahl kunden appels llamadas clientes chiamate jumlah".split()
)
# Words that make a column about something other than how many arrived.
_OTHER = set(
    "id average avg mean max min rate percent pct time duration length aht asa level agents staff"
    " servers answered handled served completed abandoned lost missed outbound waiting queue"
    " forecast expected planned cumulative size age price".split()
)
# Words of a duration that was measured, which is written like a time of day.
_MEASURED = set("average avg mean max duration length aht asa wait waiting talk handle".split())
_END = {"end", "to", "until", "bis", "ende", "fin"}
_QUEUE = set("queue skill split team group channel site branch department campaign".split())


def count_columns(header: Header, named: dict[str, Any]) -> dict[str, Choice]:
    """Map "time" and "count" to columns, and "end" and "queue" where the table has them."""
    chosen = {role: find_named(header.names, role, name) for role, name in named.items()}
    said = [set(words(name)) for name in header.names]

    def choose(role: str, fits: list[int]) -> None:
        taken = {choice.position for choice in chosen.values()}
        free = [0 if n in taken else fit for n, fit in enumerate(fits)]
        if role not in chosen and max(free, default=0):
            first, *rivals = [n for n, fit in enumerate(free) if fit == max(free)]
            chosen[role] = Choice(first, free[first], *rivals[:1])

    samples = header.samples
    times = [_time_fit(name, cells) for name, cells in zip(header.names, samples, strict=True)]
    ends = [bool(_END & each) and not {"start", "from"} & each for each in said]
    choose("time", [0 if end else fit for fit, end in zip(times, ends, strict=True)])
    choose("time", times)
    choose("end", [EXACT * (end and _are_values(c)) for end, c in zip(ends, samples, strict=True)])
    choose("count", [_count_fit(*each) for each in zip(header.names, samples, strict=True)])
    queues = [bool(_QUEUE & each) and each <= _QUEUE | {"name", "id"} for each in said]
    choose(
        "queue", [EXACT * (is_one and True not in queues[:n]) for n, is_one in enumerate(queues)]
    )
    return chosen if chosen.keys() & {"time", "count"} else {}


def check_count_columns(header: Header, named: dict[str, Any], notes: Notes) -> None:
    """Refuse a table that lacks a time or a count, and own up to a guess."""
    if not any(header.samples):
        raise ValueError("The table is empty. It needs a header, then a row for each interval.")
    if missing := [role for role in ("time", "count") if role not in header.chosen]:
        problem = f"No column of {missing[0]}s was recognised" if header.chosen else header.problem
        raise ValueError(
            f"{problem}. The columns are {listed(header.names)}. Name them with time= and count=,"
            " by header or by position from 0. If each row is one customer, use read_trace."
        )
    count = header.chosen["count"]
    name = header.names[count.position]
    if "count" not in named and {"cumulative", "running"} & set(words(name)):
        raise ValueError(f"Column {quoted(name)} is a running total. Take its differences first.")
    if count.fit == VAGUE:
        notes.add(f"Column {quoted(name)} was taken as the count. If that is wrong, use count=.")


def _names_an_interval(name: str) -> bool:
    said = set(words(name))
    timed = said & INTERVAL_WORDS or said and said <= UNITS.keys() - DATE_WORDS
    return bool(timed) and not said & (_ARRIVED | _COUNTED | _OTHER - {"time", "min"})


def _time_fit(name: str, cells: list[str]) -> int:
    """Times on a grid are best, then whatever is headed as a time, and last whole days."""
    few, said = cells[:30], set(words(name))
    if whole_days(few):
        return VAGUE
    if said & _MEASURED and not evenly_spaced(cells):
        return 0
    timed = sum(map(is_time, few)) > sum(map(is_value, few)) / 2
    dotted = sum(bool(re.fullmatch(r"\d\d?\.[0-5][05]|\d\d[0-5][05]", c)) for c in few) == len(few)
    if few and (split_intervals(few) or (timed or dotted) and evenly_spaced(cells)):
        return EXACT if said and not said & (_OTHER - {"time"} | _ARRIVED | _COUNTED) else PARTIAL
    if _are_values(few) and _names_an_interval(name):
        return PARTIAL if said - {"week"} else VAGUE
    return VAGUE if timed or _are_values(few) and said and said <= DATE_WORDS else 0


def _count_fit(name: str, cells: list[str]) -> int:
    numbers = [cell for cell in cells[:30] if is_value(cell)]
    if not numbers or any(is_time(cell) or is_date(cell) for cell in numbers):
        return 0
    said = set(words(BRACKETS.sub(" ", name)))
    steps = np.diff([int(cell) for cell in numbers if cell.isdecimal() and len(cell) < 18])
    serial = len(steps) > 1 and (steps == 1).all()
    if not said & _OTHER and "%" not in name:
        if said & _ARRIVED or "arrival" in said and said & {"count", "number", "no"}:
            return EXACT
        if said & _COUNTED and not (serial and numbers[0] == "1" and len(said) == 1):
            return PARTIAL
    calendar = said and said <= DATE_WORDS | {"week", "month", "year"}
    whole = all(map(is_whole, numbers)) and not (serial or calendar or "id" in said)
    return VAGUE if whole else 0


def _are_values(cells: list[str]) -> bool:
    return sum(map(is_value, cells)) > len(cells) / 2
