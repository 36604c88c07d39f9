"""The one reader of masters. It needs no jupytext, which a hosted notebook does not have.

A master is a percent script. The header of a cell says what it is for:

    # %% [markdown]                           prose
    # %% [markdown] statement="ID"            what an exercise asks; several ids may share it
    # %% setup="ID"                           locked code that answers and checks rely on
    # %% answer="ID"                          the learner's code, between solution markers
    # %% points=2                             a graded cell: one call of `check`
    # %% [markdown] written="ID" points=3     a model answer with its marking scheme
    # %%                                      an experiment, which grading skips

An answer with `draft="LINE"` starts as that line, not as a stub.
"""

import ast
import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from hmmlib.errors import CourseError

Role = Literal["prose", "statement", "written", "setup", "answer", "graded", "experiment"]

SOLUTION = re.compile(r"(?ms)^( *)### BEGIN SOLUTION *\n.*?^ *### END SOLUTION *$")
_OPTION = re.compile(r' +(\w+)=("(?:[^"\\]|\\.)*"|\S+)')
_ROLES: dict[tuple[str, ...], Role] = {  # by the words of the header, sorted
    ("[markdown]",): "prose",
    ("[markdown]", "statement"): "statement",
    ("[markdown]", "points", "written"): "written",
    ("setup",): "setup",
    ("answer",): "answer",
    ("answer", "draft"): "answer",
    ("points",): "graded",
    (): "experiment",
}


class MasterError(CourseError, ValueError):
    """A fault in a master, and where it is."""

    def __init__(self, path: Path, line: int, cause: str) -> None:
        super().__init__(f"{path}, line {line}: {cause}")


@dataclass(frozen=True)
class MasterCell:
    """One cell of a master.

    line:      that of its header
    id:        the gradebook's name for a set-up, answer, written or graded cell
    exercises: the ids of those that a statement states, or of the one that a graded cell checks
    part:      the part that a graded cell checks, if it names one
    """

    role: Role
    source: str
    line: int
    id: str = ""
    exercises: tuple[str, ...] = ()
    part: str | None = None
    points: float = 0
    draft: str | None = None

    @property
    def is_markdown(self) -> bool:
        return self.role in ("prose", "statement", "written")


def read_master(path: Path) -> list[MasterCell]:
    """The cells of a master, each of them sound in itself."""
    before, *texts = re.split(r"(?m)^(?=# %%)", path.read_text("utf-8"))
    if before.strip() or not texts:
        raise MasterError(path, 1, "a master must begin with a cell's header, `# %% [markdown]`")
    cells, line = [], 1 + before.count("\n")
    for text in texts:
        try:
            cells.append(_cell(text, line))
        except SyntaxError as error:
            raise MasterError(path, line + (error.lineno or 0), error.msg) from None
        except ValueError as error:
            raise MasterError(path, line, str(error)) from None
        line += text.count("\n")
    return cells


def _cell(text: str, line: int) -> MasterCell:
    header, _, body = text.partition("\n")
    role, options = _header(header)
    cell = MasterCell(role, body.strip("\n"), line, points=options.get("points", 0))
    if cell.is_markdown:
        quoted = re.fullmatch(r'(?s)r"""\n(.*?)\n"""', body.strip())
        if not quoted:
            raise ValueError('Markdown must stand between a line r""" and a line """')
        cell = replace(cell, source=quoted[1])
    if role == "statement":
        return replace(cell, exercises=tuple(options["statement"].split()))
    if role == "graded":
        exercise, part = _checked(body)
        return replace(cell, id=f"{exercise}-{part or 'check'}", exercises=(exercise,), part=part)
    if role == "answer":
        ast.parse(body)
        if len(SOLUTION.findall(body)) != 1:
            raise ValueError("an answer needs one ### BEGIN SOLUTION, and then ### END SOLUTION")
    return replace(cell, id=options.get(role, ""), draft=options.get("draft"))


def _header(header: str) -> tuple[Role, dict[str, Any]]:
    pairs = _OPTION.findall(header)
    words = [*_OPTION.sub("", header).removeprefix("# %%").split(), *(name for name, _ in pairs)]
    role = _ROLES.get(tuple(sorted(words)))
    if role is None or len(pairs) != len(set(words) - {"[markdown]"}):
        forms = "; ".join(" ".join(form) for form in _ROLES if form)
        raise ValueError(f"`{header}` is not a header. One has nothing, or one of these: {forms}")
    return role, {name: _value(name, text) for name, text in pairs}


def _value(name: str, text: str) -> Any:
    if name == "points":
        form, wanted = r"(0|[1-9]\d*)(\.\d+)?", "a number, 0 or more"
    elif name == "draft":
        form, wanted = r'".*"', "a line of code in double quotes"
    elif name == "statement":
        form, wanted = r'"\w+( \w+)*"', "one or more ids in double quotes"
    else:
        form, wanted = r'"\w+"', "an id in double quotes"
    if not re.fullmatch(form, text):
        raise ValueError(f"{name} must be {wanted}, not {text}")
    return json.loads(text)


def _checked(source: str) -> tuple[str, str | None]:
    """The exercise and the part that a graded cell checks."""
    match ast.parse(source).body:
        case [ast.Expr(ast.Call(ast.Name("check"), [ast.Constant(str(name)), _, *rest]))]:
            match rest:
                case []:
                    return name, None
                case [ast.Constant(str(part))]:
                    return name, part
    raise ValueError(f"a graded cell must be one call of check, not {source.strip()!r}")
