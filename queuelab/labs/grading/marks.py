"""Read the instructor's marks, however a spreadsheet saved them. The file is never rewritten."""

import codecs
import csv
import io
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from ..source import Lab

# What spreadsheets on Windows and macOS use in place of UTF-8, in various countries.
_ENCODINGS = ("utf-8-sig", "cp1252", "mac_roman", "cp1250", "cp1251", "cp850", "cp932", "gbk")


@dataclass
class Marks:
    points: dict[tuple[str, str], float] = field(default_factory=dict)  # by student and exercise
    comments: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def read_marks(out: Path, lab: Lab, students: list[str]) -> Marks:
    """Read marks.csv and marks.xlsx. A bad mark is left out and reported; a bad file raises."""
    marks = Marks()
    maxima = {cell.name: cell.points for cell in lab.exercises if cell.is_manual}
    entered: dict[tuple[str, str], set[float]] = {}
    listed = set()
    paths = [path for path in (out / "marks.csv", out / "marks.xlsx") if path.exists()]
    for path in paths:
        rows, roll = _read_table(path, students)
        first = next(i for i, row in enumerate(rows) if "student" in map(_plain, row))
        header = [_plain(text) for text in rows[first]]
        for name in maxima:
            if _plain(name) not in header:
                marks.problems.append(f"{path.name} has no column {name!r}.")
        for line, row in enumerate(rows[first + 1 :], start=first + 2):
            values = dict(zip(header, row, strict=False))
            student = roll.find(values.get("student", ""))
            given = {
                name: text for name in maxima if (text := values.get(_plain(name), "").strip())
            }
            where = f"{path.name}, row {line}"
            listed.add(student)
            if student is None:
                if given:
                    who = values.get("student", "")
                    marks.problems.append(f"{where}: {who!r} fits no single submission.")
                continue
            if any(text.strip() for text in row[len(header) :]):
                marks.problems.append(f"{where} has more cells than the header, so it is left out.")
                continue
            if comment := values.get("comment", "").strip():
                marks.comments[student] = comment
            for name, text in given.items():
                value = _number(text)
                if value is not None and value <= maxima[name]:
                    entered.setdefault((student, name), set()).add(value)
                else:
                    marks.problems.append(
                        f"{where}: {text!r} for {student}'s {name} is not a number "
                        f"from 0 to {maxima[name]:g}."
                    )
    for (student, name), numbers in entered.items():
        if len(numbers) == 1:
            marks.points[student, name] = numbers.pop()
        else:
            marks.problems.append(f"{student} has {len(numbers)} different marks for {name}.")
    if paths and (missing := [student for student in students if student not in listed]):
        marks.problems.append(f"Add a row to {paths[-1].name} for: {', '.join(missing)}.")
    for path in (out / "marks.ods", out / "marks.xls", out / "marks.numbers"):
        if path.exists():
            marks.problems.append(f"{path.name} is not read. Save it as marks.csv or marks.xlsx.")
    return marks


def _number(text: str) -> float | None:
    text = text.lstrip("'").replace(",", ".")
    return float(text) if re.fullmatch(r"\d+\.?\d*|\.\d+", text) else None


def _plain(text: str) -> str:
    """Drop what a spreadsheet may add or take away: apostrophes, outer spaces, leading zeros."""
    text = unicodedata.normalize("NFC", text).replace("'", "").strip().casefold()
    return text.lstrip("0") if text.isdigit() else text


class _Roll:
    """The students' names, as they look after a trip through a file in this encoding."""

    def __init__(self, students: list[str], encoding: str) -> None:
        self.exact = set(students)
        self.worn: dict[str, list[str]] = {}
        for student in students:
            saved = student.encode(encoding, "replace").decode(encoding)
            self.worn.setdefault(_plain(saved), []).append(student)

    def find(self, text: str) -> str | None:
        for name in (text, text.removeprefix("'")):
            if name in self.exact:
                return name
        candidates = self.worn.get(_plain(text), [])
        return candidates[0] if len(candidates) == 1 else None


def _read_table(path: Path, students: list[str]) -> tuple[list[list[str]], _Roll]:
    """Try each encoding and separator, and keep the reading in which most students appear."""
    data = path.read_bytes()
    readings = []
    if data.startswith(b"PK"):
        readings = [(rows, _Roll(students, "utf-8")) for rows in _sheets(data)]
    else:
        for encoding in _encodings(data):
            try:
                text = data.decode(encoding)
                for separator in ",;\t|":
                    rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
                    readings.append((rows, _Roll(students, encoding)))
            except (UnicodeError, csv.Error):
                continue
    readings = [r for r in readings if any("student" in map(_plain, row) for row in r[0])]
    if not readings:
        raise ValueError(
            f"Cannot read {path}: it needs a header row with a column 'student'. "
            "Mend it, or move it away to get a blank one."
        )
    return max(readings, key=lambda r: sum(bool(r[1].find(text)) for row in r[0] for text in row))


def _encodings(data: bytes) -> tuple[str, ...]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    return ("utf-16-le", "utf-16-be") if b"\0" in data else _ENCODINGS


def _sheets(data: bytes) -> list[list[list[str]]]:
    import openpyxl  # here, because it is slow to import and seldom needed

    try:
        book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    except Exception:  # openpyxl has a different error for each kind of damage
        return []
    return [
        [["" if value is None else str(value) for value in row] for row in sheet.values]
        for sheet in book.worksheets
    ]
