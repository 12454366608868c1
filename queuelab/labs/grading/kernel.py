"""The kernel that a submission runs in: ipykernel, taking orders as JSON in place of code.

It runs a cell one statement at a time and goes on after an error, so that a stray line does not
cost the definitions below it. Nothing of the grader's lives in the student's namespace.
"""

import ast
import builtins
import contextlib
import io
import json
import linecache
import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from ipykernel.ipkernel import IPythonKernel
from IPython.display import display

import queuelab
import queuelab.labs

from .guard import Snapshot, replace_entropy, seed_everything

MOST_TEXT = 2000  # characters kept of what one cell prints
MOST_PICTURES = 6
LARGEST_PICTURE = 2_000_000


class _Excerpt(io.StringIO):
    """A stream that keeps its beginning, so that endless printing takes no memory."""

    def write(self, text: str) -> int:
        if self.tell() < MOST_TEXT:
            super().write(text[: MOST_TEXT - self.tell()])
        return len(text)

    def close(self) -> None:
        """Stay open: there is still the report to make."""


class GradingKernel(IPythonKernel):
    shell: Any

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        replace_entropy()
        self.check = queuelab.labs.check
        self.pictures: list[str] = []
        # The grader reads this if the kernel dies, to learn which statement to leave out.
        self.progress = (Path.home() / "progress").open("wb", buffering=0)
        self.shell.display_pub.publish = self.collect
        self.shell.user_ns.update(exit=sys.exit, quit=sys.exit)
        self.shell.ask_exit = self.do_shutdown
        self.snapshot = Snapshot()

    def do_shutdown(self, restart: bool = False) -> NoReturn:
        """End at once. ipykernel would end a moment later, and the wrong cell be blamed."""
        os._exit(1)

    async def do_execute(self, code: str, *_: Any, **__: Any) -> dict[str, Any]:  # type: ignore[override]
        self.snapshot.restore()
        order = json.loads(code)
        seed_everything(order["seed"])
        self.pictures = []
        printed = _Excerpt()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(_Excerpt()):
            with self.shell.builtin_trap:
                self.shell.events.trigger("pre_execute")
                report = self.run_test(order) if order["test"] else self.run_cell(order)
                self.shell.events.trigger("post_execute")  # Matplotlib draws its figures now
        self.snapshot.restore()
        report.update(printed=printed.getvalue(), pictures=self.pictures)
        return {"status": "ok", "execution_count": 0, "report": report}

    def collect(self, data: dict[str, Any], *_: Any, **__: Any) -> None:
        """Stand in for the front end: keep pictures, and print whatever else is displayed."""
        picture = data.get("image/png") or data.get("image/jpeg")
        if not picture:
            print(data.get("text/plain", ""))
        elif len(self.pictures) < MOST_PICTURES and len(picture) < LARGEST_PICTURE:
            self.pictures.append(picture)  # the reply turns bytes into base64

    def run_cell(self, order: dict[str, Any]) -> dict[str, Any]:
        name = order["name"]
        linecache.cache[name] = (0, None, order["text"].splitlines(keepends=True), name)
        errors = []
        for number, line, code in order["statements"]:
            self.progress.seek(0)
            self.progress.write(b"%8d" % number)
            try:
                value = self.run(code, name, line)
                last = number == order["statements"][-1][0]
                if last and value is not None and order["show"]:
                    display(value)
            except BaseException as error:
                errors.append({**_describe(error), "statement": number})
        return {"errors": errors}

    def run_test(self, order: dict[str, Any]) -> dict[str, Any]:
        results = []

        def check(*arguments: Any, **keywords: Any) -> Any:
            result = self.check(*arguments, **keywords)
            self.snapshot.restore()  # the student's function has just had its turn
            results.append(result)
            return result

        def failure(error: dict[str, Any] | None) -> dict[str, Any]:
            if results and not results[-1].passed:
                return {
                    "passed": False,
                    "mistake": results[-1].mistake,
                    "advice": results[-1].advice,
                }
            return {"passed": False, "error": error}

        with self.trusted(order["unshadow"]):
            vars(queuelab)["check"] = vars(queuelab.labs)["check"] = check
            for code in order["trusted"]:
                with contextlib.suppress(Exception):
                    self.run(code, "<test>", 1)
            for _, line, code in order["statements"]:
                vars(queuelab)["check"] = check
                try:
                    value = self.run(code, "<test>", line)
                except BaseException as error:
                    return failure(_describe(error))
                # A bare check raises nothing, but must be passed all the same.
                if results and value is results[-1] and not value.passed:
                    return failure(None)
        return {"passed": True}

    @contextlib.contextmanager
    def trusted(self, unshadow: list[str]) -> Iterator[None]:
        """Give a test the real builtins and default settings, then the student's names back."""
        namespace = self.shell.user_ns
        before = dict(namespace)
        for name in before.keys() & vars(builtins).keys() & set(unshadow):
            del namespace[name]
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                yield
        finally:
            namespace.update(before)

    def run(self, code: str, name: str, line: int) -> Any:
        """Run one statement as if at this line of the file `name`, and return its value."""
        tree = ast.increment_lineno(ast.parse(code), line - 1)
        if isinstance(tree.body[0], ast.Expr):
            compiled = self.shell.compile(ast.Expression(tree.body[0].value), name, "eval")
        else:
            compiled = self.shell.compile(tree, name, "exec")
        return eval(compiled, self.shell.user_ns)


def _describe(error: BaseException) -> dict[str, Any]:
    """Say what was raised and on which of the student's lines.

    The message is left out: it may hold the parameters of a hidden check.
    """
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.line for frame in frames if frame.filename.startswith("<cell")]
    return {
        "type": next(c.__name__ for c in type(error).__mro__ if c.__module__ == "builtins"),
        "name": getattr(error, "name", None) if isinstance(error, NameError) else None,
        "line": (lines[-1] or "")[:200] if lines else "",
    }
