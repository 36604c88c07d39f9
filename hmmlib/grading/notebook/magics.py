"""IPython's magics and shell lines as plain Python. One that runs code keeps that code."""

import re
import textwrap
from collections.abc import Callable

MAX_MAGICS = 200  # in one cell
_CELL_MAGIC = re.compile(r"\A\s*%%(\w*).*")
_RUN_THEIR_CELL = ("time", "timeit", "capture", "prun", "debug")
_PROMPT = re.compile(r"(?m)^(?:>>>|\.\.\.|In \[\d+\]:| +\.{3,}:)(?: |$)")
_TARGETS = r"[\w.,()\[\]'\" *]+"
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
_FILE_TO_RUN = re.compile(r"(?:-\w +)*['\"]?([\w./-]+?)(?:\.py)?['\"]?\s*")
_ASSIGNMENT = re.compile(rf"{_TARGETS}=(?!=)")


def without_magics(source: str, line_at_fault: Callable[[str], int | None]) -> str:
    """`line_at_fault` gives the line of a text's first syntax error, or None if it compiles.

    Only a line that Python rejects is taken for a magic, so that one inside a string or a
    formula is left alone.
    """
    if line_at_fault(source) is None:
        return source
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
        return f"exec(open('{file[1]}.py', encoding='utf-8').read())"
    if magic not in _OPTIONS:
        return ""
    code = _OPTIONS[magic].sub("", rest, count=1)
    keeps_no_variable = magic == "timeit" and _ASSIGNMENT.match(code.partition("(")[0])
    return "" if keeps_no_variable else code
