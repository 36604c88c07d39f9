"""Small changes to a function, each a slip that someone might make."""

import ast
from collections.abc import Iterator
from copy import deepcopy

_OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
}
_PAIRS = [("max", "min"), ("argmax", "argmin"), ("any", "all"), ("zeros", "ones"), ("sum", "mean")]
_OPPOSITE = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}


def mutants(function: ast.FunctionDef) -> Iterator[tuple[str, ast.FunctionDef]]:
    """Each mutant with its label: the line before and after the change."""
    original = ast.unparse(function).split("\n")
    seen = {tuple(original)}
    for index, node in enumerate(ast.walk(function)):
        for replacement in _replacements(node):
            copy = deepcopy(function)
            _replace(copy, list(ast.walk(copy))[index], replacement)
            lines = ast.unparse(ast.fix_missing_locations(copy)).split("\n")
            if tuple(lines) not in seen:
                seen.add(tuple(lines))
                old, new = next((a, b) for a, b in zip(original, lines) if a != b)
                yield f"{function.name}: {_change(old.strip(), new.strip())}", copy


def _change(old: str, new: str) -> str:
    """The words that differ, with one on each side."""
    a, b = old.split(), new.split()
    while a[1:] and b[1:] and a[:2] == b[:2]:
        a, b = a[1:], b[1:]
    while a[1:] and b[1:] and a[-2:] == b[-2:]:
        a, b = a[:-1], b[:-1]
    return f"{' '.join(a)} → {' '.join(b)}"


def _replace(tree: ast.AST, target: ast.AST, replacement: ast.AST) -> None:
    class Swap(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return replacement if node is target else self.generic_visit(node)

    Swap().visit(tree)


def _with(node: ast.AST, **fields: object) -> ast.AST:
    copy = deepcopy(node)
    vars(copy).update(fields)
    return copy


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (_with(node, op=op()) for op in _OPERATORS.get(type(node.op), []))
    match node:
        case ast.BinOp(left, _, right) | ast.IfExp(_, left, right):
            yield from (left, right)
        case ast.BoolOp(_, values):
            yield from values
        case ast.UnaryOp(_, operand) | ast.Attribute(operand, "T"):
            yield operand
        case ast.Compare(_, ops, _):
            for i, old in enumerate(ops):
                for op in _OPERATORS.get(type(old), []):
                    yield _with(node, ops=[*ops[:i], op(), *ops[i + 1 :]])
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value) | float(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Subscript(_, ast.Tuple([first, second, *rest])):
            yield _with(node, slice=ast.Tuple([second, first, *rest], ast.Load()))
        case ast.Slice(lower, upper, _):
            if lower:
                yield _with(node, lower=None)
            if upper:
                yield _with(node, upper=None)
        case ast.Name(name) if name in ("max", "min", "any", "all"):
            yield _with(node, id=_OPPOSITE[name])
        case ast.Attribute(_, name) if name in _OPPOSITE:
            yield _with(node, attr=_OPPOSITE[name])
        case ast.Call(ast.Name("range"), [*before, bound]) if len(before) < 2:
            shorter = ast.BinOp(bound, ast.Sub(), ast.Constant(1))
            yield _with(node, args=[*before, shorter])
        case ast.AugAssign(target, _, value):
            yield from (ast.Assign([target], value, lineno=0), ast.Pass())
        case ast.Assign([ast.Subscript()]) | ast.Expr(ast.Call()) | ast.Break() | ast.Continue():
            yield ast.Pass()
        case ast.comprehension(_, _, [_, *_]):
            yield _with(node, ifs=[])
