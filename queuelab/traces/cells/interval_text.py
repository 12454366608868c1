"""Cut an interval such as 09:00-09:30 or 06.00 - 06.01 into its two ends."""

import re
from collections.abc import Sequence

from .values import filled, is_time

_BETWEEN = re.compile(r"\s*(?:[-–—−~～]+>?|\bs[/.]d\b\.?|(?<= )(?:to|until|bis|tot|a|à)(?= ))\s*")
_PLAIN = re.compile(r"\d{1,5}(?:[.,]\d\d?)? ?(?:h|hrs?|uhr)?")


def split_intervals(cells: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """Return the starts and the ends, or None unless most of the cells are intervals."""
    ends = {cell: _ends(cell) for cell in set(cells)}
    found = [pair for pair in ends.values() if pair]
    # In 09:00-05:00, the second part may be a time zone. A zone does not move on with the rows.
    moves = len({end for _, end in found}) >= min(3, len(found))
    if not moves or len(found) <= len(filled(list(ends))) / 2:
        return None
    pairs = [ends[cell] or (cell, "") for cell in cells]
    return [start for start, _ in pairs], [end for _, end in pairs]


def _ends(cell: str) -> tuple[str, str] | None:
    text = cell[:100].lower().strip(" []()")
    if text[:1].isalnum() and not re.fullmatch(r"\S+t[\d:.]+-\d\d:?\d\d", text):
        for mark in _BETWEEN.finditer(text):
            start, end = text[: mark.start()], text[mark.end() :]
            if all(_PLAIN.fullmatch(part) or is_time(part) for part in (start, end)):
                return start, end
    return None
