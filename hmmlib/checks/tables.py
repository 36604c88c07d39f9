"""Values as labelled plain-text tables."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from hmmlib.checks.compare import brief

MAX_ROWS, MAX_COLUMNS, MAX_LAYERS, WIDTH = 8, 8, 3, 96


def draw(name: str, value: Any, axes: Sequence[str] = (), mark: tuple[int, ...] = ()) -> list[str]:
    """The lines that show a value. An array's rows and columns are named after `axes`, and the
    cell at `mark` is put in brackets and kept in view."""
    if hasattr(value, "_fields"):  # a named tuple holds an HMM's tables
        pieces = (draw(f"{name}.{f}", v, _AXES.get(f, ())) for f, v in zip(value._fields, value))
        return [line for piece in pieces for line in (*piece, "")][:-1]
    if isinstance(value, np.random.Generator):
        return [f"{name} = a random number generator"]
    if callable(value):
        return [f"{name} = a function"]
    if not isinstance(value, np.ndarray) or not value.size or not 0 < value.ndim == len(axes):
        return [f"{name} = {brief(value)}"]
    if value.ndim > 2:
        layers = mark[:1] or range(min(len(value), MAX_LAYERS))
        pieces = (draw(f"{name}[{axes[0]} {i}]", value[i], axes[1:], mark[1:]) for i in layers)
        lines = [line for piece in pieces for line in piece]
        if len(layers) < len(value):
            lines.append(f"… {len(value)} such tables in all")
        return lines

    grid, at = np.atleast_2d(value), (0, *mark)[-2:] if mark else (-1, -1)
    rows = window(grid.shape[0], at[0], MAX_ROWS)
    columns = window(grid.shape[1], at[1], MAX_COLUMNS)
    cells = [[name, *(f"{axes[-1]} {j} " for j in columns)]]
    for i in rows:
        label = f"  {axes[0]} {i}" if value.ndim == 2 else ""
        texts = (brief(grid[i, j].item()) for j in columns)
        cells.append(
            [label, *(f"[{t}]" if (i, j) == at else f"{t} " for j, t in zip(columns, texts))]
        )
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = [
        " ".join([label.ljust(widths[0]), *(c.rjust(w + 1) for c, w in zip(rest, widths[1:]))])
        for label, *rest in cells
    ]
    if (len(rows), len(columns)) != grid.shape:
        lines.append(f"  … part of shape {value.shape}")
    return [line.rstrip() for line in lines]


def beside(left: list[str], right: list[str]) -> list[str]:
    """Two blocks side by side, or one under the other if that would be too wide."""
    width = max(map(len, left)) + 5
    if width + max(map(len, right)) > WIDTH:
        return [*left, "", *right]
    return [(a.ljust(width) + b).rstrip() for a, b in zip_longest(left, right, fillvalue="")]


def window(size: int, around: int, most: int) -> range:
    first = max(0, min(around - most // 2, size - most))
    return range(first, min(size, first + most))


_AXES = {
    "feature": ("feature", "tag"),
    "start": ("tag",),
    "trans": ("from", "to"),
    "emission": ("tag", "word"),
    "stop": ("tag",),
}
