"""Copy the lessons, labs and data to a student's folder, without touching the student's work."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from pathlib import Path

PARTS = ("lessons", "labs", "data")
# What each file held when it was handed out. One that still does can safely be brought up to date.
_RECORD = ".queuelab-handout.json"


def notebooks() -> Path:
    """The course's own copy: inside the package when installed from a wheel, else in the clone."""
    here = Path(__file__).resolve().parent
    for folder in (here / "notebooks", here.parents[1] / "notebooks"):
        if (folder / "lessons").is_dir():
            return folder
    raise FileNotFoundError("This installation holds no lessons. Install queuelab again by path.")


def course_files() -> dict[str, bytes]:
    """Every file that a student gets, by its path in the student's folder."""
    root = notebooks()
    found = (path for part in PARTS for path in (root / part).glob("[!.]*") if path.is_file())
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in sorted(found)}


@dataclass
class Handout:
    folder: Path
    written: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [f"The course is in {self.folder}. Files added or updated: {len(self.written)}."]
        if self.kept:
            lines.append(f"Kept as you left them: {', '.join(self.kept)}.")
            lines.append("For a fresh copy of one, rename yours and run this again.")
        return "\n".join(lines)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}  # then every file that differs from ours counts as the student's


def _write_whole(path: Path, content: bytes) -> None:
    """Half a file, left by an interruption, would later pass for the student's own edit."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    draft.write_bytes(content)
    draft.replace(path)


def hand_out(files: dict[str, bytes], folder: Path) -> Handout:
    """Write `files` into `folder`, except over one that someone else made or changed."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file. Name a folder for the course.")
    record, handout = _read_record(folder / _RECORD), Handout(folder)
    for name, ours in files.items():
        target = folder / name
        theirs = _digest(target.read_bytes()) if target.is_file() else None
        if theirs != _digest(ours):
            untouched = theirs is not None and theirs == record.get(name)
            if target.is_symlink() or (target.exists() and not untouched):
                handout.kept.append(name)
                continue
            _write_whole(target, ours)
            handout.written.append(name)
        record[name] = _digest(ours)
    _write_whole(folder / _RECORD, json.dumps({"format": 1, "files": record}, indent=1).encode())
    return handout
