"""Grade a whole class, in parallel."""

import contextlib
import os
import shutil
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from tqdm import tqdm

from ..._arguments import positive, whole
from ..source import FORMAT, Cell, joined, member, parse_notebook, read_lab
from .examine import Examiner
from .launcher import Launcher
from .marks import read_marks
from .process import Cancelled
from .report import Graded, Row, prepare, publish, render, tabulate
from .submissions import Entry, Submission, find_submissions

TIMEOUT = 30.0
MEMORY = 2048


@dataclass(frozen=True)
class Summary:
    out: Path
    rows: list[Row]
    notes: list[str]

    def __str__(self) -> str:
        failed = [f"  {row.student}: {row.status}" for row in self.rows if row.work is None]
        lines = [f"Graded {len(self.rows) - len(failed)} of {len(self.rows)} submissions."]
        lines += failed[:10] + ["  ... and more: see the status column."] * (len(failed) > 10)
        lines += self.notes[:10] + ["... and more: see class.html."] * (len(self.notes) > 10)
        lines.append(f"Scores:    {self.out / 'grades.csv'}")
        lines.append(f"Feedback:  {self.out / 'feedback'}")
        lines.append(f"The class: {self.out / 'class.html'}")
        if any(None in row.points.values() for row in self.rows if row.work):
            lines.append(f"Put your marks in {self.out / 'marks.csv'}, then run this again.")
        return "\n".join(lines)


def grade(
    source: Path,
    submissions: Path,
    out: Path,
    *,
    jobs: int | None = None,
    timeout: float = TIMEOUT,
    memory: int = MEMORY,
) -> Summary:
    """Grade a folder or zip of notebooks against a lab's source, and write the results in `out`.

    `jobs` kernels run at once. Each has `timeout` seconds for a cell, and `memory` MB.
    """
    source, submissions, out = Path(source), Path(submissions), Path(out)
    launcher = Launcher(positive("timeout", timeout), whole("memory", memory, minimum=256))
    jobs = _default_jobs(launcher.memory) if jobs is None else whole("jobs", jobs, minimum=1)
    lab = read_lab(source)
    examiner = Examiner(lab, launcher)
    if out.resolve() == submissions.resolve():
        raise ValueError(f"{out} holds the submissions. Give --out a folder of its own.")
    with find_submissions(submissions, lab.name, exclude=[out, source]) as (found, ignored):
        prepare(out, lab)
        students = [submission.student for submission in found]
        read_marks(out, lab, students)  # an unreadable file should not wait for the batch to end
        results = _grade_all(examiner, found, jobs)
    marks = read_marks(out, lab, students)
    rows = tabulate(lab, results, marks)
    notes = marks.problems + [f"Ignored {name}: it is not a notebook." for name in ignored]
    # Not mkdtemp: on Windows, files made there would stay private when they are moved out.
    draft = out / f".draft-{os.getpid()}"
    with _on_interrupt(signal.default_int_handler):
        try:
            draft.mkdir()
            render(draft, lab, rows, notes)
            with _on_interrupt(signal.SIG_IGN):
                notes = publish(draft, out) + notes
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return Summary(out, rows, notes)


def _default_jobs(memory: int) -> int:
    """One for each core, unless they could fill the machine's memory between them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(cores or 1, psutil.virtual_memory().total // (memory * 2**20)))


@contextlib.contextmanager
def _on_interrupt(handler: Any) -> Iterator[None]:
    """Treat Ctrl-C, `kill` and a closed terminal alike."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    heeded = [n for n in numbers if signal.getsignal(n) not in (signal.SIG_IGN, None)]  # nohup
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


def _grade_all(examiner: Examiner, found: list[Submission], jobs: int) -> list[Graded]:
    cancelled = examiner.launcher.cancelled
    # A signal only sets a flag, so that a second Ctrl-C cannot cut the clearing up short.
    with (
        _on_interrupt(lambda *_: cancelled.set()),
        examiner.launcher,
        ThreadPoolExecutor(jobs) as pool,
        tqdm(total=len(found), desc="Grading", unit="lab", leave=False) as bar,
    ):
        try:
            trial = pool.submit(_try_source, examiner)
            futures = [pool.submit(_grade_one, examiner, submission) for submission in found]
            pending: set[Any] = {trial, *futures}
            while pending:
                # Windows delivers Ctrl-C only between waits.
                done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
                if cancelled.is_set():
                    raise KeyboardInterrupt
                if trial in done:
                    trial.result()
                for _ in done - {trial}:
                    bar.update()
            return [future.result() for future in futures]
        finally:
            cancelled.set()
            pool.shutdown(cancel_futures=True)


def _try_source(examiner: Examiner) -> None:
    """If the solutions fail here, so would the class, through no fault of its own."""
    work = examiner.examine(examiner.lab.cells)
    for name, outcome in work.outcomes.items():
        if not outcome.passed:
            reason = " ".join([outcome.advice, *work.problems[:1]]).replace("\n", " ")
            raise ValueError(
                f"The solutions in {examiner.lab.path} fail their own test {name!r}, so nobody "
                f"was graded. Mend the source, or raise --timeout or --memory. ({reason})"
            )


def _grade_one(examiner: Examiner, submission: Submission) -> Graded:
    try:
        cells, note = _choose(examiner, submission)
        return Graded(submission.student, examiner.examine(cells), note)
    except Cancelled:
        raise
    except (ValueError, OSError) as error:
        return Graded(submission.student, None, str(error))
    except Exception as error:  # whatever one file does, the rest of the class is graded
        return Graded(submission.student, None, f"it broke the grader ({type(error).__name__})")


def _choose(examiner: Examiner, submission: Submission) -> tuple[list[Cell], str]:
    """Return the one notebook to grade and a note on any others, or raise ValueError."""
    entries = submission.notebooks()
    if len(entries) == 1:
        return _read(examiner, entries[0]), ""
    attempts, others = [], []
    for entry in entries:
        try:
            attempts.append((entry, _read(examiner, entry)))
        except _OtherLab:
            others.append(entry.name)
        except ValueError:  # a damaged file may be the one that the student meant
            attempts.append((entry, []))
    if len(attempts) != 1 or not attempts[0][1]:
        names = ", ".join(entry.name for entry in entries)
        raise ValueError(f"{len(entries)} files from one student ({names}), so keep just one")
    entry, cells = attempts[0]
    return cells, f"{len(entries)} files: used {entry.name} and not {', '.join(others)}"


class _OtherLab(ValueError):
    """A sound notebook, but not an attempt at this lab."""


def _read(examiner: Examiner, entry: Entry) -> list[Cell]:
    cells, metadata = parse_notebook(entry.read())
    expected, name = examiner.lab.name, joined(member(metadata, "queuelab", "lab"))
    if name and name != expected:
        raise _OtherLab(f"wrong lab: this is {name[:60]}, not {expected}")
    if not name and not examiner.recognises(cells):
        raise _OtherLab(f"wrong lab: nothing in this notebook is from {expected}")
    version = member(metadata, "queuelab", "format")
    if isinstance(version, int) and version > FORMAT:
        raise ValueError(f"the file has lab format {version}, which needs a newer queuelab")
    return cells
