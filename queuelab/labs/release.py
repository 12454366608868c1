"""Make the student's version of a lab from its source."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import nbformat

from .source import FORMAT, Cell, Lab, member, parse_notebook, read_lab


def release(source: Path, out: Path) -> Path:
    """Write `source` into the folder `out` without its solutions, hidden tests and outputs.

    An earlier release is replaced only if nobody has written in it. Returns the new file's path.
    """
    lab = read_lab(Path(source))
    target = Path(out) / lab.path.name
    if Path(out).exists() and not Path(out).is_dir():
        raise ValueError(f"{out} is a file. Give --out a folder.")
    if target.exists() and target.samefile(lab.path):
        raise ValueError(f"That would overwrite the source, {source}. Give --out another folder.")
    data = (nbformat.writes(_blank(lab)) + "\n").encode("utf-8")
    if target.exists() and not _untouched(target):
        raise ValueError(
            f"{target} exists and may hold someone's work. Move it, or give --out another folder."
        )
    target.parent.mkdir(parents=True, exist_ok=True)
    write_whole(target, data)
    return target


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that an interruption leaves either the old one or the new one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _blank(lab: Lab) -> nbformat.NotebookNode:
    cells = [_blank_cell(cell, number) for number, cell in enumerate(lab.cells)]
    metadata = {
        **{key: value for key, value in lab.metadata.items() if key not in _DROPPED},
        "queuelab": {"lab": lab.name, "format": FORMAT},
        "queuelab_release": _fingerprint([cell["source"] for cell in cells]),
    }
    return nbformat.from_dict(
        {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    )


# Saved widget state is output, and so may show an answer.
_DROPPED = {"widgets", "celltoolbar"}


def _blank_cell(cell: Cell, number: int) -> dict[str, Any]:
    text = cell.released
    metadata = dict(cell.raw.get("metadata", {}))
    metadata.pop("execution", None)
    if cell.is_answer:
        metadata["deletable"] = False
    elif cell.is_test or cell.flag("locked"):
        metadata.update(deletable=False, editable=False)
    blank: dict[str, Any] = {
        "cell_type": cell.kind,
        "id": cell.id or f"cell-{number}",
        "metadata": metadata,
        "source": text,
    }
    if cell.kind == "code":
        blank.update(execution_count=None, outputs=[])
    # A picture pasted into a solution goes with the solution.
    pictures = cell.raw.get("attachments") or {}
    if shown := {name: data for name, data in pictures.items() if f"attachment:{name}" in text}:
        blank["attachments"] = shown
    return blank


def _fingerprint(texts: list[str]) -> str:
    return hashlib.sha256(json.dumps(texts).encode("ascii")).hexdigest()[:16]


def _untouched(path: Path) -> bool:
    """Tell whether this file is a release whose cells still say what they said then."""
    try:
        cells, metadata = parse_notebook(path.read_bytes())
    except ValueError:
        return False
    return member(metadata, "queuelab_release") == _fingerprint([cell.text for cell in cells])
