"""The ways in which a whole statement is usually a little wrong, or in the wrong place."""

import ast
from collections.abc import Iterator
from itertools import product
from typing import Any

from hmmlib.checks.locating.edits import (
    CONDITION,
    FUNCTION,
    LOOPS,
    NP,
    OPERATOR,
    OPERATORS,
    ORDER,
    PLACE,
    SHARED,
    STEP,
    SURPLUS,
    VARIABLE,
    Edit,
    Editor,
    text_with,
)


class StatementEdits(Editor):
    def of_node(self, node: ast.AST) -> Iterator[Edit]:
        return self.of_statement(node) if isinstance(node, ast.stmt) else iter(())

    def of_statement(self, node: ast.stmt) -> Iterator[Edit]:
        put, text = self.put, self.text
        match node:
            case ast.AugAssign(target, op, value):
                a, b = text(target), f"({text(value)})"
                others = (f"{a} {o}= {b}" for o in ("", *OPERATORS.get(type(op), ())))
                yield from put(node, 0, OPERATOR, *others, bare=True)
                yield from put(node, 1, SHARED, f"{a} = {text_with(op, a, b)}", bare=True)
                if isinstance(target, ast.Subscript):
                    each = f"{NP}.add.at({text(target.value)}, {NP}.s_[{text(target.slice)}], {b})"
                    yield from put(
                        node, 1, "what it does when an index comes twice", each, bare=True
                    )
            case ast.Assign([target], value):
                a, b = text(target), f"({text(value)})"
                yield from put(node, 0, OPERATOR, f"{a} += {b}", f"{a} = max({a}, {b})", bare=True)
                if isinstance(target, ast.Name):
                    same = [
                        n for n in self.names_at(node) if self.kinds.get(n) == self.kinds.get(a)
                    ]
                    yield from put(target, 2, VARIABLE, *same, bare=True)
            case ast.Assign(targets, value):
                apart = "; ".join(f"{text(target)} = {text(value)}" for target in targets)
                yield from put(node, 1, SHARED, apart, bare=True)
            case ast.Expr(ast.Call(ast.Attribute(owner, method), [item, *_])):
                # Copies share their modules, so `np.add = np.add.at(…)` would break NumPy itself.
                if not isinstance(owner, ast.Attribute):
                    kept = f"{text(owner)} = {text(node)}"
                    yield from put(node, 1, FUNCTION, kept, bare=True)
                if method == "append":
                    yield from put(
                        node, 1, ORDER, f"{text(owner)}.insert(0, {text(item)})", bare=True
                    )
            case ast.Break() | ast.Continue():
                yield from put(node, 0, PLACE, "break", "continue", bare=True)
            case ast.If() if text(node).startswith("elif"):
                start = self.span(node)[0]
                yield Edit(1, start, start + 2, "", (node.lineno,), CONDITION)
        if not text(node).startswith("elif") and not isinstance(node, ast.FunctionDef):
            yield from put(node, 1, SURPLUS, "pass", bare=True)
            yield from self.moved(node)

    def moved(self, node: ast.stmt) -> Iterator[Edit]:
        """A statement in another place, or with a step added after it."""
        above: Any = self.parent[node]
        block = next(b for b in vars(above).values() if isinstance(b, list) and node in b)
        at, pad = block.index(node), " " * node.col_offset
        if self.lines[node.lineno - 1][: node.col_offset].strip():
            return  # the statement shares its line with another

        def whole(first: ast.stmt, last: ast.stmt) -> tuple[int, int]:
            return self.offsets[first.lineno - 1], self.offsets[last.end_lineno or 0]

        def shifted(statement: ast.stmt, column: int) -> str:
            lines = self.data[slice(*whole(statement, statement))].decode().splitlines()
            return "".join(f"{' ' * column}{line[statement.col_offset :]}\n" for line in lines)

        start, end = whole(node, node)
        line = (node.lineno,)
        if at and hasattr(before := block[at - 1], "body"):
            yield Edit(1, start, end, shifted(node, before.body[0].col_offset), line, PLACE)
        if at:
            both = shifted(node, len(pad)) + shifted(before, len(pad))
            yield Edit(2, *whole(before, node), both, line, PLACE)
        if at + 1 < len(block) and hasattr(after := block[at + 1], "body"):
            inside = self.offsets[after.body[0].lineno - 1]
            new = self.data[end:inside].decode() + shifted(node, after.body[0].col_offset)
            yield Edit(2, start, inside, new, line, PLACE)
        if not isinstance(above, ast.FunctionDef) and hasattr(above, "col_offset"):
            first, last = whole(above, above)
            rest = self.data[first:start].decode() + f"{pad}pass\n" + self.data[end:last].decode()
            outside = shifted(node, above.col_offset)
            yield Edit(1, first, last, rest + outside, line, PLACE)
            yield Edit(2, first, last, outside + rest, line, PLACE)
        if isinstance(above, LOOPS) and at + 1 == len(block):
            names = self.names_at(node)
            inner = [name for name in names if self.first_set[name] >= above.lineno]
            for old, new in product([n for n in names if n not in inner + self.parameters], inner):
                if self.kinds.get(old) in (self.kinds.get(new), "NoneType"):
                    yield Edit(2, end, end, f"{pad}{old} = {new}\n", (node.end_lineno or 0,), STEP)
