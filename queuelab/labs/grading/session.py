"""One student's kernel. After a hang or a crash it is rebuilt without the statement to blame."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..source import Lab
from .launcher import SEED, Launcher
from .process import Kernel, Stopped
from .syntax import Statement, readable

# For a cell that will probably hang: it uses an endless function, or two others hung before it.
SHORT_SECONDS = 5.0


@dataclass
class Step:
    """A cell to run, and what came of it."""

    number: int  # the student's cell, from 1; 0 for code from the source
    text: str
    statements: list[Statement]
    test: dict[str, Any] | None = None  # for a test: what the kernel must know besides
    skipped: set[int] = field(default_factory=set)
    stop: str = ""
    report: dict[str, Any] = field(default_factory=dict)

    def order(self) -> dict[str, Any]:
        numbered = enumerate(self.statements)
        return {
            "test": self.test is not None,
            "name": f"<cell {self.number}>" if self.number else "<given>",
            "text": self.text if self.number else "",
            "seed": SEED + self.number,
            "show": not self.text.rstrip().endswith(";"),
            "statements": [(i, s.line, s.code) for i, s in numbered if i not in self.skipped],
            **(self.test or {}),
        }


class Session:
    def __init__(self, home: Path, folder: Path, launcher: Launcher) -> None:
        self.home, self.folder, self.launcher = home, folder, launcher
        self.kernel: Kernel | None = None
        self.history: list[Step] = []
        self.stops = 0

    def run(self, step: Step, *, remember: bool = True, suspect: bool = False) -> None:
        """Run as much of a step as can be run. A remembered step is repeated after a restart."""
        hurried = (suspect or self.stops >= 2) and step.test is None
        seconds = min(self.launcher.timeout, SHORT_SECONDS) if hurried else self.launcher.timeout
        while len(step.skipped) < len(step.statements):
            if self._ready() and self._attempt(step, seconds):
                if remember:
                    self.history.append(step)
                return

    def _ready(self) -> bool:
        if self.kernel is not None:
            return True
        self.kernel = Kernel(self.home, self.folder, self.launcher)
        return all(self._attempt(step, self.launcher.timeout) for step in self.history)

    def _attempt(self, step: Step, seconds: float) -> bool:
        assert self.kernel is not None
        if len(step.skipped) == len(step.statements):
            return True
        try:
            step.report = self.kernel.ask(step.order(), seconds)
            return True
        except Stopped as reason:
            culprit = self.kernel.statement_reached()
            self.close()
            self.stops += 1
            left = set(range(len(step.statements))) - step.skipped
            if culprit in left and not step.stop:
                # What follows would most likely hang in the same way, so keep only definitions.
                risky = {i for i in left if i > culprit and step.statements[i].kind == "other"}
                left = risky | {culprit}
            elif culprit in left:
                left = {i for i in left if step.statements[i].kind == "other"} | {culprit}
            step.skipped |= left
            step.stop = step.stop or str(reason)
            return False

    def close(self) -> None:
        kernel, self.kernel = self.kernel, None
        if kernel is not None:
            kernel.close()


@contextlib.contextmanager
def scratch_session(lab: Lab, launcher: Launcher) -> Iterator[Session]:
    with tempfile.TemporaryDirectory(dir=launcher.root, ignore_cleanup_errors=True) as scratch:
        home, folder = Path(scratch, "home"), Path(scratch, "course", "labs")
        home.mkdir()
        folder.mkdir(parents=True)
        _copy_data(lab, folder)
        session = Session(home, folder, launcher)
        try:
            yield session
        finally:
            session.close()


def _copy_data(lab: Lab, folder: Path) -> None:
    """Copy in the files and folders that the lab's code names, such as "../data/calls.csv"."""
    code = [s for cell in lab.cells if cell.kind == "code" for s in readable(cell.text)]
    for name in sorted({path for statement in code for path in statement.paths}):
        with contextlib.suppress(OSError, ValueError):
            origin, copy = (lab.path.parent / name).resolve(), (folder / name).resolve()
            inside = copy.is_relative_to(folder.parent.resolve())
            if not inside or copy.exists() or lab.path.resolve().is_relative_to(origin):
                continue
            if origin.is_dir():
                shutil.copytree(origin, copy, ignore=shutil.ignore_patterns("*.ipynb"))
            elif origin.is_file():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(origin, copy)
