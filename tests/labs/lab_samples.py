"""Gathers the sample answers in samples/, for the tests and for benchmarks/checks.py."""

import runpy
from pathlib import Path


def named(name, function):
    """Give a lambda a name for reports."""
    function.__name__ = name
    return function


def gather(kind, pattern="lab*"):
    """Return the entries of every matching module's list RIGHT, or of its list WRONG."""
    files = sorted((Path(__file__).parent / "samples").glob(f"{pattern}.py"))
    return [entry for file in files for entry in runpy.run_path(str(file))[kind]]
