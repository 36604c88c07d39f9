"""The trellis as a picture: a column for each word, a row for each tag."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from hmmlib.aliases import Floats
from hmmlib.experiments.examples import Example
from hmmlib.plots.canvas import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    ORANGE,
    Interactive,
    Picture,
    canvas,
    finish,
    literal,
    slider,
)
from hmmlib.textbook.trellis import viterbi, viterbi_table

Edge = tuple[int, int, int]  # (i, s, t) is the edge into word i, from tag s to tag t


def trellis(
    words: Sequence[str],
    tags: Sequence[str],
    *,
    alt: str,
    values: Floats | None = None,
    paths: Mapping[str, Sequence[int]] | None = None,
) -> Picture:
    """A trellis with `values` (n, K) written in its cells, and named `paths` drawn through it."""
    figure, axes = _frame(words, tags, values, extra=0.3 if paths else 0)
    every = product(range(1, len(words)), range(len(tags)), range(len(tags)))
    _edges(axes, every, "#dddddd", 0.7)
    for i, (name, path) in enumerate((paths or {}).items()):
        width, dashes = (4.0, "-") if i == 0 else (2.8, "--")
        line = {"color": COLOURS[i], "lw": width, "ls": dashes}
        axes.plot(path, label=literal(name), zorder=2, **line)
    if paths:
        figure.legend(loc="outside lower center", ncols=len(paths), frameon=False)
    return finish(figure, alt)


def step_viterbi(example: Example) -> Interactive:
    """Viterbi on an example, one possible cell at a time, and then the way back."""
    words, tags, (start, trans, emit, stop) = example
    delta, back = viterbi_table(start, trans, emit)
    path, _ = viterbi(start, trans, emit, stop)
    cells = [(int(i), int(t)) for i, t in np.argwhere(delta > -np.inf)]

    def p(score: float) -> str:
        return f"{np.exp(score):.3g}"

    def draw(step: int) -> Picture:
        shown = np.where(emit > -np.inf, np.nan, 0.0)
        for cell in cells[:step]:
            shown[cell] = np.exp(delta[cell])
        figure, axes = _frame(words, tags, shown, extra=0.7)
        _edges(axes, [(i, back[i, t], t) for i, t in cells[:step] if i], GREY, 2)
        if step <= len(cells):
            i, t = cells[step - 1]
            sources = [s for j, s in cells if j == i - 1]
            ways = [f"from {tags[s]}: {p(delta[i - 1, s])} × {p(trans[s, t])}" for s in sources]
            best = delta[i, t] - emit[i, t]
            first = "    ".join(ways) or f"from START: {p(start[t])}"
            keep = f"keep {tags[back[i, t]]}:  " if i > 0 else ""
            second = f"{keep}{p(best)} × emission {p(emit[i, t])} = {p(delta[i, t])}"
            _edges(axes, [(i, s, t) for s in sources], ORANGE, 1.5, "--")
            _edges(axes, [(i, back[i, t], t)] if i > 0 else [], ORANGE, 3.5)
            _cell(axes, i, t, shown[i, t], ORANGE)
        else:
            last = [t for i, t in cells if i == len(words) - 1]
            first = "    ".join(
                f"stop on {tags[t]}: {p(delta[-1, t])} × {p(stop[t])}" for t in last
            )
            second = f"the best last tag is {tags[path[-1]]}"
            _cell(axes, len(words) - 1, path[-1], shown[-1, path[-1]], BLUE)
            if step == len(cells) + 2:
                first, second = "follow the backpointers", " ".join(tags[t] for t in path)
                _edges(axes, zip(range(1, len(words)), path, path[1:]), BLUE, 4)
        figure.supxlabel(literal(f"{first}\n{second}"), size=11, linespacing=1.6)
        return finish(figure, f"Step {step} of Viterbi on '{' '.join(words)}'. {first}; {second}.")

    stepper = slider(draw, range(1, len(cells) + 3), "step")
    stepper.still = draw(len(cells) + 2)
    return stepper


def regions(paths: Mapping[str, Sequence[int]], tags: Sequence[str], *, alt: str) -> Picture:
    """Long paths over two tags, a strip for each: dark where it has the second tag."""
    colours = ["#e6e6e6", BLUE]
    figure, axes = canvas(8, 1.1 + 0.42 * len(paths))
    for row, path in enumerate(paths.values()):
        extent = (0, len(path), row + 0.35, row - 0.35)
        axes.imshow([path], ListedColormap(colours), vmin=0, vmax=1, extent=extent, aspect="auto")
    axes.set_yticks(range(len(paths)), map(literal, paths))
    axes.set(xlabel="position", ylim=(len(paths) - 0.5, -0.5))
    keys = [Patch(color=colour, label=literal(tag)) for colour, tag in zip(colours, tags)]
    figure.legend(handles=keys, loc="outside upper center", ncols=2, frameon=False)
    return finish(figure, alt)


def draw_trellis(
    axes: Any,
    words: Sequence[str],
    tags: Sequence[str],
    values: Floats | None,
    steps: Floats | None = None,
) -> None:
    """A small trellis on existing axes. `steps` (n - 1, K, K) sets and labels its edges' widths."""
    _cells(axes, words, tags, values)
    axes.tick_params(labelsize=10)
    axes.set_ylim(len(tags) - 0.72, -0.28)
    for i, s, t in product(range(len(words) - 1), range(len(tags)), range(len(tags))):
        if steps is None:
            _edges(axes, [(i + 1, s, t)], "#dddddd", 1)
        elif share := round(steps[i, s, t], 2):
            _edges(axes, [(i + 1, s, t)], ORANGE, 0.5 + 9 * share)
            along = 0.5 if s == t else 0.3  # crossing edges meet in the middle
            box = {"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0}
            height = s + along * (t - s)
            if s == t:
                height += 0.13 if s else -0.13
            place = i + along, height
            axes.text(*place, f"{share:.2f}", ha="center", va="center", size=9, bbox=box)


def _frame(
    words: Sequence[str], tags: Sequence[str], values: Floats | None, extra: float
) -> tuple[Any, Any]:
    figure, axes = canvas(min(1.2 + 1.35 * len(words), 10), 0.7 + 0.52 * len(tags) + extra)
    _cells(axes, words, tags, values)
    return figure, axes


def _cells(axes: Any, words: Sequence[str], tags: Sequence[str], values: Floats | None) -> None:
    for i, t in product(range(len(words)), range(len(tags))):
        _cell(axes, i, t, np.nan if values is None else values[i, t])
    axes.set_xticks(range(len(words)), map(literal, words), size=12, style="italic")
    axes.set_yticks(range(len(tags)), map(literal, tags), size=11)
    axes.set(xlim=(-0.45, len(words) - 0.55), ylim=(len(tags) - 0.5, -0.5), ylabel="tag")
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)


def _cell(axes: Any, i: int, t: int, value: float, outline: str | None = None) -> None:
    dead = value == 0
    box = {"boxstyle": "round,pad=0.4", "fc": "white", "lw": 2.5 if outline else 1}
    box["ec"] = outline or ("#dddddd" if dead else INK)
    text = "      " if np.isnan(value) else f"{value:.3g}".center(6)
    axes.text(i, t, text, ha="center", va="center", size=10, color=GREY if dead else INK, bbox=box)


def _edges(axes: Any, edges: Iterable[Edge], colour: str, width: float, style: str = "-") -> None:
    for i, s, t in edges:
        axes.plot([i - 1, i], [s, t], color=colour, lw=width, ls=style, zorder=1)
