"""Decide which column holds what, from the names in the header and the caller's keywords."""

import re
from dataclasses import dataclass
from typing import Any

from .notes import quoted
from .units import BRACKETS, LAYOUT, UNITS, words

INSTANTS = "arrival", "start", "end"
DURATIONS = "service", "gap"

# In order of precedence: "time between arrivals" is a gap, and "service start" is a start.
_KEYWORDS = {
    "gap": "gap gaps interarrival interarrivals inter iat between headway",
    "start": "start starts started starting begin begins began beginning",
    "end": "end ends ended ending finish finishes finished departure departures depart departs"
    " departed dep done left leave leaves leaving exit completion completed stop checkout",
    "arrival": "arrival arrivals arrive arrives arrived arriving arr joined joins join entered"
    " enter enters entry checkin",
    "service": "service services svc processing handle handling serving duration durations",
}
_ROLE_OF = {word: role for role, keywords in _KEYWORDS.items() for word in keywords.split()}
_FILLER = set(
    "t time times timestamp stamp ts datetime date clock instant at of the in on day customer"
    " customers since from after opening am pm utc local".split()
)
# Words that make a header about something else: "wait start", "arrival rate", "service type".
_OTHER = set(
    "wait waiting delay rate count number no id type kind order rank position level size total"
    " cumulative sum mean average avg expected scheduled planned system idle break shift sojourn"
    " stay visit fee charge cost price rating score quality desk point station line queue".split()
)
_DATE_WORDS = set("date day datum fecha data dato jour tag dia дата 日付 日期".split())
EXACT, PARTIAL, VAGUE = 3, 2, 1


@dataclass(frozen=True)
class Choice:
    position: int
    fit: int  # EXACT, PARTIAL or VAGUE; a column that the caller named is EXACT
    rival: int | None = None  # another column that fits as well


def choose(headers: list[str], named: dict[str, Any], usable: list[bool]) -> dict[str, Choice]:
    """Map each role to a column. `usable` says which columns hold values rather than words."""
    chosen = {role: _find_named(headers, role, name) for role, name in named.items()}
    taken = {choice.position: role for role, choice in chosen.items()}
    found: dict[str, list[tuple[tuple[int, bool, bool], int]]] = {}
    for position, header in enumerate(headers):
        role, fit = _role_of(header)
        # Where nobody's wait was recorded, one column is both the arrival and the start.
        shared = (taken.get(position), role) == ("start", "arrival")
        if role and role not in chosen and usable[position] and (shared or position not in taken):
            said = words(header)
            rank = fit, not is_date(said), "service" in said
            found.setdefault(role, []).append((rank, position))
    for role, ranked in found.items():
        best = max(rank for rank, _ in ranked)
        first, *rivals = [position for rank, position in ranked if rank == best]
        chosen[role] = Choice(first, best[0], *rivals[:1])

    if "arrival" in chosen and "gap" in chosen:
        vague = chosen["arrival"].fit == VAGUE and chosen["gap"].fit > VAGUE
        del chosen["arrival" if "gap" in named or vague else "gap"]
    if "start" in chosen and chosen["start"].fit == VAGUE and "end" not in chosen:
        del chosen["start"]
    return chosen


def date_columns(headers: list[str], chosen: dict[str, Choice]) -> dict[str, int]:
    """Find the columns that may hold the dates of times written in other columns."""
    taken = {choice.position for choice in chosen.values()}
    roles = [role for role in INSTANTS if role in chosen]
    dates: dict[str, int] = {}
    for position, header in enumerate(headers):
        said = words(BRACKETS.sub(" ", header))
        if roles and position not in taken and is_date(said):
            role = next((_ROLE_OF[word] for word in said if word in _ROLE_OF), None)
            if role in roles:
                dates[role] = position
            elif set(said) <= _DATE_WORDS | {"of", "the", "observation", "visit"}:
                earlier = dates.get(roles[0])
                if earlier is None or words(headers[earlier]) == ["day"]:
                    dates[roles[0]] = position
    return dates


def listed(headers: list[str]) -> str:
    names = [quoted(header) for header in headers if header.strip()]
    return ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")


def is_date(said: list[str]) -> bool:
    return bool(_DATE_WORDS.intersection(said)) and "time" not in said


def _bare(header: str) -> list[str]:
    """The words of a header, less its unit and whatever is in brackets."""
    said = words(LAYOUT.sub(" ", BRACKETS.sub(" ", header)))
    return [word for word in said if word not in UNITS]


def _role_of(header: str) -> tuple[str | None, int]:
    said = _bare(
        re.sub(r"(?i)(?<=[a-z]{3})(?=time|start|duration)|(?<=service)(?=end)", " ", header)
    )
    core = [word for word in said if word not in _FILLER]
    phrase = " ".join(core)
    if re.fullmatch(
        r"(last|previous|prev|(to|until) next)( arrival)?|(arrival )?intervals?", phrase
    ):
        return "gap", PARTIAL
    if "since" in said and core in (["arrival"], ["start"]):
        return ("arrival", VAGUE) if core == ["start"] else (None, 0)
    if said in (["in"], ["time", "in"], ["in", "time"]) or said[:2] == ["check", "in"]:
        return "arrival", EXACT
    if core in (["out"], ["check", "out"]):
        return "end", EXACT
    if core in (["served"], ["called"]):
        return "start", VAGUE
    if not core:
        timed = {"t", "time", "times", "timestamp", "ts", "datetime", "date", "clock"} & set(said)
        return ("arrival", VAGUE) if timed and "day" not in said[:1] else (None, 0)
    roles = {_ROLE_OF[word] for word in core if word in _ROLE_OF}
    role = next((role for role in _KEYWORDS if role in roles), None)
    places = {"arrival": {"line", "queue", "system"}, "end": {"system"}}.get(role or "", set())
    other = _OTHER.intersection(core) - places
    if role is None or other or {"start", "end"} <= roles:
        return None, 0
    if role == "gap" and {"inter", "between"} & set(core) and roles & {"end", "service"}:
        return None, 0
    if role == "service" and set(core) <= {"duration", "durations"}:
        return role, PARTIAL
    return role, EXACT if all(word in _ROLE_OF for word in core) else PARTIAL


def _find_named(headers: list[str], role: str, name: Any) -> Choice:
    if isinstance(name, int):
        if 0 <= name < len(headers):
            return Choice(name, EXACT)
    else:
        wanted = words(name)
        for fits in (
            lambda header: header == name,
            lambda header: header.strip().casefold() == name.strip().casefold(),
            lambda header: wanted and words(header) == wanted,
            lambda header: wanted and _bare(header) == wanted,
            lambda header: wanted and f" {' '.join(wanted)}" in f" {' '.join(words(header))}",
        ):
            if positions := [position for position, header in enumerate(headers) if fits(header)]:
                return Choice(positions[0], EXACT, *positions[1:2])
    raise LookupError(f"{role}={name!r} names no column")
