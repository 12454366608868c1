"""Find each student's notebook in a folder or a zip.

A zip is read in memory, one notebook at a time, and never unpacked: no name inside it is ever
used as a path.
"""

import contextlib
import io
import os
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

LARGEST_FILE = 50 * 2**20
MOST_ENTRIES = 50_000
MOST_NOTEBOOKS = 20  # from one student

# Canvas: name_[LATE_]user_file_title. Moodle: name_participant_assignsubmission_file_[title].
_CANVAS = re.compile(r"([^\d]*?)_(?:late_)?(\d{3,})_\d+_", re.I)
_MOODLE = re.compile(r"(.*)_(\d+)_assignsubmission_")
_COPY = re.compile(r"( ?\(\d+\)|[ _-]+copy ?\d*)+$", re.I)
_NOTEBOOK = re.compile(r"(\.ipynb)+(\.txt|\.json)?$", re.I)
_WORK = (".zip", ".pdf", ".py", ".html", ".doc", ".docx")  # handed in by mistake, most likely
_CLUTTER = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", "index.html")


@dataclass(frozen=True)
class Entry:
    parts: tuple[str, ...]
    open: Callable[[], IO[bytes]] | None  # None for a folder

    @property
    def name(self) -> str:
        return "/".join(self.parts)

    @property
    def is_notebook(self) -> bool:
        return self.open is not None and bool(_NOTEBOOK.search(self.parts[-1]))

    def read(self) -> bytes:
        assert self.open is not None
        try:
            with self.open() as file:
                data = file.read(LARGEST_FILE + 1)
        except Exception as error:  # zipfile has a different error for each kind of damage
            raise ValueError(f"the file cannot be read ({error})") from None
        if len(data) > LARGEST_FILE:
            raise ValueError(f"the file is larger than {LARGEST_FILE // 2**20} MB")
        return data


@dataclass
class Submission:
    student: str
    entries: list[Entry] = field(default_factory=list)

    def notebooks(self) -> list[Entry]:
        """Return the notebooks handed in. Failing any, look inside the student's own zip."""
        found = [entry for entry in self.entries if entry.is_notebook]
        zips = [e for e in self.entries if e.open and e.name.lower().endswith(".zip")]
        for entry in [] if found else zips[:3]:
            try:
                inside = _zip_entries(zipfile.ZipFile(io.BytesIO(entry.read())))
            except (zipfile.BadZipFile, NotImplementedError):
                raise ValueError(f"{entry.name} is damaged or is not a zip") from None
            found += [replace(e, parts=entry.parts + e.parts) for e in inside if e.is_notebook]
        if not found:
            files = ", ".join([entry.parts[-1] for entry in self.entries if entry.open][:3])
            raise ValueError("no notebook was handed in" + (f", only {files}" if files else ""))
        if len(found) > MOST_NOTEBOOKS:
            raise ValueError(f"{len(found)} notebooks were handed in; keep one")
        return found


@contextlib.contextmanager
def find_submissions(
    path: Path, lab: str, exclude: list[Path]
) -> Iterator[tuple[list[Submission], list[str]]]:
    """Yield the submissions, sorted by student, and the names of files that are nobody's."""
    with contextlib.ExitStack() as stack:
        if path.is_dir():
            entries = list(_folder_entries(path, {p.resolve() for p in exclude}))
        elif not path.is_file():
            raise ValueError(f"There is no folder or zip at {path}.")
        elif _NOTEBOOK.search(path.name):
            entries = [Entry((_clean(path.name),), partial(_open_file, path))]
        else:
            try:
                entries = _zip_entries(stack.enter_context(zipfile.ZipFile(path)))
            except (zipfile.BadZipFile, NotImplementedError):
                raise ValueError(
                    f"{path} is not a zip, or is cut off. Download it again."
                ) from None
        submissions, ignored = _group(_unwrap(entries, path.stem, lab))
        if not submissions:
            raise ValueError(f"There are no notebooks (.ipynb files) in {path}.")
        yield submissions, ignored


def _clean(name: str) -> str:
    """macOS stores an accent apart from its letter, and a name may hold control characters."""
    name = unicodedata.normalize("NFC", name.encode("utf-8", "replace").decode("utf-8"))
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", name)


def _is_clutter(name: str) -> bool:
    return name in _CLUTTER or name.startswith(".")


def _open_file(path: Path) -> IO[bytes]:
    if not path.is_file():  # opening a named pipe would wait for ever
        raise OSError("it is not an ordinary file")
    return path.open("rb")


def _folder_entries(root: Path, exclude: set[Path]) -> Iterator[Entry]:
    for folder, folders, files in os.walk(root):
        for names in (folders, files):
            names[:] = [
                n for n in names if not _is_clutter(n) and Path(folder, n).resolve() not in exclude
            ]
        for name in folders + files:
            path = Path(folder, name)
            parts = tuple(map(_clean, path.relative_to(root).parts))
            yield Entry(parts, None if name in folders else partial(_open_file, path))


def _zip_entries(archive: zipfile.ZipFile) -> list[Entry]:
    def open_member(info: zipfile.ZipInfo) -> IO[bytes]:
        # zipfile inflates the other methods a whole block at a time, whatever size is asked for.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise OSError("it is compressed in an unusual way")
        return archive.open(info)

    if len(archive.infolist()) > MOST_ENTRIES:
        raise ValueError(f"The zip holds more than {MOST_ENTRIES:,} files")
    entries = []
    for info in archive.infolist():
        name = info.filename.replace("\\", "/")
        if not info.flag_bits & 0x800:  # macOS writes UTF-8 names without saying so
            with contextlib.suppress(UnicodeError):
                name = name.encode("cp437").decode("utf-8")
        parts = tuple(_clean(part) for part in name.split("/") if part not in ("", ".", ".."))
        if parts and not any(map(_is_clutter, parts)):
            entries.append(Entry(parts, None if name[-1] == "/" else partial(open_member, info)))
    return entries


def _stem(name: str) -> str:
    return _NOTEBOOK.sub("", name) if _NOTEBOOK.search(name) else PurePosixPath(name).stem


def _unwrap(entries: list[Entry], title: str, lab: str) -> list[Entry]:
    """Step into a lone folder that holds the whole class, but not into a lone student's."""
    tops = {e.parts[0] for e in entries if e.is_notebook or len(e.parts) > 1}
    if len(tops) != 1 or _MOODLE.match(top := tops.pop()):
        return entries
    inside = [replace(e, parts=e.parts[1:]) for e in entries if e.parts[0] == top and e.parts[1:]]
    names = {_COPY.sub("", _stem(e.parts[0])) for e in inside if e.is_notebook}
    own_work = any(e.is_notebook and _stem(e.name) in (lab, "Untitled") for e in inside)
    named_for_class = top.lower() in (title.lower(), "submissions")
    deeper = _unwrap(inside, title, lab)
    if len(names) > 3 or deeper is not inside:
        return deeper
    return inside if names and not own_work and (len(names) > 1 or named_for_class) else entries


def _group(entries: list[Entry]) -> tuple[list[Submission], list[str]]:
    def title(entry: Entry) -> str:
        return _stem(entry.name) if entry.open and len(entry.parts) == 1 else entry.parts[0]

    titles = {title(entry) for entry in entries}
    # Canvas gives each file a number of its own, so lab_2026_01_ann and lab_2026_01_bo are not its.
    prefixes = Counter(found[0] for name in titles if (found := _CANVAS.match(name)))
    students: dict[object, Submission] = {}
    ignored = []
    # Notebooks first, so that a student is named after the notebook and not after a stray file.
    for entry in sorted(entries, key=lambda e: (not e.is_notebook, len(title(e)), e.parts)):
        name = title(entry)
        canvas = _CANVAS.match(name)
        known = _MOODLE.match(name) or (canvas if canvas and prefixes[canvas[0]] == 1 else None)
        original = _COPY.sub("", name)
        key = known.groups() if known else original if original in titles else name
        loose = entry.open and len(entry.parts) == 1 and not entry.is_notebook
        if loose and not (known or key in students or entry.name.lower().endswith(_WORK)):
            ignored.append(entry.name)
        else:
            students.setdefault(key, Submission(name)).entries.append(entry)
    return sorted(students.values(), key=lambda s: (s.student.casefold(), s.student)), ignored
