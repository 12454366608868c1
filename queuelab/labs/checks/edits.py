"""The small edits that might mend a function: one operator, name, number, bracket or line."""

import ast
import copy
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple


class Edit(NamedTuple):
    rank: int  # The commoner slips have the lower ranks, and are tried first.
    source: str  # of the whole function, edited
    line: int
    look_at: str  # says where to look, and not what to write


_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//"}
_OPERATORS |= {ast.Pow: "**", ast.BitXor: "^", ast.MatMult: "@", ast.Mod: "%"}
_COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)
_CONFUSED = [
    "min max sum len",
    "minimum maximum min max",
    "sum mean prod cumsum cumprod sort diff max",
    "log log10 log2 exp sqrt",
    "sin cos tan",
    "std var mean",
    "floor ceil round",
    "pop popleft",
    "append appendleft extend",
    "any all",
    "argmin argmax",
    "zeros ones",
]
_HOLE = "__hole__"
_Choice = tuple[int, str, str]  # a rank, the text of a replacement, and where to look


def edits(function: ast.FunctionDef, helpers: Sequence[str]) -> Iterator[Edit]:
    """`helpers` names the other functions of the notebook that a call might have meant."""
    nodes = list(ast.walk(function))
    names = [node.arg for node in nodes if isinstance(node, ast.arg)]
    names += [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    names = [name for name in dict.fromkeys(names) if name not in ("rng", "_")]
    for parent in nodes:
        for field, held in ast.iter_fields(parent):
            if isinstance(held, list) and held and isinstance(held[0], ast.stmt):
                for block, line, look_at in _blocks(held):
                    setattr(parent, field, block)
                    yield Edit(1, ast.unparse(function), line, look_at)
                setattr(parent, field, held)
            for child in held if isinstance(held, list) else [held]:
                if choices := list(_choices(child, parent, field, names, helpers)):
                    hole: Any = ast.Name(_HOLE)
                    hole = ast.Expr(hole) if isinstance(child, ast.stmt) else hole
                    listed = isinstance(held, list)
                    setattr(
                        parent, field, [hole if c is child else c for c in held] if listed else hole
                    )
                    source = ast.unparse(function)
                    setattr(parent, field, held)
                    for rank, text, look_at in choices:
                        yield Edit(rank, source.replace(_HOLE, text), child.lineno, look_at)


def _choices(
    node: Any, parent: ast.AST, field: str, names: list[str], helpers: Sequence[str]
) -> Iterator[_Choice]:
    if isinstance(node, ast.Assign | ast.AugAssign):
        yield from _assignments(node)
    elif isinstance(node, ast.Break | ast.Continue):
        yield 1, "continue" if isinstance(node, ast.Break) else "break", "how the loop is left"
    elif isinstance(node, ast.Slice):
        yield from _slices(node)
    elif not isinstance(node, ast.expr) or isinstance(parent, ast.Expr | ast.JoinedStr):
        return
    elif field == "func":
        yield from _functions(node, helpers)
    elif isinstance(getattr(node, "ctx", None), ast.Store):
        if isinstance(node, ast.Name) and isinstance(parent, ast.Assign | ast.AugAssign):
            yield from ((2, name, f"the name `{node.id}` on the left") for name in names)
    elif not isinstance(parent, ast.Attribute) or getattr(node, "id", None) not in ("np", "math"):
        # A list that is put into itself keeps NumPy busy, beyond the watchdog's reach.
        others = [name for name in names if name != _receiver(parent)]
        for rank, text, look_at in _expressions(node, others):
            yield rank, f"_tame_(({text}))", look_at


def _receiver(node: ast.AST) -> str:
    """Return `x`, for `x[i] = ...` or `x.append(...)`."""
    match node:
        case ast.Assign([ast.Subscript(ast.Name(name))]) | ast.Call(ast.Attribute(ast.Name(name))):
            return name
    return ""


def _expressions(node: ast.expr, names: list[str]) -> Iterator[_Choice]:
    text = ast.unparse(node)
    shown, it = f"`{text}`", f"({text})"
    match node:
        case ast.BinOp():
            yield from _arithmetic(node)
        case ast.Compare(ops=[_]):
            for op in _COMPARISONS:
                yield 0, _with(node, ops=[op()]), f"the comparison in {shown}"
        case ast.BoolOp(op=op):
            other = ast.Or() if isinstance(op, ast.And) else ast.And()
            yield 0, _with(node, op=other), f"how the conditions are joined in {shown}"
            yield from ((1, ast.unparse(v), f"the conditions in {shown}") for v in node.values)
        case ast.UnaryOp(operand=operand):
            yield 0, ast.unparse(operand), f"how {shown} begins"
        case ast.Constant(bool(value)):
            yield 0, str(not value), shown
        case ast.Constant(int(value) | float(value)):
            if isinstance(value, int):
                for number in dict.fromkeys([0, 1, 2, value + 1, value - 1]):
                    yield 1, repr(number), f"the number {shown}"
            if value >= 10:
                yield 1, repr(value * 100), f"the limit {shown}: is it always large enough"
            elif 0 < value < 0.01:
                yield 1, repr(value * 1e-6), f"the tolerance {shown}: is it small enough"
        case ast.Call(args=arguments, func=func):
            inner = [*arguments[:2], *([func.value] if isinstance(func, ast.Attribute) else [])]
            yield from (
                (2, ast.unparse(each), f"whether {shown} needs that call") for each in inner
            )
    for field in ("args", "elts"):
        items = getattr(node, field, None)
        for j in range(len(items) if isinstance(items, list) else 0):
            for i in range(j):
                swapped = list(items)  # type: ignore[arg-type]
                swapped[i], swapped[j] = swapped[j], swapped[i]
                yield 1, _with(node, **{field: swapped}), f"the order inside {shown}"
    if isinstance(node, ast.Compare | ast.BoolOp):
        yield 1, f"not {it}", f"which way round the test {shown} is"
    if not isinstance(
        node, ast.Name | ast.Constant | ast.BinOp | ast.Call | ast.Subscript | ast.Attribute
    ):
        return
    for name in names:
        if name != text:
            yield 2 if isinstance(node, ast.Name) else 3, name, f"{shown}: is it the right quantity"
    if isinstance(node, ast.Constant):
        return
    # These come first, or some other edit would mend the same fault by a side effect.
    if not isinstance(node, ast.BinOp):
        yield (
            -3,
            f"_floats_({it})",
            f"{shown}. It holds only whole numbers, so NumPy drops any fraction "
            "that is stored in it, and a large product overflows",
        )
        yield (
            -3,
            f"_copy_({it})",
            f"{shown}. It is not a copy, so changing it changes something that is still in use",
        )
    for change in ("+ 1", "- 1"):
        yield 1, f"_whole_({it}) {change}", f"{shown}: is it off by one"
    for form, question in (
        ("1 / {}", "is it the right way up"),
        ("-{}", "has it the right sign"),
        ("1 - {}", "is it the quantity that you need, or its complement"),
        ("_real_({}) ** 2", "has it the right power"),
        ("{} ** 0.5", "has it the right power"),
        ("2 * {}", "is a constant factor missing"),
        ("{} / 2", "is a constant factor missing"),
        ("abs({})", "what if it is negative"),
        ("{}[1:]", "which of its entries do you need"),
        ("{}[:-1]", "which of its entries do you need"),
        ("_np_.sum({})", "do you need its entries, or their total"),
    ):
        yield 3, form.format(it), f"{shown}: {question}"
    # No edit brings in a new term or factor: more often than not, one that works does so by luck.
    for name in names:
        yield 4, f"min({it}, {name})", f"{shown}: how large may it get"


def _arithmetic(node: ast.BinOp) -> Iterator[_Choice]:
    shown, sign = f"`{ast.unparse(node)}`", _OPERATORS.get(type(node.op), "operator")
    left, right = (f"({ast.unparse(side)})" for side in (node.left, node.right))
    # A power of floats overflows at once, where one of whole numbers could run for hours.
    for other in ("+", "-", "*", "/"):
        yield 0, f"{left} {other} {right}", f"the `{sign}` in {shown}"
    yield -2 * (sign == "^"), f"({left} * 1.0) ** {right}", f"the `{sign}` in {shown}"
    if sign in ("-", "/"):
        yield 0, f"{right} {sign} {left}", f"which way round {shown} is"
    yield from ((2, side, f"whether all of {shown} belongs there") for side in (left, right))
    regrouped = []
    if isinstance(a := node.left, ast.BinOp):
        regrouped.append(ast.BinOp(a.left, a.op, ast.BinOp(a.right, node.op, node.right)))
    if isinstance(b := node.right, ast.BinOp):
        regrouped.append(ast.BinOp(ast.BinOp(node.left, node.op, b.left), b.op, b.right))
    for each in regrouped:
        yield -1, ast.unparse(each), f"the order of operations in {shown}: where do brackets belong"
    if isinstance(a, ast.BinOp) and isinstance(a.right, ast.BinOp):  # as in x + y * z / w + v
        inner = ast.BinOp(a.right.left, a.right.op, ast.BinOp(a.right.right, node.op, node.right))
        yield 0, ast.unparse(ast.BinOp(a.left, a.op, inner)), f"the brackets in {shown}"


def _assignments(node: ast.Assign | ast.AugAssign) -> Iterator[_Choice]:
    target = ast.unparse(node.target if isinstance(node, ast.AugAssign) else node.targets[0])
    for sign in ("=", "+=", "-=", "*="):
        look_at = f"how `{target}` is updated: what should become of its old value"
        yield 0, f"{target} {sign} _tame_(({ast.unparse(node.value)}))", look_at


def _slices(node: ast.Slice) -> Iterator[_Choice]:
    low, high = (ast.unparse(end) if end else "" for end in (node.lower, node.upper))
    for text in (f"{low}:", f":{high}", f"{high}:{low}", f"1:{high}", f"{low}:-1", "1:", ":-1"):
        yield 1, text, f"the slice `[{ast.unparse(node)}]`"


def _functions(node: ast.expr, helpers: Sequence[str]) -> Iterator[_Choice]:
    text = ast.unparse(node)
    owner, dot, name = text.rpartition(".")
    for group in [*map(str.split, _CONFUSED), list(helpers)]:
        for other in group if name in group else ():
            yield 1, owner + dot + other, f"`{text}`: is it the right function"


def _blocks(block: list[Any]) -> Iterator[tuple[list[Any], int, str]]:
    """Yield the block with one statement dropped, moved, or indented differently."""
    for i, node in enumerate(block):
        before, after = block[:i], block[i + 1 :]
        for j in range(i + 1, len(block)):
            if isinstance(block[j], ast.Return):  # To move a line past it is to drop that line.
                break
            late = [*before, *block[i + 1 : j + 1], node, *block[j + 1 :]]
            yield late, node.lineno, "when this line runs: does it come too soon"
            early = [*before, block[j], *block[i:j], *block[j + 1 :]]
            yield early, block[j].lineno, "when this line runs: does it come too late"
        for field in ("body", "orelse"):
            inner = getattr(node, field, None)
            if not inner or isinstance(node, ast.FunctionDef):
                continue
            if field == "orelse" and inner[0].col_offset == node.col_offset:
                apart = [*before, _copy(node, orelse=[]), *inner, *after]
                yield (
                    apart,
                    inner[0].lineno,
                    "the `elif`: can this test and the last both hold",
                )
                continue
            look_at = "this line's indentation: to which block does it belong"
            shorter = _copy(node, **{field: inner[:-1] or [ast.Pass()]})
            yield [*before, shorter, inner[-1], *after], inner[-1].lineno, look_at
            shorter = _copy(node, **{field: inner[1:] or [ast.Pass()]})
            yield [*before, inner[0], shorter, *after], inner[0].lineno, look_at
            if after:
                longer = _copy(node, **{field: [*inner, after[0]]})
                yield [*before, longer, *after[1:]], after[0].lineno, look_at
            if before:
                longer = _copy(node, **{field: [before[-1], *inner]})
                yield [*before[:-1], longer, *after], before[-1].lineno, look_at
        if isinstance(node, ast.If):
            always = [*before, _copy(node, test=ast.Constant(True)), *after]
            yield always, node.lineno, "whether this test is needed"
            if not node.orelse:
                loop = ast.While(node.test, node.body, [])
                yield [*before, loop, *after], node.lineno, "how often this block should run"
        yield [*before, ast.Pass(), *after], node.lineno, "whether this line belongs here"


def _copy(node: ast.AST, **fields: Any) -> Any:
    other = copy.copy(node)
    vars(other).update(fields)
    return other


def _with(node: ast.AST, **fields: Any) -> str:
    return ast.unparse(_copy(node, **fields))
