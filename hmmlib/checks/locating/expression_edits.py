"""The ways in which an expression is usually a little wrong."""

import ast
from collections.abc import Iterator
from itertools import combinations, product

from hmmlib.checks.locating.edits import (
    AXIS,
    CONDITION,
    FUNCTION,
    INDEX,
    MISSING,
    NP,
    OPERATOR,
    OPERATORS,
    ORDER,
    SHARED,
    SURPLUS,
    VALUE,
    VARIABLE,
    Edit,
    Editor,
    parts_of,
    text_with,
)

_COMPARISONS: dict[type, tuple[str, ...]] = {
    ast.Lt: ("<=", ">", ">="),
    ast.LtE: ("<", ">=", "=="),
    ast.Gt: (">=", "<", "<="),
    ast.GtE: (">", "<=", "=="),
    ast.Eq: ("!=", ">=", "<=", "in"),
    ast.NotEq: ("==",),
    ast.In: ("not in", "=="),
    ast.NotIn: ("in", "!="),
    ast.Is: ("is not", "=="),
    ast.IsNot: ("is", "!="),
}
_FAMILIES = [
    "max min sum mean",
    "argmax argmin",
    "maximum minimum logaddexp",
    "any all",
    "zeros ones",
    "zeros_like ones_like",
    "split rsplit",
    "partition rpartition",
    "find rfind",
    "index rindex",
    "append extend",
    "add update",
    "startswith endswith",
    "isupper istitle islower",
    "isdigit isalpha isalnum",
    "nlargest nsmallest",
    "match fullmatch search",
    "asarray array",
    "list set",
    "exp log",
    "int float",
    "heappop heappush",
]
_RELATIVES = {name: family.split() for family in _FAMILIES for name in family.split()}
_REDUCTIONS = {"sum", "max", "min", "mean", "argmax", "argmin", "logsumexp", "amax", "any", "all"}
_INF = "float('inf')"
_LOGSUMEXP = "__import__('hmmlib').logsumexp"


class ExpressionEdits(Editor):
    def of_node(self, node: ast.AST) -> Iterator[Edit]:
        if isinstance(node, ast.expr) and isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
            yield from self.of_expression(node)
            yield from self.of_role(node)
        if isinstance(node, ast.Subscript):
            yield from self.of_subscript(node)
        elif isinstance(node, ast.Tuple | ast.List) and len(node.elts) <= 4:
            yield from (
                self.swapped(one, other, 1, ORDER) for one, other in combinations(node.elts, 2)
            )

    def of_expression(self, node: ast.expr) -> Iterator[Edit]:
        put, text, it = self.put, self.text, self.text(node)
        match node:
            case ast.BinOp(left, op, right):
                a, b = f"({text(left)})", f"({text(right)})"
                yield from put(
                    node, 0, OPERATOR, *(f"{a} {o} {b}" for o in OPERATORS.get(type(op), ()))
                )
                yield from put(node, 0, SURPLUS, a, b)
                if not isinstance(op, ast.Add | ast.Mult):
                    yield from put(node, 1, ORDER, text_with(op, b, a))
                if isinstance(left, ast.BinOp):
                    inner = text_with(op, f"({text(left.right)})", b)
                    yield from put(
                        node, 1, OPERATOR, text_with(left.op, f"({text(left.left)})", f"({inner})")
                    )
                if isinstance(left, ast.List) and isinstance(op, ast.Mult) and left.elts:
                    yield from put(node, 1, SHARED, f"[{text(left.elts[0])} for _ in range({b})]")
            case ast.Compare(left, [op], [right]):
                others = _COMPARISONS.get(type(op), ())
                yield from put(
                    node, 0, CONDITION, *(f"({text(left)}) {o} ({text(right)})" for o in others)
                )
            case ast.BoolOp(op, values):
                parts = [f"({text(value)})" for value in values]
                same, other = (" and ", " or ")[:: 1 if isinstance(op, ast.And) else -1]
                fewer = (same.join(rest) for rest in combinations(parts, len(parts) - 1))
                yield from put(node, 0, CONDITION, other.join(parts), *fewer)
            case ast.UnaryOp(_, operand):
                yield from put(node, 0, OPERATOR, text(operand))
            case ast.IfExp(_, body, orelse):
                yield from put(node, 1, CONDITION, text(body), text(orelse))
            case ast.Constant(bool(value)):
                yield from put(node, 0, VALUE, str(not value))
            case ast.Constant(int(value) | float(value)):
                near = dict.fromkeys(
                    [value + 1, value - 1, 0, 1, value * 2, value / 2, value * 100]
                )
                is_index = isinstance(value, int) and self.is_position(node)
                options = [str(one) for one in near if not is_index or abs(one - value) == 1]
                yield from put(node, 0, INDEX if is_index else VALUE, *options)
                if not is_index:
                    yield from put(node, 0, VALUE, f"-{_INF}", _INF, f"{value}.0")
            case ast.Constant(None) if not self.is_position(node):
                yield from put(node, 1, VALUE, "0")
            case ast.Constant(str(value)) if len(value) < 12:
                known = {n.value for n in self.nodes if isinstance(n, ast.Constant)} - {value}
                short = sorted(one for one in known if isinstance(one, str) and len(one) < 12)
                yield from put(node, 2, VALUE, *map(repr, short[:8]))
            case ast.Attribute(value, "T"):
                yield from put(node, 0, AXIS, text(value))
            case ast.Attribute(value, "inf"):
                yield from put(node, 1, VALUE, "0.0", f"-{it}")
            case ast.Call():
                yield from self.of_call(node)
        if isinstance(node, ast.Name | ast.Attribute) and not self.is_callee(node):
            yield from self.of_variable(node)
        if isinstance(node, ast.Subscript) and not self.is_indexed(node):
            cells = dict.fromkeys(text(other) for other in self.subscripts)
            yield from put(node, 3, VARIABLE, *cells, *self.names_at(node))

    def is_callee(self, node: ast.AST) -> bool:
        return isinstance(above := self.parent[node], ast.Call) and above.func is node

    def is_position(self, node: ast.AST) -> bool:
        """Is this an index, a bound or an axis, or a term of one?"""
        while isinstance(above := self.parent[node], ast.BinOp | ast.UnaryOp | ast.Tuple):
            node = above
        if isinstance(above, ast.Call):
            return self.text(above.func) in ("range", "enumerate", "np.arange")
        is_axis = isinstance(above, ast.keyword) and above.arg == "axis"
        return is_axis or isinstance(above, ast.Slice) or getattr(above, "slice", None) is node

    def of_variable(self, node: ast.Name | ast.Attribute) -> Iterator[Edit]:
        it, kind = self.text(node), self.kinds.get(self.text(node))
        if kind is None and it not in self.first_set:
            return
        fields = [name for name in self.kinds if "." in name]
        for other in [*self.names_at(node), *fields]:
            alike = self.kinds.get(other, kind) == kind
            rank = 0 if alike and other in self.unused else 1 if alike else 4
            yield from self.put(node, rank, VARIABLE, other, bare=True)
        if kind == "int":
            yield from self.put(
                node, 0 if self.is_position(node) else 2, INDEX, f"{it} + 1", f"{it} - 1"
            )
        if kind in (2, 3):
            yield from self.put(node, 0, AXIS, f"{NP}.swapaxes({it}, -1, -2)")
        if kind in (1, 2, 3, "list", "str", "tuple") and not self.is_indexed(node):
            yield from self.put(node, 2, INDEX, f"{it}[1:]", f"{it}[:-1]", f"{it}[0]", f"{it}[-1]")
            yield from self.put(node, 2, ORDER, f"{it}[::-1]")
        if kind in (1, 2, 3) and it.partition(".")[0] in self.parameters:
            yield from self.put(node, 2, SHARED, f"{NP}.array({it}, dtype=float)")

    def of_subscript(self, node: ast.Subscript) -> Iterator[Edit]:
        inner = node.value
        if isinstance(inner, ast.Subscript):
            yield self.swapped(inner.slice, node.slice, 0, AXIS)
        if isinstance(node.ctx, ast.Load):
            yield from self.put(node, 1, SURPLUS, self.text(inner))
        if not isinstance(node.slice, ast.Tuple):
            yield from self.put(node.slice, 1, AXIS, f":, {self.text(node.slice)}", bare=True)
        for part in parts_of(node.slice):
            if isinstance(part, ast.Slice):
                ends = [self.text(end) if end else "" for end in (part.lower, part.upper)]
                options = [":", "1:", ":-1", "::-1", f"{ends[1]}:{ends[0]}"]
                yield from self.put(part, 1, INDEX, *options, bare=True)
            else:
                yield from self.put(part, 2, INDEX, *self.positions_at(node))
                yield from self.put(part, 3, INDEX, ":", bare=True)

    def of_call(self, node: ast.Call) -> Iterator[Edit]:
        put, text, function = self.put, self.text, node.func
        name = getattr(function, "attr", None) or getattr(function, "id", "")
        owner = text(function).removesuffix(name)
        args = [text(one) for one in (*node.args, *node.keywords)]
        is_method = bool(owner) and owner not in ("np.", "numpy.", "math.", "hmmlib.")

        def call(*arguments: str, head: str = text(function)) -> str:
            return f"{head}({', '.join(arguments)})"

        yield from put(
            function, 0, FUNCTION, *(owner + n for n in _RELATIVES.get(name, ())), bare=True
        )
        if isinstance(function, ast.Attribute) and is_method:
            yield from put(node, 1, SURPLUS, text(function.value))
            args_with_owner = [text(function.value), *args]
        else:
            args_with_owner = args
        if node.args and not isinstance(node.args[0], ast.Starred):
            yield from put(node, 1, SURPLUS, text(node.args[0]))
        yield from (self.swapped(a, b, 1, ORDER) for a, b in combinations(node.args[:5], 2))
        for i in range(len(args)):
            yield from put(node, 1, SURPLUS, call(*args[:i], *args[i + 1 :]))
        if name in _REDUCTIONS:
            heads = [f"{NP}.max", f"{NP}.sum", _LOGSUMEXP]
            yield from put(node, 1, FUNCTION, *(call(*args_with_owner, head=h) for h in heads))
            rest = [arg for arg in args if not arg.startswith(("axis", "keepdims"))]
            for axis, keep in product(["0", "1", "-1"], [False, True]):
                added = call(*rest, f"axis={axis}")
                kept = f"{NP}.expand_dims({added}, {axis})"
                yield from put(node, 1, AXIS, kept if keep else added)
        extras = {
            ("sorted", "sort"): ["reverse=True"],
            ("max", "min", "sorted", "sort"): [
                "key=lambda pair: pair[1]",
                "key=lambda pair: pair[0]",
            ],
            (
                "zeros",
                "empty",
                "full",
                "array",
                "asarray",
                "zeros_like",
                "empty_like",
                "full_like",
            ): [
                "dtype=int",
                "dtype=float",
            ],
            ("split", "rsplit", "enumerate", "replace"): ["1"],
        }
        for extra in (one for names, more in extras.items() if name in names for one in more):
            rest = [arg for arg in args if not ("=" in extra and arg.startswith(extra[:4]))]
            yield from put(node, 1, FUNCTION, call(*rest, extra))
        if name in ("zeros", "ones", "empty") and args:
            yield from put(node, 1, VALUE, f"{NP}.full({args[0]}, -{_INF})")
        if name in ("copy", "list") or owner == "copy.":
            yield from put(node, 2, SHARED, f"__import__('copy').deepcopy({text(node)})")
        if name == "range" and len(args) == 1:
            yield from put(node, 1, INDEX, call("1", *args))
        if name == "fromkeys" and len(args) == 2:
            yield from put(node, 1, SHARED, f"{{key: {args[1]} for key in {args[0]}}}")
        inner = (n for n in list(ast.walk(node))[1:] if isinstance(n, ast.Call | ast.BinOp))
        yield from put(node, 3, SURPLUS, *map(text, inner))
        if name == "reshape":
            yield from put(node, 1, AXIS, f"{owner}T")

    def of_role(self, node: ast.expr) -> Iterator[Edit]:
        """Edits that suit a place, whatever expression is in it."""
        put, it, above = self.put, f"({self.text(node)})", self.parent[node]
        if getattr(above, "test", None) is node or node in getattr(above, "ifs", ()):
            yield from put(node, 1, CONDITION, f"not {it}", "True", "False")
        if isinstance(node, ast.Name) and (
            getattr(above, "test", None) is node or isinstance(above, ast.BoolOp | ast.UnaryOp)
        ):
            yield from put(node, 1, CONDITION, f"{it} is not None")
        if getattr(above, "iter", None) is node:
            yield from put(node, 1, ORDER, f"list{it}[::-1]")
            yield from put(node, 1, INDEX, f"list{it}[1:]", f"list{it}[:-1]")
        if self.is_position(node) and isinstance(node, ast.Call | ast.Subscript):
            yield from put(node, 1, INDEX, f"{it} + 1", f"{it} - 1")
        if isinstance(node, ast.Starred | ast.Slice | ast.Lambda | ast.Tuple) or self.is_callee(
            node
        ):
            return
        is_whole = self.is_whole_value(node)
        if (is_whole or isinstance(above, ast.BinOp)) and not self.is_position(node):
            yield from put(node, 2, AXIS, f"{it}[:, None]", f"{it}[..., None]", f"{it}.T")
            yield from put(node, 2, FUNCTION, f"{NP}.log{it}", f"{NP}.exp{it}")
            yield from put(node, 2, OPERATOR, f"-{it}")
            yield from put(node, 2, MISSING, f"{it} / 2", f"{it} * 2", f"{it} + 1", f"{it} - 1")
            numbers = [n for n in self.names_at(node) if self.kinds.get(n) in ("int", "float")]
            given = [n for n in numbers if n in self.parameters or is_whole]
            yield from put(node, 3, MISSING, *(f"{it} {o} {n}" for n in given for o in "*/"))
        if is_whole:
            yield from put(node, 1, ORDER, f"{it}[::-1]")
            yield from put(node, 1, SHARED, f"__import__('copy').deepcopy{it}")
            yield from put(node, 2, VALUE, "0", f"-{_INF}")
            yield from put(node, 3, FUNCTION, f"{it}.lower()", f"{NP}.sum{it}")
            yield from self.with_a_term(node)

    def is_whole_value(self, node: ast.AST) -> bool:
        """Is this all of a value that is stored, returned or summed up?"""
        while isinstance(above := self.parent[node], ast.Tuple | ast.List | ast.IfExp):
            if getattr(above, "test", None) is node:
                return False
            node = above
        if isinstance(above, ast.Call):
            name = getattr(above.func, "attr", None) or getattr(above.func, "id", "")
            return node in above.args[:1] and name in {*_REDUCTIONS, "append", "exp", "log"}
        if isinstance(above, ast.Attribute):
            return above.attr in _REDUCTIONS
        kinds = (ast.Assign, ast.AugAssign, ast.Return, ast.DictComp, ast.Lambda)
        held = getattr(above, "value", None) is node or getattr(above, "body", None) is node
        return getattr(above, "elt", None) is node or (isinstance(above, kinds) and held)

    def with_a_term(self, node: ast.expr) -> Iterator[Edit]:
        it, positions = f"({self.text(node)})", self.positions_at(node)
        for name in [*self.names_at(node), *(name for name in self.kinds if "." in name)]:
            kind, is_given = self.kinds.get(name), name.partition(".")[0] in self.parameters
            if kind not in ("float", 1, 2):
                continue
            terms, pairs = [name], []
            if kind != "float":
                terms += [f"{name}[{i}]" for i in positions]
            if kind == 2:
                pairs = [f"{name}[{i}][{j}]" for i, j in product(positions, repeat=2)]
            rank = 0 if name in self.unused and is_given else 3 if is_given else 4
            yield from self.put(node, rank - (not rank), MISSING, f"{it} + {name}")
            yield from self.put(node, rank, MISSING, *(f"{it} + {term}" for term in terms[1:]))
            yield from self.put(node, rank + 2, MISSING, *(f"{it} + {term}" for term in pairs))
            others = (f"{it} {o} {term}" for term in terms for o in "-*/")
            yield from self.put(node, rank + 2, MISSING, *others)
            if is_given:
                yield from self.put(
                    node, rank + 2, MISSING, *(f"{it} * {NP}.exp({t})" for t in terms)
                )
