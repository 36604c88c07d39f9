"""Backpropagation through a trellis, a padded minibatch, and subwords."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import FancyArrowPatch, Rectangle

from hmmlib.aliases import Scores, Sentences, Tag, Word
from hmmlib.plots.canvas import BLUE, GREY, INK, RED, Picture, canvas, finish, literal
from hmmlib.textbook.trellis import forward, posteriors

_PALE_BLUE, _PALE_ORANGE, _PALE_GREY = "#CFE6F5", "#F8DFA8", "#EEEEEE"


def both_passes(
    scores: Sequence[Scores], words: Sequence[Word], tags: Sequence[Tag], *, alt: str
) -> Picture:
    """Sums flowing right through a small trellis, beside gradients flowing left."""
    start, trans, emit, stop = scores
    (alpha, log_z), (gamma, xi) = forward(*scores), posteriors(*scores)
    arriving = np.exp(alpha[:-1, :, None] + trans + emit[1:, None])
    passes = [
        ("forward pass: sums", np.exp(alpha), arriving, np.exp(alpha[-1] + stop), np.exp(log_z)),
        ("reverse pass: gradients of log Z", gamma, xi, gamma[-1], 1),
    ]
    n, middle = len(words), (len(tags) - 1) / 2
    figure, panels = canvas(4.4 * n, 0.8 + 1.1 * len(tags), ncols=2)
    for back, (axes, (title, cells, steps, ends, whole)) in enumerate(zip(panels, passes)):
        fill = _PALE_ORANGE if back else _PALE_BLUE
        for (i, t), value in np.ndenumerate(cells):
            _disc(axes, (i, t), value, fill)
        _disc(axes, (n - 0.2, middle), whole, fill)
        for (i, s, t), value in np.ndenumerate(steps):
            _arrow(axes, (i, s), (i + 1, t), value, bool(back))
        for t, value in enumerate(ends):
            _arrow(axes, (n - 1, t), (n - 0.2, middle), value, bool(back))
        axes.set(title=title, xlim=(-0.25, n + 0.05), ylim=(len(tags) - 0.65, -0.35))
        axes.set_xticks([*range(n), n - 0.2], [*map(literal, words), "log Z" if back else "Z"])
        axes.set_yticks(range(len(tags)), map(literal, tags))
        _bare(axes)
    return finish(figure, alt)


def padded_batch(sentences: Sentences, *, alt: str) -> Picture:
    """Sentences as the rows of one table, with each cell's entry in the mask."""
    n = max(map(len, sentences))
    figure, axes = canvas(1 + 0.95 * n, 0.8 + 0.55 * len(sentences))
    for b, sentence in enumerate(sentences):
        for i in range(n):
            real = i < len(sentence)
            _box(axes, i, 1, b, "", _PALE_BLUE if real else _PALE_GREY)
            text = literal(sentence[i]) if real else "padding"
            axes.text(i, b - 0.13, text, ha="center", va="center", color=INK if real else "#666666")
            axes.text(i, b + 0.22, str(real), ha="center", va="center", size=8, family="monospace")
    axes.set(xlim=(-0.5, n - 0.5), ylim=(len(sentences) - 0.5, -0.5))
    axes.set(xticks=range(n), yticks=range(len(sentences)), xlabel="position", ylabel="sentence")
    _bare(axes)
    return finish(figure, alt)


def subwords(
    words: Sequence[Word], pieces: Sequence[str], word_ids: Sequence[int | None], *, alt: str
) -> Picture:
    """Each piece above its word's number, and each word below its pieces."""
    figure, axes = canvas(1 + 0.75 * len(pieces), 1.6)
    for j, (piece, i) in enumerate(zip(pieces, word_ids)):
        _box(axes, j, 1, 0, piece, _PALE_GREY if i is None else _PALE_BLUE)
        axes.text(j, 1, str(i), ha="center", va="center", family="monospace")
    for i, word in enumerate(words):
        if i in word_ids:
            _box(axes, word_ids.index(i), word_ids.count(i), 2, word, _PALE_ORANGE)
    axes.set(xlim=(-0.5, len(pieces) - 0.5), ylim=(2.5, -0.5), xticks=[])
    axes.set_yticks(range(3), ["pieces", "word_ids", "words"])
    _bare(axes)
    return finish(figure, alt)


def _disc(axes: Any, at: tuple[float, float], value: float, fill: str) -> None:
    axes.plot(*at, "o", markersize=32, color=fill, markeredgecolor=INK, zorder=3)
    axes.text(*at, f"{value:.3g}", ha="center", va="center", size=11, zorder=4)


def _arrow(axes: Any, left: tuple, right: tuple, value: float, back: bool) -> None:
    colour, ends = (RED, (right, left)) if back else (BLUE, (left, right))
    style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 14, "linewidth": 1.4}
    axes.add_patch(FancyArrowPatch(*ends, shrinkA=17, shrinkB=17, color=colour, **style))
    # Where two edges cross, the label moves off the crossing.
    along = 0.32 if left[1] != right[1] and right[0] - left[0] == 1 else 0.5
    at = (a + along * (b - a) for a, b in zip(left, right))
    axes.text(*at, f"{value:.3g}", ha="center", va="center", bbox={"fc": "white", "ec": "none"})


def _box(axes: Any, first: int, width: int, row: int, text: str, fill: str) -> None:
    axes.add_patch(Rectangle((first - 0.47, row - 0.43), width - 0.06, 0.86, fc=fill, ec=GREY))
    axes.text(first + (width - 1) / 2, row, literal(text), ha="center", va="center")


def _bare(axes: Any) -> None:
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
