"""IPython's magics and shell lines as plain Python. One that runs code keeps that code."""

import ast
import re
import textwrap
from collections.abc import Callable
from contextlib import suppress

MAX_MAGICS = 200  # in one cell
_CELL_MAGIC = re.compile(r"\A\s*%%(\w*).*")
_RUN_THEIR_CELL = ("time", "timeit", "capture", "prun", "debug")
_PROMPT = re.compile(r"(?m)^(?:>>>|\.\.\.|In \[\d+\]:| +\.{3,}:)(?: |$)")
_TARGETS = r"[\w(\[*][\w.,:()\[\]'\" *+-]*"
_LINE = re.compile(
    rf"(?P<indent>[ \t]*)(?P<target>{_TARGETS}= *)?"
    r"(?:%(?P<magic>[a-z]\w*) *(?P<rest>.*)|(?P<shell>!(?!=).*)|\?\??\w.*|[\w.]+\?\??\s*)"
)
#: The options of each line magic that runs a statement, which come before that statement.
_OPTIONS = {
    "time": re.compile(r"(?:--no-raise-error +)?"),
    "timeit": re.compile(r"(?:-[tcqo]*[nrpv] *\w+ +|-[tcqo]+ +)*"),
    "prun": re.compile(r"(?:-[rq]*[lsTD] *\S+ +|-[rq]+ +)*"),
}
_FILE_TO_RUN = re.compile(r"((?:-\w +)*)['\"]?([\w./-]+?)(?:\.py)?['\"]?(?: .*)?")
_WITHOUT_ITS_SIGN = re.compile(r"\A(\s*)(?=(?:time|timeit|prun|run) +[\w-].*\s*\Z)")
_EXPORTED = re.compile(r"(?m)^([^#\n]*?)get_ipython\(\)\.run_(line|cell)_magic(\(.*\))[ \t]*$")


def keeps_no_names(source: str) -> bool:
    """Is this a cell whose code a kernel runs, and whose variables it then forgets?"""
    return source.lstrip().startswith("%%timeit")


def without_magics(source: str, line_at_fault: Callable[[str], int | None]) -> str:
    """`line_at_fault` gives the line of a text's first syntax error, or None if it compiles.

    Only a line that Python rejects is taken for a magic, so that one inside a string or a
    formula is left alone.
    """
    if "get_ipython" in source:
        source = _EXPORTED.sub(lambda call: _as_typed(call, line_at_fault), source)
    if line_at_fault(source) is None:
        return source
    source = _WITHOUT_ITS_SIGN.sub(r"\1%", source)
    while magic := _CELL_MAGIC.match(source):
        blank = "\n" * magic[0].count("\n")
        source = blank + source[magic.end() :] if magic[1] in _RUN_THEIR_CELL else ""
    if _PROMPT.match(source.lstrip("\n")):
        source = _PROMPT.sub("", source)
    lines = textwrap.dedent(source).split("\n")
    for _ in range(MAX_MAGICS):
        if (number := line_at_fault("\n".join(lines))) is None:
            return "\n".join(lines)
        if not (0 < number <= len(lines) and _rewrite(lines, number - 1)):
            break
    for index in range(len(lines)):  # a real error hides the magics after it
        _rewrite(lines, index)
    return textwrap.dedent("\n".join(lines))


def _as_typed(call: re.Match[str], line_at_fault: Callable[[str], int | None]) -> str:
    """The magic that an exported notebook spells as a call of `get_ipython()`."""
    with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        match call[2], ast.literal_eval(call[3]):
            case "line", (str(magic), str(rest)) if _LINE.fullmatch(f"{call[1]}%{magic} {rest}"):
                return f"{call[1]}%{magic} {rest}"
            case "cell", (str(magic), str(), str(body)) if not call[1]:
                cell = f"%%{magic}\n{body}"
                if magic in _RUN_THEIR_CELL and not keeps_no_names(cell):
                    return without_magics(cell, line_at_fault).strip("\n")
    return call[0]


def _rewrite(lines: list[str], index: int) -> bool:
    """Put plain Python in place of the magic on this line. Says whether there was one."""
    if not _LINE.fullmatch(lines[index]):
        return False
    last = index
    while lines[last].endswith("\\") and last + 1 < len(lines):
        last += 1
    whole = " ".join(line.removesuffix("\\") for line in lines[index : last + 1])
    if line := _LINE.fullmatch(whole):
        nothing = "[]" if line["shell"] else "None"
        code = _code_inside(line["magic"], line["rest"]) or (nothing if line["target"] else "pass")
        lines[index : last + 1] = [line["indent"] + (line["target"] or "") + code]
        lines[index + 1 : index + 1] = [""] * (last - index)
    return bool(line)


def _code_inside(magic: str | None, rest: str) -> str:
    if magic == "run" and (file := _FILE_TO_RUN.fullmatch(rest)):
        path = file[2] if file[2].endswith(".ipynb") else f"{file[2]}.py"
        code = f"__import__('pathlib').Path({path!r}).read_bytes()"
        if "-i" in file[1].split():
            return f"exec({code}, globals())"
        # The file has variables of its own, and the notebook is given copies.
        return f"(lambda n: exec({code}, n) or globals().update(n))({{'__name__': '__main__'}})"
    if magic == "pylab":
        return "import numpy, numpy as np; from numpy import *; del abs, max, min, round"
    if magic == "xdel" and rest.strip().isidentifier():
        return f"del {rest}"
    if magic not in _OPTIONS:
        return ""
    code = _OPTIONS[magic].sub("", rest, count=1)
    return code if magic != "timeit" or _is_expression(code) else ""  # it keeps no variable


def _is_expression(code: str) -> bool:
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        return bool(ast.parse(code, mode="eval"))
    return False
