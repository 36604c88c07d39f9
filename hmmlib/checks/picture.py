"""A failed check as a notebook shows it. Every value is escaped, and no colour assumes a theme."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import numpy as np

from hmmlib.checks.compare import brief
from hmmlib.checks.locating.pointer import Pointer
from hmmlib.checks.outputs import Malformed, Several, Table, TagPath, Value
from hmmlib.checks.report import Failure, Report
from hmmlib.checks.tables import MAX_COLUMNS, MAX_ROWS, window

BLUE, RED = "#3d9bd9", "#e0702a"  # both stand out on white and on black, and from each other
MARKED = f"background:{RED}40"
CODE = "font-family:var(--jp-code-font-family,monospace);font-size:var(--jp-code-font-size,13px)"
CELL = "padding:2px 9px;text-align:right;border:none;background:none"
AROUND, MAX_WORDS, MAX_TAGS = 4, 12, 6  # lines of code each side; the largest trellis drawn


def picture(failure: Failure, report: Report) -> str:
    """A failure's whole message, as HTML."""
    pieces = [f"<p><b>{_prose(report.opening)}</b></p>", _paragraph(report.fault)]
    if report.frames and not failure.pointer:
        pieces.append(_text(report.frames))
    pieces += _results(failure) or [_text(report.results)]
    pieces.append(_paragraph(report.advice))
    if failure.pointer:
        pieces += [_paragraph(failure.pointer.sentence()), *_code(failure.pointer)]
    if report.printed:
        pieces += [_paragraph("Your code printed:"), _text(report.printed)]
    if report.inputs:
        summary = f"<summary>{_prose(report.about_inputs.rstrip(':'))}</summary>"
        pieces.append(f"<details>{summary}{_text(report.inputs)}</details>")
    style = f"display:block;border-left:4px solid {RED};padding:2px 14px;max-width:56em"
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{"".join(pieces)}</div>'


def _safe(text: str) -> str:
    """JupyterLab looks for formulas between dollar signs, but not across the edge of an element."""
    return escape(text).replace("$", "<span>$</span>")


def _prose(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", _safe(text))


def _paragraph(text: str) -> str:
    return f'<p style="margin:.7em 0">{_prose(text)}</p>' if text else ""


def _text(lines: Sequence[str]) -> str:
    if not lines:
        return ""
    text = _safe("\n".join(lines))
    return f'<pre style="{CODE};margin:.7em 0;white-space:pre;overflow-x:auto">{text}</pre>'


def _results(failure: Failure) -> list[str]:
    """Tables and paths are drawn. Empty if the result has not the right form for that."""
    returns = failure.exercise.returns
    if failure.got is None or failure.attempt.changed:
        return []
    try:
        got, right = (returns.read(v, failure.expected) for v in (failure.got, failure.expected))
    except Malformed:
        return []
    drawn, differing = [], 0
    for part, yours, expected in _parts(returns, got, right):
        differs = part.difference(yours, expected) is not None
        differing += differs
        if not differs or differing > 2:
            drawn.append(_text([f"{part.name}: {'differs too' if differs else 'as expected'}"]))
        elif isinstance(part, Table) and 0 < yours.ndim == len(part.axes):
            drawn.append(_tables(part, yours, expected))
        else:
            is_path = isinstance(part, TagPath)
            drawn.append(_trellis(failure, yours, expected) if is_path else "")
            drawn.append(_text(part.show(yours, expected)))
    return drawn


def _parts(output: Value, got: Any, expected: Any) -> Iterator[tuple[Value, Any, Any]]:
    if isinstance(output, Several):
        for part, *pair in zip(output.parts, got, expected):
            yield from _parts(part, *pair)
    else:
        yield output, got, expected


def _tables(part: Table, got: np.ndarray, expected: np.ndarray) -> str:
    """Yours beside the right one. The first wrong cell is framed, and the others are shaded."""
    first = part.first_difference(got, expected) or (0,) * got.ndim
    layer, (row, column) = first[:-2], (0, *first)[-2:]
    grids = [np.atleast_2d(table[layer]) for table in (got, expected)]
    wrong = np.atleast_2d(part.differences(got, expected)[layer])
    rows, columns = window(len(wrong), row, MAX_ROWS), window(wrong.shape[1], column, MAX_COLUMNS)
    within = "".join(f", {axis} {i}" for axis, i in zip(part.axes, layer))
    is_cut = (len(rows), len(columns)) != wrong.shape

    def table(title: str, grid: np.ndarray, colour: str) -> str:
        heads = (
            f'<th style="{CELL};font-weight:400">{_safe(part.axes[-1])} {j}</th>' for j in columns
        )
        lines = [f'<th style="{CELL};text-align:left">{_safe(title)}</th>{"".join(heads)}']
        for i in rows:
            label = f"{part.axes[-2]} {i}" if got.ndim > 1 else ""
            lines.append(f'<th style="{CELL};font-weight:400">{_safe(label)}</th>')
            for j in columns:
                style = f";background:{colour}30" if wrong[i, j] else ""
                if (i, j) == (row, column):
                    style += f";outline:2px solid {colour};outline-offset:-2px;font-weight:700"
                lines[-1] += f'<td style="{CELL}{style}">{_safe(brief(grid[i, j].item()))}</td>'
        body = "".join(f'<tr style="background:none">{line}</tr>' for line in lines)
        return f'<table style="{CODE};border-collapse:collapse;margin:0">{body}</table>'

    both = table(f"your {part.name}{within}", grids[0], RED) + table("expected", grids[1], BLUE)
    note = _paragraph(f"This is part of a table of shape {got.shape}.") if is_cut else ""
    layout = "display:flex;flex-wrap:wrap;gap:.6em 2.5em;margin:.7em 0"
    return f'<div style="{layout}">{both}</div>{note}'


def _trellis(failure: Failure, yours: list[int], expected: list[int]) -> str:
    """Both paths, with a column for each word and a row for each tag."""
    n, k = len(expected), max(*yours, *expected, 0) + 1
    for axes, value in zip(failure.exercise.inputs.values(), failure.args):
        k = max(k, value.shape[-1]) if axes[-1:] == ("tag",) and hasattr(value, "shape") else k
    if n > MAX_WORDS or k > MAX_TAGS or min(yours, default=0) < 0:
        return ""

    def at(i: int, tag: int) -> tuple[int, int]:
        return 85 + 62 * i, 42 + 36 * tag

    def label(x: int, y: int, text: str, anchor: str = "middle") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="currentColor">{text}</text>'

    shapes = [label(at(i, 0)[0], 16, f"word {i}") for i in range(n)]
    shapes += [label(45, at(0, t)[1] + 4, f"tag {t}", "end") for t in range(k)]
    for x, y in (at(i, t) for i in range(n) for t in range(k)):
        shapes.append(f'<circle cx="{x}" cy="{y}" r="3" fill="currentColor" opacity=".4"/>')
    key = at(n, 0)[0] - 15
    looks = [(expected, "expected", BLUE, "none", 11), (yours, "yours", RED, "6 4", 6)]
    for place, (path, name, colour, dashes, radius) in enumerate(looks):
        pen = f'fill="none" stroke="{colour}" stroke-width="3"'
        points = [at(i, tag) for i, tag in enumerate(path)]
        y = 42 + 22 * place
        for line in (points, [(key, y), (key + 28, y)]):
            listed = " ".join(f"{a},{b}" for a, b in line)
            shapes.append(f'<polyline points="{listed}" {pen} stroke-dasharray="{dashes}"/>')
        shapes += [f'<circle cx="{a}" cy="{b}" r="{radius}" {pen}/>' for a, b in points]
        shapes.append(label(key + 35, y + 4, name, "start"))
    size = f'width="{key + 110}" height="{at(0, max(k, 2))[1] - 15}"'
    about = f"Your path is {yours}, and the expected path is {expected}."
    return f'<svg {size} role="img" aria-label="{about}" font-size="12">{"".join(shapes)}</svg>'


def _code(pointer: Pointer) -> Iterator[str]:
    """The learner's own lines around those that are pointed at."""
    for function in sorted({function for function, _ in pointer.places}):
        marked = {line for one, line in pointer.places if one == function}
        count = len(pointer.sources[function].text.rstrip().split("\n"))
        rows, last = [], 0
        for line in range(1, count + 1):
            if any(abs(line - other) <= AROUND for other in marked):
                if 0 < last < line - 1:
                    rows.append("<div>       …</div>")
                sign, style = ("▶", MARKED) if line in marked else (" ", "")
                place = (function, line)
                text = f"{sign} {pointer.number(place):>3}  {pointer.text(place)}"
                rows.append(f'<div style="{style}">{_safe(text)}</div>')
                last = line
        style = f"{CODE};white-space:pre;overflow-x:auto;margin:.7em 0;line-height:1.4"
        yield f'<div style="{style}">{"".join(rows)}</div>'
