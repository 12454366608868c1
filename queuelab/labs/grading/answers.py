"""Gather what a person must mark: a student's written answers and plots."""

import base64
from dataclasses import dataclass, field
from typing import Any

from ..source import Cell, Lab, joined, member
from .matching import added_text
from .session import Step

# The key for writing and plots that belong to no hand-marked exercise.
ELSEWHERE = ""

MOST_CHARACTERS = 20_000
MOST_PICTURES = 8
LARGEST_PICTURE = 3_000_000


@dataclass
class Answer:
    text: str = ""
    code: str = ""
    printed: str = ""
    pictures: list[str] = field(default_factory=list)  # data: addresses
    saved: bool = False  # some picture is from the student's file, as our run drew none

    def __bool__(self) -> bool:
        return bool(self.text or self.code or self.pictures)


def collect_answers(
    lab: Lab, cells: list[Cell], places: list[int | None], steps: dict[int, Step]
) -> dict[str, Answer]:
    answers = {cell.name: Answer() for cell in lab.exercises if cell.is_manual}
    answers[ELSEWHERE] = Answer()
    for number, (cell, place) in enumerate(zip(cells, places, strict=True), start=1):
        source = lab.cells[place] if place is not None else None
        answer = answers[source.name if source and source.is_manual else ELSEWHERE]
        written = added_text(source.released if source else "", cell.text)
        if not written and not (source and source.is_manual):
            continue
        report = steps[number].report if number in steps else {}
        pictures = _addresses(report.get("pictures", []))
        if cell.kind != "code":
            answer.text = _append(answer.text, written)
        elif source and source.is_manual and written:
            answer.code = _append(answer.code, cell.text)
            answer.printed = _append(answer.printed, joined(report.get("printed")))
        if written and not pictures:
            pictures = _addresses(_stored_pictures(cell))
            answer.saved |= bool(pictures) and cell.kind == "code"
        answer.pictures = list(dict.fromkeys(answer.pictures + pictures))[:MOST_PICTURES]
    return answers


def _append(text: str, more: str) -> str:
    whole = text if more.strip() in text else f"{text}\n\n{more}".strip()
    if len(whole) > MOST_CHARACTERS:
        return whole[:MOST_CHARACTERS] + "\n[Cut short here: open the notebook for the rest.]"
    return whole


def _stored_pictures(cell: Cell) -> list[Any]:
    outputs, attached = cell.raw.get("outputs"), cell.raw.get("attachments")
    bundles = [member(output, "data") for output in outputs] if isinstance(outputs, list) else []
    bundles += attached.values() if isinstance(attached, dict) else []
    return [member(bundle, "image/png") or member(bundle, "image/jpeg") for bundle in bundles]


def _addresses(pictures: list[Any]) -> list[str]:
    """Keep PNG and JPEG only, encoded afresh: an SVG, or a string that is no picture, can hold a
    script."""
    addresses = []
    for picture in pictures:
        try:
            data = base64.b64decode(joined(picture))
        except ValueError:
            continue
        kind = {b"\x89PN": "png", b"\xff\xd8\xff": "jpeg"}.get(data[:3])
        if kind and len(data) <= LARGEST_PICTURE:
            addresses.append(f"data:image/{kind};base64,{base64.b64encode(data).decode('ascii')}")
    return addresses
