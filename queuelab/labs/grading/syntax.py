"""Cut a cell into top-level statements, and note the names that each one binds and reads."""

import ast
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from IPython.core.inputtransformer2 import TransformerManager

_IMPORTS = (ast.Import, ast.ImportFrom)
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_SCOPES = (*_FUNCTIONS, ast.ClassDef, ast.Lambda, ast.comprehension)

# These would change the instructor's environment, or send the plots somewhere else.
_UNWANTED = re.compile(
    r"get_ipython\(\)\.\w+\(['\"](matplotlib|.*\b(pip3?|conda|mamba|uv)\b.*\b(un)?install\b)"
)
_WRAPPER = re.compile(r"\A(\s*)%%(time|capture)\b.*")

# Neither the warning filters nor Python 3.11's parser may be used by two threads at once.
_PARSING = threading.Lock()


@dataclass(frozen=True)
class Statement:
    code: str
    line: int
    shape: str  # the same for statements that differ only in layout, comments and docstring
    kind: str  # "import", "function", "class", "constant", "check" (a bare call), or "other"
    binds: frozenset[str]
    reads: frozenset[str]
    checks: frozenset[str]  # the names of the exercises that it passes to check()
    paths: frozenset[str]  # what may be the name of a file: its strings, and modules it imports


def statements(text: str, line: int = 1) -> list[Statement]:
    """Return a cell's statements as plain Python. Raises SyntaxError."""
    text = _WRAPPER.sub(r"\1", text)
    line += text[: len(text) - len(text.lstrip())].count("\n")  # IPython drops blank first lines
    with _PARSING, warnings.catch_warnings(action="ignore"):
        try:
            python = TransformerManager().transform_cell(text)
            lines = python.encode("utf-8").splitlines(keepends=True)
            found = [_describe(node, lines, line) for node in ast.parse(python).body]
        except (ValueError, RuntimeError, MemoryError) as error:
            raise SyntaxError(str(error)) from None
    return [statement for statement in found if not _UNWANTED.match(statement.code)]


def readable(text: str, answers: frozenset[str] = frozenset()) -> list[Statement]:
    """Return the statements that can be read. A syntax error costs the cell, unless it defines
    several of the functions named in `answers`: then it costs only the one that it lies in."""
    starts = [m.start() for m in re.finditer(r"^def (\w+)", text, re.M) if m[1] in answers]
    try:
        return statements(text)
    except SyntaxError:
        if len(starts) < 2:
            return []
    cuts = zip([0, *starts[1:]], [*starts[1:], len(text)], strict=True)
    return [s for a, b in cuts for s in readable("\n" * text.count("\n", 0, a) + text[a:b])]


def bound(block: Iterable[Statement]) -> frozenset[str]:
    return frozenset(name for statement in block for name in statement.binds)


def needed(block: Iterable[Statement], program: list[Statement]) -> frozenset[str]:
    """Return the names that `block` reads, itself or through what `program` defines."""
    names = {name for statement in block for name in statement.reads}
    while more := {name for s in program if s.binds & names for name in s.reads} - names:
        names |= more
    return frozenset(names)


def _describe(node: ast.stmt, lines: list[bytes], offset: int) -> Statement:
    first = min([node.lineno] + [d.lineno for d in getattr(node, "decorator_list", [])])
    own = lines[first - 1 : node.end_lineno]
    own[-1] = own[-1][: node.end_col_offset]
    own[0] = own[0][node.col_offset :]
    inside = list(ast.walk(node))
    reads = {n.id for n in inside if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
    if isinstance(node, _FUNCTIONS):
        reads -= {n.arg for n in inside if isinstance(n, ast.arg)}
        reads -= {name for part in node.body for name in _binds(part)}
        if ast.get_docstring(node) is not None:
            node.body = node.body[1:]
    return Statement(
        code=b"".join(own).decode("utf-8"),
        line=first + offset - 1,
        shape=ast.dump(node),
        kind=_kind(node),
        binds=frozenset(_binds(node)),
        reads=frozenset(reads),
        checks=frozenset(name for n in inside if (name := _checked(n))),
        paths=frozenset(path for n in inside for path in _paths(n)),
    )


def _kind(node: ast.stmt) -> str:
    if isinstance(node, _IMPORTS):
        return "import"
    if isinstance(node, _FUNCTIONS):
        return "function"
    if isinstance(node, ast.ClassDef):
        return "class"
    if isinstance(node, ast.Expr) and _checked(node.value):
        return "check"
    calls = any(isinstance(n, ast.Call) for n in ast.walk(node))
    return "constant" if isinstance(node, ast.Assign | ast.AnnAssign) and not calls else "other"


def _checked(node: ast.AST) -> str | None:
    """Return "mm1k" for the call ql.check("mm1k", ...), and None for anything else."""
    match node:
        case ast.Call(
            func=ast.Attribute(value=ast.Name("ql" | "queuelab"), attr="check") | ast.Name("check"),
            args=[ast.Constant(str(name)), *_],
        ):
            return name
    return None


def _paths(node: ast.AST) -> list[str]:
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.alias(name) | ast.ImportFrom(str(name)):
            return [f"{name}.py"]
    return []


def _binds(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.alias):
        yield node.asname or node.name.split(".")[0]
    elif isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
        yield node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif not isinstance(node, _SCOPES):
        for child in ast.iter_child_nodes(node):
            yield from _binds(child)
