"""Run one student's notebook, with the source's tests among its cells."""

from dataclasses import dataclass, field, replace
from typing import Any

from ..source import Cell, Lab
from .answers import Answer, collect_answers
from .launcher import Launcher
from .matching import match
from .session import Session, Step, scratch_session
from .syntax import Statement, bound, needed, readable, statements

ENDLESS = "endless loop"  # as check() calls it, so that the class page counts the two together


@dataclass(frozen=True)
class Outcome:
    """The verdict of one test. Its words show nothing of the hidden code."""

    passed: bool
    mistake: str = ""
    advice: str = ""


@dataclass
class Examined:
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    answers: dict[str, Answer] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)  # cells that failed, for the student
    stops: list[str] = field(default_factory=list)  # hangs and crashes, for the instructor


class Examiner:
    """What the source says about grading, worked out once for the whole class."""

    def __init__(self, lab: Lab, launcher: Launcher) -> None:
        self.lab, self.launcher = lab, launcher
        code = {i: cell for i, cell in enumerate(lab.cells) if cell.kind == "code"}
        self.solved = {i: readable(cell.text) for i, cell in code.items()}
        self.blank = {i: readable(cell.released) for i, cell in code.items()}
        self.tests = [i for i, cell in code.items() if cell.is_test]
        for i in self.tests:
            if not self.solved[i]:
                raise ValueError(f"The test {code[i].name!r} is empty or has a syntax error.")
        answers = [s for i in code if code[i].is_answer for s in self.solved[i]]
        self.program = [s for i in code for s in self.solved[i]]
        tested = {name for i in self.tests for s in self.solved[i] for name in s.reads}
        self.answered = bound(s for s in answers if s.kind != "import")
        self.asked = self.answered & tested
        self.imports = [s for i in code for s in self.blank[i] if s.kind == "import"]
        # Code after the last exercise only shows results, so it need not be run.
        self.end = max(
            i
            for i, cell in enumerate(lab.cells)
            if cell.is_answer or cell.is_test or cell.is_manual
        )
        self.given = [i for i in code if not (code[i].is_answer or code[i].is_test)]

    def recognises(self, cells: list[Cell]) -> bool:
        """Tell whether a notebook with no lab in its metadata is an attempt at this one."""
        if any(self.asked & bound(readable(c.text)) for c in cells if c.kind == "code"):
            return True
        handed_out = {cell.released.strip() for cell in self.lab.cells}
        return 2 * len(handed_out & {cell.text.strip() for cell in cells}) >= len(handed_out)

    def examine(self, cells: list[Cell]) -> Examined:
        places = match(self.lab, cells)
        steps = self._student_steps(cells)
        program = [s for step in steps.values() for s in step.statements]
        endless = frozenset[str]()
        tried: dict[int, tuple[Step, int]] = {}
        with scratch_session(self.lab, self.launcher) as session:
            session.run(Step(0, "", self.imports))
            due = self._schedule(places)
            for number in range(len(cells) + 1):
                if number in steps:
                    suspect = bool(endless & needed(steps[number].statements, program))
                    session.run(steps[number], suspect=suspect)
                for i in due.get(number, []):
                    if i in self.tests:
                        tried[i] = self._test(session, i), number
                        if self._outcome(tried[i][0]).mistake == ENDLESS:
                            endless |= self.asked & needed(self.solved[i], [])
                    elif self._must_restore(i, cells, places):
                        session.run(Step(0, "", self.solved[i]))
            repeated = self._repeat_early_cells(session, steps)
            # A test that failed in its place has another go if a later cell bears on it.
            for i, (test, number) in tried.items():
                later = [
                    s
                    for n, step in steps.items()
                    if n > number or n in repeated
                    for s in step.statements
                ]
                names = needed(test.statements, program) | {"*"}
                if not test.report.get("passed") and names & bound(later):
                    tried[i] = self._test(session, i), number
        tests = {self.lab.cells[i].name: tried[i][0] for i in self.tests}
        return Examined(
            outcomes={name: self._outcome(test) for name, test in tests.items()},
            answers=collect_answers(self.lab, cells, places, steps),
            problems=[text for step in steps.values() if (text := _problem(step))],
            stops=[f"cell {n} {step.stop}" for n, step in steps.items() if step.stop]
            + [f"{name} {test.stop}" for name, test in tests.items() if test.stop],
        )

    def _student_steps(self, cells: list[Cell]) -> dict[int, Step]:
        """Choose what to run of each code cell. The keys count cells from 1."""
        answer_cells = [i for i in self.blank if self.lab.cells[i].is_answer]
        finished = {s.shape for s in self.program}
        stubs = {s.shape for i in answer_cells for s in self.blank[i]} - finished
        shown_only = [self.blank[i] for i in self.given if i > self.end]
        visible = [self.blank[i] for i in self.tests if not bound(self.blank[i])]
        untouched = [_shapes(self.blank[i]) for i in answer_cells]
        needless = [_shapes(block) for block in shown_only + visible]
        steps, defined = {}, frozenset[str]()
        for number, cell in enumerate(cells, start=1):
            if cell.kind != "code":
                continue
            block = readable(cell.text, self.asked)
            if block and _shapes(block) in needless:
                continue
            kept = []
            for s in block:
                # A stub that was left as it came must not replace a working copy above it.
                stub = s.shape in stubs or (_shapes(block) in untouched and s.kind != "other")
                if s.kind != "check" and not (stub and s.binds and s.binds <= defined):
                    kept.append(s)
                    defined |= s.binds
            steps[number] = Step(number, cell.text, kept)
        return steps

    def _schedule(self, places: list[int | None]) -> dict[int, list[int]]:
        """Say after which of the student's cells each test and given cell of the source is due."""
        due: dict[int, list[int]] = {}
        number = 0
        for i in range(self.end + 1):
            if i in places:
                number = places.index(i) + 1
            if i in self.tests or i in self.given:
                due.setdefault(number, []).append(i)
        return due

    def _must_restore(self, i: int, cells: list[Cell], places: list[int | None]) -> bool:
        """The source's own cell is run if the student deleted it, or changed a locked one."""
        if i not in places:
            return True
        source = self.lab.cells[i]
        return source.flag("locked") and cells[places.index(i)].text != source.released

    def _test(self, session: Session, i: int) -> Step:
        block = self.solved[i]
        # A visible check is left out when a hidden one examines the same exercise.
        hidden = {name for s in block if s.kind != "check" for name in s.checks}
        block = [s for s in block if not (s.kind == "check" and s.checks <= hidden)]
        helpers = [s for j in self.given if j < i for s in self.solved[j] if s.kind == "function"]
        # The names that the test leans on get the source's meaning back, not the student's.
        names = needed(block, helpers) - self.answered
        trusted = [s.code for s in self.imports + helpers if s.binds & names]
        unshadow = sorted(names - bound(self.program))
        test = Step(0, "", block, {"trusted": trusted, "unshadow": unshadow})
        borrowed = {
            name
            for j in self.tests
            if j > i
            for s in self.solved[j]
            for name in s.reads - bound(self.solved[j])
        }
        session.run(test, remember=bool(bound(block) & borrowed))
        return test

    def _repeat_early_cells(self, session: Session, steps: dict[int, Step]) -> set[int]:
        """Run again each cell that needed a name which was defined only further down."""
        defined = bound(s for step in steps.values() for s in step.statements)
        repeated = set()
        for number, step in list(steps.items()):
            errors = step.report.get("errors", [])
            if any(error["name"] in defined for error in errors):
                below = bound(s for n in steps if n > number for s in steps[n].statements)
                outdated = {
                    i for i, s in enumerate(step.statements) if s.binds & self.asked & below
                }
                steps[number] = replace(step, skipped=step.skipped | outdated)
                session.run(steps[number])
                repeated.add(number)
        return repeated

    def _outcome(self, test: Step) -> Outcome:
        report = test.report
        if test.stop:
            mistake = ENDLESS if test.stop.startswith("ran") else test.stop
            return Outcome(False, mistake, f"While it was being checked, your code {test.stop}.")
        if report["passed"]:
            return Outcome(True)
        if "advice" in report:
            return Outcome(False, report["mistake"], report["advice"])
        error = report["error"]
        if error["type"] == "NotImplementedError":
            return Outcome(False, "not done yet", "This is not done yet.")
        if error["line"]:
            return Outcome(False, error["type"], f"Your code raised {_raised(error)}")
        if error["name"] in self.asked:
            advice = f"Your notebook, run from the top, does not define {error['name']}."
            return Outcome(False, "not defined", advice)
        return Outcome(False, "wrong answer", "Your answer did not pass this exercise's checks.")


def _shapes(block: list[Statement]) -> list[str]:
    return [statement.shape for statement in block]


def _raised(error: dict[str, Any]) -> str:
    hint = " (nobody is there to answer input())" if error["type"] == "EOFError" else ""
    where = f" at this line: {error['line']}" if error["line"] else "."
    return f"{error['type']}{hint}{where}"


def _problem(step: Step) -> str:
    try:
        statements(step.text)
    except SyntaxError as error:
        line = (error.text or "").strip()[:200]
        return f"Cell {step.number} has a syntax error ({error.msg}): {line}"
    if step.stop:
        return f"Cell {step.number} {step.stop}, so part of it was left out."
    errors = [e for e in step.report.get("errors", []) if e["type"] != "NotImplementedError"]
    return f"Cell {step.number} raised {_raised(errors[0])}" if errors else ""
