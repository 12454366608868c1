"""Write grades.csv, a feedback page for each student, and the page for marking."""

import csv
import hashlib
import io
import json
import re
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import jinja2

from ..source import Cell, Lab, member
from .answers import ELSEWHERE
from .examine import Examined
from .marks import Marks

COLUMNS = ["student", "score", "max_score", "status"]
_RECORD = ".queuelab.json"  # which lab a results folder belongs to, and what we last wrote there
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)  # devices, on Windows


@dataclass
class Graded:
    """One student's work. If it could not be graded, `work` is None and `note` says why."""

    student: str
    work: Examined | None
    note: str = ""


@dataclass(frozen=True)
class Row:
    student: str
    work: Examined | None
    status: str
    points: dict[str, float | None]
    score: float | None
    comment: str
    page: str


def tabulate(lab: Lab, results: list[Graded], marks: Marks) -> list[Row]:
    rows, taken = [], set[str]()
    for result in results:
        student, work = result.student, result.work
        points = {cell.name: _points(cell, result, marks) for cell in lab.exercises}
        if work is None:
            score, status = None, f"not graded: {result.note}"
        else:
            score = sum(value for value in points.values() if value is not None)
            unmarked = sum(value is None for value in points.values())
            notes = [f"{unmarked} still to mark" if unmarked else "", result.note, *work.stops[:3]]
            status = ", ".join(["graded", *filter(None, notes)])
        comment = marks.comments.get(student, "")
        rows.append(Row(student, work, status, points, score, comment, _page(student, taken)))
    return rows


def _points(cell: Cell, result: Graded, marks: Marks) -> float | None:
    if cell.is_manual:
        return marks.points.get((result.student, cell.name))
    return cell.points * result.work.outcomes[cell.name].passed if result.work else None


def _page(student: str, taken: set[str]) -> str:
    """Return a file name that is legal on any system, and this student's alone."""
    name = re.sub(r'[<>:"/\\|?*]', "_", student).strip(" .")
    name = name.encode("utf-8")[:150].decode("utf-8", "ignore")
    if name != student or name.casefold() in taken or _RESERVED.match(name) or not name:
        name = f"{name.replace('.', '_')}-{_digest(student.encode('utf-8'))[:6]}"
    taken.add(name.casefold())
    return f"{name}.html"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def _csv(rows: list[list[str]]) -> bytes:
    """Excel needs the byte-order mark to read accents, and an apostrophe to ignore a formula.

    Where the comma is the decimal sign, Excel splits at semicolons, so a cell can start there too.
    """
    text = io.StringIO()
    formula = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")
    csv.writer(text).writerows([formula.sub(r"\1'", cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _record(out: Path) -> object:
    try:
        return json.loads((out / _RECORD).read_bytes())
    except (OSError, ValueError):
        return None


def prepare(out: Path, lab: Lab) -> None:
    """Find out now, and not after the whole batch, whether the results can go in `out`."""
    if out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file. Give --out a folder.")
    if (other := member(_record(out), "lab")) not in (None, lab.name):
        raise ValueError(f"{out} holds the results of {other}. Give --out another folder.")
    for cell in lab.exercises:
        if cell.name.casefold() in (*COLUMNS, "comment"):
            raise ValueError(f"The grade_id {cell.name!r} is the name of a column. Rename it.")
    out.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=out).close()
    try:
        (out / "grades.csv").open("r+b").close()
    except FileNotFoundError:
        pass
    except PermissionError:
        raise OSError(f"Cannot write {out / 'grades.csv'}. Close it in your spreadsheet.") from None


def render(draft: Path, lab: Lab, rows: list[Row], problems: list[str]) -> None:
    """Write all the results into the empty folder `draft`."""
    from ...display.prose import to_html  # Not at the top, or each student's kernel would load it.

    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates", encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(figure=_figure, prose=to_html)
    total = sum(cell.points for cell in lab.exercises)
    manual = [cell for cell in lab.exercises if cell.is_manual]
    pages.globals.update(lab=lab, total=total, manual=manual, elsewhere=ELSEWHERE)

    def write(name: str, data: bytes) -> None:
        (draft / name).write_bytes(data)

    (draft / "feedback").mkdir()
    for row in rows:
        page = pages.get_template("feedback.html").render(row=row)
        write(f"feedback/{row.page}", page.encode("utf-8", "replace"))
    mistakes = Counter(
        (name, outcome.mistake)
        for row in rows
        if row.work
        for name, outcome in row.work.outcomes.items()
        if not outcome.passed
    )
    page = pages.get_template("class.html").render(
        rows=rows, mistakes=mistakes.most_common(), problems=problems, questions=_questions(lab)
    )
    write("class.html", page.encode("utf-8", "replace"))
    grades = [[*COLUMNS, *(cell.name for cell in lab.exercises)]]
    for row in rows:
        points = map(_figure, row.points.values())
        grades.append([row.student, _figure(row.score), _figure(total), row.status, *points])
    write("grades.csv", _csv(grades))
    record = {"format": 1, "lab": lab.name, "grades": _digest(_csv(grades))}
    write(_RECORD, json.dumps(record).encode("ascii"))
    header = ["student", *(cell.name for cell in manual), "comment"]
    write("marks.csv", _csv([header, *([row.student] + [""] * len(header[1:]) for row in rows)]))


def _questions(lab: Lab) -> dict[str, str]:
    """For each hand-marked exercise, the text that comes before it."""
    questions, text = {}, ""
    for cell in lab.cells:
        if cell.is_manual:
            questions[cell.name] = text
        elif cell.kind == "markdown":
            text = cell.text
    return questions


def publish(draft: Path, out: Path) -> list[str]:
    """Move the finished results into place, and return anything the instructor should be told."""
    notes = []
    grades = out / "grades.csv"
    if grades.exists():
        old = grades.read_bytes()
        if _digest(old) != member(_record(out), "grades"):
            kept = out / f"grades-edited-{_digest(old)[:6]}.csv"
            kept.write_bytes(old)
            notes.append(f"grades.csv had been edited, so that version is kept as {kept.name}.")
    (out / "feedback").mkdir(exist_ok=True)
    # grades.csv goes first: if a spreadsheet has locked it, nothing else has changed yet.
    pages = [f"feedback/{page.name}" for page in (draft / "feedback").iterdir()]
    for name in ("grades.csv", _RECORD, "class.html", *pages):
        (draft / name).replace(out / name)
    if not ((out / "marks.csv").exists() or (out / "marks.xlsx").exists()):
        (draft / "marks.csv").replace(out / "marks.csv")
    return notes
