"""What a student's notebook showed when it was saved, in a form that is safe to mark.

The formgrader puts an output's HTML straight into its page, where the instructor is logged in.
"""

import base64
import re
from collections.abc import Iterator
from functools import cache
from html import escape
from typing import TYPE_CHECKING

from nbformat import NotebookNode

from hmmlib.course.editions import counterparts, edition_of
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.merge import Matcher
from hmmlib.grading.notebook.notebook_file import Cell, Output

if TYPE_CHECKING:
    import nh3

LABEL = "Saved by the student, and not checked by grading"
_PICTURE = re.compile(r"data:image/(?:png|jpeg|gif|svg\+xml);base64,[A-Za-z0-9+/=\s]+")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_PLAIN_STYLE = re.compile(r"(?:(?:rgba?|hsla?|var)\(|[\w\s#%.,:;)-])*")
_STYLES = {"color", "background", "background-color", "opacity", "text-align", "text-decoration"}
_STYLES |= {"font-weight", "font-style", "font-family", "white-space", "vertical-align", "padding"}
_STYLES |= {"border", "border-bottom", "border-left", "border-radius", "border-collapse", "display"}
_STYLES |= {"width"}
_TABLE = {"class": "table table-condensed", "style": "width: auto"}  # in the formgrader's styles


def shown(cell: Cell, with_code: bool = False) -> list[NotebookNode]:
    """A cell's outputs under a label, `with_code` if they go under a cell that differs from it."""
    if not cell.outputs:
        return []
    label = f"{LABEL}. It came from this code:" if with_code else f"{LABEL}:"
    code = f"<pre>{escape(cell.source[:5000])}</pre>" if with_code else ""
    heading = _html(f'<small style="color: #8a6d3b"><b>{label}</b></small>{code}', label)
    return [heading, *map(_safe, cell.outputs)]


def of_given_cells(
    assignment: Assignment, cells: list[Cell], placed: dict[int, list[Cell]]
) -> Iterator[tuple[int, list[NotebookNode]]]:
    """The outputs of the course's own cells, each with the index of the cell to show them under.

    The cells that are `placed` are the student's, and carry their outputs with them.
    """
    carried = {cell.outputs for own in placed.values() for cell in own}
    if not (rest := [cell for cell in cells if cell.outputs and cell.outputs not in carried]):
        return
    theirs, slots = edition_of(cells, assignment), assignment.slots
    places = range(len(slots)) if theirs is assignment else counterparts(theirs, assignment)
    hosts = [i for i, slot in enumerate(slots) if slot.role in ("experiment", "setup")]
    matcher = Matcher(theirs)
    for cell in rest if hosts else ():
        index = matcher.match(cell)
        if index is not None and theirs.slots[index].role in ("experiment", "setup"):
            _, host = min((abs(i - places[index]), i) for i in hosts)
            yield host, shown(cell, cell.source.strip() != slots[host].source.strip())


def _safe(output: Output) -> NotebookNode:
    kind, data = output
    if kind == "text/html":
        return _html(_cleaner().clean(data), "(a table, or other HTML)")
    if kind == "image/svg+xml":  # as the source of a picture, it can run and fetch nothing
        encoded = base64.b64encode(data.encode()).decode()
        return _html(f'<img src="data:{kind};base64,{encoded}">', "(a figure)")
    if kind == "text/plain":
        return _display({kind: _COLOUR_CODE.sub("", data).replace("\x1b", "")})
    if _PICTURE.fullmatch(f"data:{kind};base64,{data}"):
        return _display({kind: data})
    return _display({"text/plain": "(a damaged picture)"})


def _html(html: str, text: str) -> NotebookNode:
    """MathJax, which can make links, is told to pass over it."""
    wrapped = '<div class="tex2jax_ignore mathjax_ignore" style="contain: paint; overflow: auto">'
    return _display({"text/html": f"{wrapped}{html}</div>", "text/plain": text})


def _display(data: dict[str, str]) -> NotebookNode:
    return NotebookNode(
        output_type="display_data", data=NotebookNode(data), metadata=NotebookNode()
    )


@cache
def _cleaner() -> "nh3.Cleaner":
    import nh3

    def checked(tag: str, attribute: str, value: str) -> str | None:
        pattern = {"src": _PICTURE, "style": _PLAIN_STYLE}.get(attribute)
        return value if pattern is None or pattern.fullmatch(value) else None

    spans = {"colspan", "rowspan"}
    return nh3.Cleaner(
        tags=nh3.ALLOWED_TAGS - {"a", "area", "map"},
        attributes={"*": {"style"}, "img": {"src", "alt"}, "td": spans, "th": spans},
        attribute_filter=checked,
        filter_style_properties=_STYLES,
        set_tag_attribute_values={"table": _TABLE},
        url_schemes={"data"},
    )
