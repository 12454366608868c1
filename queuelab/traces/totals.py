"""Tell a row of totals or averages from a customer."""

import re

import numpy as np

from .cells import Column
from .notes import Mask

_TOTALS = (
    "(?:grand |sub-? ?)?(?:totals?|totale|totaal|totalt|totaux)|sum|summe|summa|suma|soma|somme"
    "|gesamt|insgesamt|razem|celkem|toplam|итого|всего|сумма|合計|合计|总计|σ"
)
_STATISTICS = (
    "averages?|avg|mean|median|mittelwert|durchschnitt|moyenne|media|média|promedio|среднее|平均"
    r"|std\.? ?dev|st\.?dev|std|sd|standard deviation|variance|count|min|max|minimum|maximum"
)
_LABEL = re.compile(rf"\0[ #]*({_TOTALS}|{_STATISTICS})\b[^\0]{{0,25}}(?![^\0])")


def is_label(joined: str) -> str | None:
    """Return the word, if one of these cells (joined by NUL) begins with "Total" or the like."""
    match = _LABEL.search("\0" + joined.lower())
    return match[0].strip("\0 #:=") if match else None


def totals_rows(columns: list[list[str]], labels: dict[int, str], last: list[list[str]]) -> Mask:
    """Mark the summary rows. `labels` is by row, and `last` holds the last two rows in full."""
    size = len(columns[0])
    totals = np.zeros(size, dtype=bool)
    foot = size
    while foot - 1 in labels or (foot and not any(column[foot - 1].strip() for column in columns)):
        foot -= 1
    # A word that customers' rows use too is a name or a remark: "Max", "average".
    ordinary = {label for row, label in labels.items() if row < foot}
    plain = {row for row, label in labels.items() if re.fullmatch(_TOTALS, label)}
    for row, label in labels.items():
        if row in plain:
            totals[row] = len(plain) <= size / 2
        elif row >= foot > 0 and label not in ordinary:
            alone = len(labels) - len(ordinary) == 1 and label in ("max", "min")
            totals[row] = not (alone and _filled(last[-1]) >= _filled(last[0]))
    if size > 3 and not totals.any():
        sparse = _filled(last[-1]) < _filled(last[0])
        totals[-1] = (sparse or size > 5) and _ends_in_sums(columns)
    return totals


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _ends_in_sums(columns: list[list[str]]) -> bool:
    filled = [cells for cells in columns if cells[-1].strip()]
    for cells in filled:
        # Most tables can be ruled out without reading the whole column.
        *above, total = Column("", cells[-5:]).value
        if not total > 0 or total < 0.999 * np.nansum(above):
            return False
        *above, total = Column("", cells).value
        if abs(total - np.nansum(above)) > 1e-4 * total or np.count_nonzero(above) < 3:
            return False
    return bool(filled)
