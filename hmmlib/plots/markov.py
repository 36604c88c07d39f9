"""An HMM drawn as an automaton and as a graphical model, and the effects of smoothing."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch

from hmmlib.aliases import Floats, Tag, Word
from hmmlib.plots.canvas import BLUE, GREY, INK, ORANGE, Picture, canvas, finish, literal
from hmmlib.plots.charts import draw_lines
from hmmlib.textbook.counting import Tables

Point = tuple[float, float]
_GAP = 2.0  # the distance between states
_HALF_WIDTH = 0.5  # half the width of a state
_LINE = 0.26  # the height of a line of text
_PALE_BLUE, _PALE_ORANGE = "#E3F1FA", "#F8DFA8"


def automaton(
    model: Tables, tags: Sequence[Tag], words: Sequence[Word] = (), *, alt: str
) -> Picture:
    """A small HMM's states in a row, with an arrow for each possible step.

    With `words`, each state also lists what it emits.
    """
    start, trans, emission, stop = map(np.exp, model)
    steps = np.zeros((len(tags) + 2,) * 2)
    steps[0, 1:-1], steps[1:-1, 1:-1], steps[1:-1, -1] = start, trans, stop
    emits = [[f"{literal(w)}  {p:.2g}" for w, p in zip(words, row) if p] for row in emission]
    half_height = 0.3 + _LINE * max(map(len, emits)) / 2

    figure, axes = _blank((-0.7, _GAP * (len(tags) + 1) + 0.7), (-half_height - 1, half_height + 1))
    for i, (name, lines) in enumerate(zip(["START", *tags, "STOP"], [[], *emits, []])):
        x, top = _GAP * i, half_height - 0.3
        colour = _PALE_BLUE if 0 < i <= len(tags) else "#EEEEEE"
        corner, size = (x - _HALF_WIDTH, -half_height), (2 * _HALF_WIDTH, 2 * half_height)
        axes.add_patch(FancyBboxPatch(corner, *size, "round,pad=0,rounding_size=.2", fc=colour))
        _label(axes, (x, top if lines else 0), literal(name), weight="bold")
        for j, line in enumerate(lines, 1):
            _label(axes, (x, top - _LINE * j - 0.04), line, size=9, style="italic")
    for s, t in np.argwhere(steps).tolist():
        _step(axes, s, t, steps[s, t], half_height)
    return finish(figure, alt)


def graphical_model(words: Sequence[Word], *, alt: str) -> Picture:
    """A sentence's variables: a chain of hidden tags, each pointing at its observed word."""
    gap, radius, high = 1.6, 0.36, 1.4
    end = gap * len(words)
    figure, axes = _blank((-gap - 0.7, end + 0.7), (-0.95, high + 0.55))
    for i, word in enumerate(words):
        for name, height, colour in [("y", high, "white"), ("x", 0, _PALE_ORANGE)]:
            axes.add_patch(Circle((gap * i, height), radius, fc=colour, ec=INK))
            _label(axes, (gap * i, height), f"${name}_{{{i}}}$", size=13)
        _label(axes, (gap * i, -0.65), literal(word), style="italic")
        _arrow(axes, (gap * i, high - radius), (gap * i, radius), ORANGE)
    for i in range(len(words) + 1):
        _arrow(axes, (gap * (i - 1) + radius, high), (gap * i - radius, high), BLUE)
    _label(axes, (-gap - 0.1, high), "START", weight="bold")
    _label(axes, (end + 0.05, high), "STOP", weight="bold")
    return finish(figure, alt)


def smoothed_row(
    labels: Sequence[str], counts: Floats, smoothed: Floats, *, xlabel: str, alt: str
) -> Picture:
    """One row's relative frequencies beside its smoothed probabilities, on a fixed scale."""
    figure, axes = canvas(6.4, 3.2)
    places, shares = np.arange(len(labels)), counts / counts.sum()
    axes.bar(places - 0.2, shares, 0.4, color="#CCCCCC", label="relative frequency")
    drawn = axes.bar(places + 0.2, smoothed, 0.4, color=BLUE, label="smoothed")
    axes.bar_label(drawn, fmt="{:.3f}", padding=2, fontsize=8)
    axes.axhline(1 / len(labels), color=GREY, linestyle=":", label="uniform", zorder=0)
    axes.set_xticks(places, [f"{literal(name)}\n({n:g})" for name, n in zip(labels, counts)])
    axes.set(xlabel=xlabel, ylabel="probability", ylim=(0, 1.15 * shares.max()))
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return finish(figure, alt)


def tuning_curves(
    x: Sequence[float],
    series: Mapping[str, Sequence[float]],
    *,
    xlabel: str,
    ylabel: str,
    alt: str,
    log: str = "",
) -> Picture:
    """Scores against a hyperparameter: `lines`, with the legend above, clear of every curve."""
    figure, axes = canvas()
    draw_lines(axes, x, series, xlabel, ylabel, log)
    if axes.get_legend():
        axes.get_legend().remove()
    figure.legend(loc="outside upper center", ncols=len(series), frameon=False)
    return finish(figure, alt)


def _blank(across: Point, up: Point) -> tuple[Any, Any]:
    """Bare axes on which a circle is round."""
    figure, axes = canvas(0.8 * (across[1] - across[0]), 0.8 * (up[1] - up[0]))
    axes.set(xlim=across, ylim=up, aspect="equal")
    axes.set_axis_off()
    return figure, axes


def _step(axes: Any, s: int, t: int, probability: float, half_height: float) -> None:
    """Straight to a neighbour; over the row to loop or jump ahead; under it to jump back."""
    left, right = _GAP * s, _GAP * t
    side = np.sign(t - s)
    if abs(t - s) == 1:
        inset, lane = _HALF_WIDTH * side, 0.1 * side
        _arrow(axes, (left + inset, lane), (right - inset, lane), BLUE)
        height = lane + 0.17 * side
    elif t == s:
        _arrow(axes, (left - 0.16, half_height), (right + 0.16, half_height), BLUE, bend=-2.6)
        height = half_height + 0.58
    else:
        inset, edge, rise = 0.33 * side, half_height * side, 0.3 * abs(t - s)
        bend = -2 * rise / abs(right - left - 2 * inset)
        _arrow(axes, (left + inset, edge), (right - inset, edge), BLUE, bend)
        height = edge + side * (rise + 0.15)
    _label(axes, ((left + right) / 2, height), f"{probability:.2g}", color=BLUE)


def _arrow(axes: Any, tail: Point, head: Point, colour: str, bend: float = 0) -> None:
    style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 13, "linewidth": 1.4}
    curve = f"arc3,rad={bend}"
    axes.add_patch(FancyArrowPatch(tail, head, connectionstyle=curve, color=colour, **style))


def _label(axes: Any, at: Point, text: str, **style: Any) -> None:
    axes.text(*at, text, ha="center", va="center", **style)
