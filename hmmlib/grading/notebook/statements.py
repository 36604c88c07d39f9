"""A cell's code as top-level statements, so that one that fails cannot take the rest with it."""

import ast
import re
import symtable
import sys
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

from hmmlib.grading.notebook.f_strings import for_older_python
from hmmlib.grading.notebook.magics import keeps_no_names, without_magics

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)
_WRITE_FILE = re.compile(r"\s*%%(?:write)?file +(?P<append>(?:-a|--append) +)?(?P<name>\S.*?) *\n")
_NEW_STATEMENT = re.compile(r"(?m)^(?=(?:def|class|import|from) |@\w|\w+ *= )")
_WAITS = re.compile(r"\b(?:await\b *|async +)")
_MAY_AWAIT = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT  # as a cell may, outside any function


class Reading(Enum):
    """A way to run a notebook. The two differ only where something has gone wrong in it."""

    KIND = auto()  # all that can be run is run, and no experiment replaces a name of the learner's
    STRICT = auto()  # as a kernel runs it


class Check(NamedTuple):
    """A check of an exercise in the learner's notebook."""

    task: str
    function: str = ""  # the name that they hand to the check, if it is not the exercise's own


@dataclass(frozen=True)
class Statement:
    code: str  # compiles to line numbers that count from the top of its cell
    cell: str  # the whole cell, for tracebacks
    binds: frozenset[str]
    needs: frozenset[str]  # the global names that it, or a function in it, reads
    key: str = ""  # the same for two statements that differ only in layout and comments
    error: str = ""  # why it does not compile
    is_definition: bool = False  # a def, class, import or constant: quick to run
    is_stub: bool = False
    is_check: bool = False
    writes: str = ""  # the file that it makes, if it is a %%writefile cell
    is_given: bool = False  # whether it is the course's own, which the learner's code relies on
    changes: frozenset[str] = frozenset()  # names that it plainly alters in place, or by `global`
    checks: tuple[Check, ...] = ()  # if there are any, it only marks their place, and has no code
    only: Reading | None = None  # the reading in which it runs, if not in both

    @property
    def is_import(self) -> bool:
        return self.key.startswith("Import")

    @property
    def binds_only_code(self) -> bool:
        """Does it bind only functions or modules, which other code seldom changes in place?"""
        return self.key.startswith(("FunctionDef", "AsyncFunctionDef", "Import"))

    @property
    def may_bind_anything(self) -> bool:
        return bool(self.writes or "exec" in self.needs or (self.is_import and not self.binds))


def compiles(source: str) -> bool:
    return not _syntax_error(source)


def parse(source: str) -> ast.Module | None:
    """The syntax tree of code that compiles, else None."""
    return None if _syntax_error(source) else _tree(_for_this_python(source))


def as_python(source: str) -> str:
    """A cell as plain Python, on the same lines."""
    return without_magics(source, _line_at_fault)


def _line_at_fault(source: str) -> int | None:
    error = _failure(_for_this_python(source))
    return None if error is None else getattr(error, "lineno", None) or 0


def _for_this_python(source: str) -> str:
    """Code with f-strings that only a newer Python reads, rewritten if that is all it needs."""
    if sys.version_info >= (3, 12) or not _compile_error(source):
        return source
    older = for_older_python(source)
    return source if _compile_error(older) else older


def statements(source: str) -> list[Statement]:
    """The statements of a cell. Around a syntax error, whatever still compiles is kept."""
    return list(_statements(source))


@lru_cache(1024)  # most cells are the course's own, and come again in every notebook
def _statements(source: str) -> Sequence[Statement]:
    if written := _file_written(source):
        return [written]
    is_forgotten, source = keeps_no_names(source), as_python(source)
    pieces = [source] if compiles(source) else _NEW_STATEMENT.split(source)
    found, lines_before = [], 0
    for piece in pieces:
        code = "\n" * lines_before + piece
        lines_before += piece.count("\n")
        if error := _syntax_error(code):
            names = frozenset(re.findall(r"(?m)^\s*def +(\w+)", piece))
            found.append(Statement(code, source, names, frozenset(), error=error))
        else:
            code = _for_this_python(code)
            found += [_statement(node, code, source) for node in _tree(code).body]
    if is_forgotten or len(pieces) > 1:  # a kernel keeps nothing of such a cell
        return [replace(statement, only=Reading.KIND) for statement in found]
    return found


def relied_on(names: Iterable[str], program: Iterable[Statement]) -> set[str]:
    """These names, and all that the statements which bind them read, directly or not."""
    found, waiting = set(names), list(program)
    while used := [statement for statement in waiting if statement.binds & found]:
        waiting = [statement for statement in waiting if not statement.binds & found]
        found.update(*(statement.needs for statement in used))
    return found


def bearing_on(names: Iterable[str], program: Sequence[Statement]) -> set[str]:
    """`relied_on`, and also all that is read by code which may fill or change one of those
    variables in place, such as a loop that counts into a table. Trying out `names` is not such."""
    asked = frozenset(names)
    return _with_alterations(asked, _alterations(program, asked), program)


def behind(
    names: Iterable[str], program: Sequence[Statement], answers: frozenset[str]
) -> list[Statement]:
    """The statements that may decide what these names hold. Trying out `answers` does not."""
    altered = _alterations(program, answers)
    used = _with_alterations(names, altered, program)
    return [s for s in program if used & (s.binds | altered.get(s, set())) or s.may_bind_anything]


def _alterations(
    program: Sequence[Statement], answers: frozenset[str]
) -> dict[Statement, set[str]]:
    """The variables that each statement may alter without binding them."""
    modules = {name for s in program if s.is_import for name in s.binds}
    variables = {n for s in program for n in (s.changes if s.binds_only_code else s.binds)}
    return {
        s: (set() if s.needs & answers else relied_on(s.needs, program) & variables)
        | (s.changes - modules)
        for s in program
        if s.needs and not (s.is_definition and s.binds)
    }


def _with_alterations(
    names: Iterable[str], altered: dict[Statement, set[str]], program: Sequence[Statement]
) -> set[str]:
    found = relied_on(names, program)
    while more := [s.needs for s, these in altered.items() if these & found and s.needs - found]:
        found = relied_on(found.union(*more), program)
    return found


def _file_written(source: str) -> Statement | None:
    """A `%%writefile` cell, as a statement that writes the file."""
    if not (magic := _WRITE_FILE.match(source)):
        return None
    name = PurePosixPath(magic["name"].strip("\"'"))
    name = PurePosixPath(name.name) if name.is_absolute() or ".." in name.parts else name
    content = source[magic.end() :].removesuffix("\n") + "\n"
    mode = "a" if magic["append"] else "w"
    code = (
        f"__import__('os').makedirs({str(name.parent)!r}, exist_ok=True)\n"
        f"(lambda file: (file.write({content!r}), file.close()))"
        f"(__import__('io').open({str(name)!r}, {mode!r}, encoding='utf-8'))\n"
        "__import__('importlib').invalidate_caches()"
    )
    return Statement(code, source, frozenset(), frozenset(), code, writes=str(name))


def _statement(node: ast.stmt, code: str, cell: str) -> Statement:
    decorators = getattr(node, "decorator_list", [])
    first = min(part.lineno for part in [node, *decorators])
    lines = code.split("\n")[first - 1 : node.end_lineno]
    text = "\n".join(lines) if decorators else ast.get_source_segment(code, node) or ""
    text = "\n" * (first - 1) + text
    awaits = bool(_WAITS.search(text)) and _awaits(text)
    table = _symbols(node, _WAITS.sub("", text) if awaits else text)
    if awaits:
        compiled = f"compile({text!r}, '<cell>', 'exec', {_MAY_AWAIT})"
        text = "\n" * (first - 1) + f"__import__('asyncio').run(eval({compiled}))"
    binds = (s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported())
    constant = isinstance(node, ast.Assign) and not any(
        isinstance(n, ast.Call) for n in ast.walk(node)
    )
    key, changes = ast.dump(node), _changed_by(node, text)
    return Statement(
        text,
        cell,
        frozenset(binds),
        frozenset(_globals_read(table)) | changes,
        key,
        is_definition=constant or isinstance(node, _DEFINITIONS),
        is_stub=_is_stub(node),
        is_check=key.startswith("Expr(value=Call(func=Name(id='check'"),
        changes=changes,
    )


def _awaits(text: str) -> bool:
    """Does code that compiles in a cell need an event loop?"""
    return _failure(text, 0) is not None


def _changed_by(node: ast.stmt, text: str) -> frozenset[str]:
    """As in `a += 1`, `a[i] = 1` and `a.append(1)`. For a definition, as in `global a`."""
    if isinstance(node, _DEFINITIONS):
        parts = ast.walk(node) if "global" in text else ()
        return frozenset(n for part in parts if isinstance(part, ast.Global) for n in part.names)
    names = set()
    for part in ast.walk(node):
        match part:
            case (
                ast.AugAssign(target=whole)
                | ast.Expr(ast.Call(ast.Attribute(whole)))
                | ast.Subscript(whole, ctx=ast.Store() | ast.Del())
                | ast.Attribute(whole, ctx=ast.Store() | ast.Del())
            ):
                while isinstance(whole, ast.Subscript | ast.Attribute):
                    whole = whole.value
                if isinstance(whole, ast.Name):
                    names.add(whole.id)
    return frozenset(names)


class _AsGenerators(ast.NodeTransformer):
    """Turns each comprehension into a generator expression that uses the same names."""

    def _generator(self, node: ast.ListComp | ast.SetComp | ast.DictComp) -> ast.AST:
        parts = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        return self.generic_visit(ast.GeneratorExp(ast.Tuple(parts, ast.Load()), node.generators))

    visit_ListComp = visit_SetComp = visit_DictComp = _generator


def _symbols(node: ast.stmt, text: str) -> symtable.SymbolTable:
    """From Python 3.12, `symtable` counts a comprehension's variables as those of the code around
    it, though they are still its own. Those of a generator expression it counts rightly."""
    comprehensions = (ast.ListComp, ast.SetComp, ast.DictComp)
    if sys.version_info >= (3, 12) and any(isinstance(n, comprehensions) for n in ast.walk(node)):
        with suppress(RecursionError):
            text = ast.unparse(_AsGenerators().visit(_tree(text)))
    with warnings.catch_warnings(action="ignore"):
        return symtable.symtable(text, "<cell>", "exec")


def _globals_read(table: symtable.SymbolTable) -> set[str]:
    here = {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    return here.union(*map(_globals_read, table.get_children()))


def _is_stub(node: ast.stmt) -> bool:
    if not isinstance(node, ast.FunctionDef):
        return False
    body = node.body[1:] if ast.get_docstring(node) is not None else node.body
    return [ast.unparse(line) for line in body] == ["raise NotImplementedError()"]


def _tree(source: str) -> ast.Module:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(source)


def _syntax_error(source: str) -> str:
    return _compile_error(_for_this_python(source))


def _compile_error(source: str) -> str:
    error = _failure(source)
    if isinstance(error, SyntaxError):
        lines = source.split("\n")
        line = lines[min(error.lineno or 1, len(lines)) - 1].strip()[:200]
        return f"{type(error).__name__}: {error.msg}\n  line {error.lineno}:  {line}"
    return "" if error is None else f"{type(error).__name__}: {error}"


@lru_cache(1024)
def _failure(source: str, flags: int = _MAY_AWAIT) -> Exception | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(source, "<cell>", "exec", flags, dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        return error.with_traceback(None)
    return None
