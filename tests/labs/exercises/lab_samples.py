"""Gathers the sample answers in samples/, for the tests and for benchmarks/checks.py."""

import json
import runpy
from functools import partial
from pathlib import Path


def named(name, function):
    """Give a lambda a name for reports."""
    function.__name__ = name
    return function


def slipping(answer, slip):
    """Have an answer make the mistake that its own argument `slip` names."""
    return named(slip, partial(answer, slip=slip))


def changing(name, answer, change):
    """Run a right answer on other arguments than those that were asked for."""
    return named(name, lambda **case: answer(**{**case, **change(case)}))


def gather(kind, pattern="lab*"):
    """Return the entries of every matching module's list RIGHT, or of its list WRONG."""
    files = sorted((Path(__file__).parent / "samples").glob(f"{pattern}.py"))
    return [entry for file in files for entry in runpy.run_path(str(file))[kind]]


def unseen():
    """Model-written answers. `mistake` is empty for a right one."""
    return json.loads((Path(__file__).parent / "samples" / "unseen.json").read_bytes())


def load(entry, folder):
    """Return an unseen answer's function, from a file, so that a check can quote its lines."""
    (folder / "answer.py").write_text(entry["source"], encoding="utf-8")
    return runpy.run_path(str(folder / "answer.py"))[entry["check"]]
