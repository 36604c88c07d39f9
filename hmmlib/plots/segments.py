"""The segments that a path may be made of, as bars under the words that they cover."""

from collections.abc import Collection, Sequence

import numpy as np

from hmmlib.aliases import Floats, Word
from hmmlib.plots.canvas import COLOURS, GREY, INK, Picture, canvas, finish, literal
from hmmlib.textbook.segments import Segment


def segment_bars(
    words: Sequence[Word],
    labels: Sequence[str],
    values: Floats,
    *,
    alt: str,
    chosen: Collection[Segment] = (),
    above: float = -np.inf,
) -> Picture:
    """A bar for each segment whose entry in `values` (n, L, K) is greater than `above`.

    The `chosen` segments are outlined. The label "" is drawn as O.
    """
    rows: list[tuple[int, set[int]]] = []  # each row's label, and the words that its bars cover
    bars = []
    for t, d, i in np.argwhere(np.transpose(values > above)).tolist():
        if d <= i:
            covered = set(range(i - d, i + 1))
            free = (
                r for r, (label, taken) in enumerate(rows) if label == t and not taken & covered
            )
            row = next(free, len(rows))
            if row == len(rows):
                rows.append((t, set()))
            rows[row][1].update(covered)
            bars.append((row, i, d, t))

    figure, axes = canvas(min(1 + 1.2 * len(words), 10), 0.6 + 0.42 * len(rows))
    for row, i, d, t in bars:
        colour, on = [GREY, *COLOURS][t % 9], (i - d, i + 1, t) in chosen
        edge = {"edgecolor": INK if on else colour, "linewidth": 2.5 if on else 1}
        axes.barh(row, d + 0.88, 0.72, i - d - 0.44, color=colour + "40", **edge)
        axes.text(i - d / 2, row, f"{round(values[i, d, t], 2):g}", ha="center", va="center")
    axes.set_xticks(range(len(words)), map(literal, words), size=11, style="italic")
    axes.set_yticks(range(len(rows)), [literal(labels[t] or "O") for t, _ in rows])
    axes.set(xlim=(-0.55, len(words) - 0.45), ylim=(len(rows) - 0.5, -0.5), ylabel="label")
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    return finish(figure, alt)
