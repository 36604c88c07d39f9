"""A small edit of a function, and what all the kinds of edit need to know about it."""

import ast
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

# These tell the learner what to look at. Each completes the sentence "Look at …".
OPERATOR = "its operators"
INDEX = "its indices and bounds"
AXIS = "which way round its tables and axes are"
ORDER = "the order of the things in it"
VARIABLE = "which variables it uses"
VALUE = "its constants and starting values"
FUNCTION = "what each function or method in it does"
CONDITION = "exactly when its condition holds"
SURPLUS = "whether everything in it belongs there"
MISSING = "whether something is missing from it"
STEP = "whether a step is missing there"
PLACE = "when it runs, and how often"
SHARED = "whether two names share one list or array"

OPERATORS: dict[type, tuple[str, ...]] = {
    ast.Add: ("-", "*"),
    ast.Sub: ("+", "/"),
    ast.Mult: ("+", "/", "@"),
    ast.Div: ("*", "-"),
    ast.FloorDiv: ("/",),
    ast.MatMult: ("*",),
    ast.BitAnd: ("|",),
    ast.BitOr: ("&",),
}
NP = "__import__('numpy')"  # this reaches NumPy whatever the learner has imported
LOOPS = (ast.For, ast.While)


class Edit(NamedTuple):
    """Put `new` in place of the bytes from `start` to `end`. A lower `rank` is a likelier slip."""

    rank: int
    start: int
    end: int
    new: str
    lines: tuple[int, ...]
    kind: str

    def applied(self, text: str) -> str:
        data = text.encode()
        return (data[: self.start] + self.new.encode() + data[self.end :]).decode()


class Editor(ABC):
    """Reads one function, to make edits of it. `kinds` says what its variables held."""

    def __init__(self, text: str, kinds: Mapping[str, Any]) -> None:
        self.data, self.kinds, self.tree = text.encode(), kinds, ast.parse(text)
        self.lines = self.data.splitlines(keepends=True)
        self.offsets = [sum(map(len, self.lines[:i])) for i in range(len(self.lines) + 1)]
        self.nodes = list(ast.walk(self.tree))
        self.parent = {child: node for node in self.nodes for child in ast.iter_child_nodes(node)}
        names = [node for node in self.nodes if isinstance(node, ast.Name)]
        self.parameters = [node.arg for node in self.nodes if isinstance(node, ast.arg)]
        self.first_set = dict.fromkeys(self.parameters, 0)
        for name in sorted(names, key=lambda name: name.lineno):
            if isinstance(name.ctx, ast.Store):
                self.first_set.setdefault(name.id, self.statement_of(name).lineno)
        read = {self.text(n) for n in self.nodes if isinstance(getattr(n, "ctx", 0), ast.Load)}
        self.unused = [name for name in [*self.first_set, *kinds] if name not in read]
        subscripts = [node for node in self.nodes if isinstance(node, ast.Subscript)]
        self.indices = [part for node in subscripts for part in parts_of(node.slice)]
        self.subscripts = [n for n in subscripts if not self.is_indexed(n)]

    # Reading the function

    def span(self, node: Any) -> tuple[int, int]:
        start = self.offsets[node.lineno - 1] + node.col_offset
        return start, self.offsets[node.end_lineno - 1] + node.end_col_offset

    def text(self, node: Any) -> str:
        return self.data[slice(*self.span(node))].decode()

    def statement_of(self, node: ast.AST) -> ast.stmt:
        while not isinstance(node, ast.stmt):
            node = self.parent[node]
        return node

    def is_indexed(self, node: ast.AST) -> bool:
        above = self.parent[node]
        return isinstance(above, ast.Subscript) and above.value is node

    def names_at(self, node: ast.AST) -> list[str]:
        """The variables that may have a value when this node is reached."""
        statement = outermost = self.statement_of(node)
        for above in self.ancestors(statement):
            outermost = above if isinstance(above, LOOPS) else outermost
        end = (outermost.end_lineno or 0) if outermost is not statement else statement.lineno
        return [name for name, line in self.first_set.items() if line <= end]

    def ancestors(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parent:
            yield (node := self.parent[node])

    def positions_at(self, node: ast.AST) -> list[str]:
        """What could be an index here: counters, the indices in use, and the two ends."""
        names = self.names_at(node)
        counters = [name for name in names if self.kinds.get(name) == "int"]
        used = [
            self.text(index)
            for index in self.indices
            if not isinstance(index, ast.Slice | ast.Constant)
            and all(n.id in names for n in ast.walk(index) if isinstance(n, ast.Name))
        ]
        return list(dict.fromkeys(["0", "-1", *used, *counters]))[:14]

    # Making edits

    def put(self, node: Any, rank: int, kind: str, *options: str, bare: bool = False) -> list[Edit]:
        new = options if bare else [f"({option})" for option in options]
        return [Edit(rank, *self.span(node), one, (node.lineno,), kind) for one in new]

    def swapped(self, one: Any, other: Any, rank: int, kind: str) -> Edit:
        (start, a), (b, end) = self.span(one), self.span(other)
        new = self.text(other) + self.data[a:b].decode() + self.text(one)
        return Edit(rank, start, end, new, tuple(sorted({one.lineno, other.lineno})), kind)

    def edits(self) -> Iterator[Edit]:
        for node in self.nodes[2:]:  # the first two nodes are the module and the def
            # Before Python 3.12, the parts of an f-string have no places.
            if not any(isinstance(above, ast.JoinedStr) for above in self.ancestors(node)):
                for edit in self.of_node(node):
                    if self.data[edit.start : edit.end] != edit.new.encode():
                        yield edit

    @abstractmethod
    def of_node(self, node: ast.AST) -> Iterator[Edit]:
        """The edits of one node of the syntax tree."""


def text_with(op: ast.operator, left: str, right: str) -> str:
    """The source of a binary operation."""
    return ast.unparse(ast.BinOp(ast.Name(left), op, ast.Name(right)))


def parts_of(index: ast.expr) -> Iterable[ast.expr]:
    return index.elts if isinstance(index, ast.Tuple) else [index]
