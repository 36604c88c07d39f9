"""Figures for comparing models: repeated runs, pairwise scatter plots and intervals."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from hmmlib.experiments.comparison import Estimate
from hmmlib.experiments.synthetic import OWN_LETTER, RIB, ROB
from hmmlib.plots.canvas import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    SKY,
    Picture,
    canvas,
    finish,
    literal,
)


def rib_rob() -> Picture:
    """The two paths of the label bias source, with each tag's own letter."""
    places = {"START": (0, 0), "R1": (2, 0.8), "I": (4, 0.8), "R2": (2, -0.8), "O": (4, -0.8)}
    places["B"] = (6, 0)
    figure, axes = canvas(5.6, 2.3)
    axes.set(xlim=(-0.7, 6.7), ylim=(-1.45, 1.45), aspect="equal")
    axes.set_axis_off()
    for name, at in places.items():
        axes.add_patch(Circle(at, 0.5, fc="#E3F1FA" if name in OWN_LETTER else "#EEEEEE", ec=INK))
        lift = 0.15 if name in OWN_LETTER else 0
        axes.text(at[0], at[1] + lift, name, ha="center", va="center", weight="bold")
        axes.text(
            at[0], at[1] - 0.22, OWN_LETTER.get(name), ha="center", va="center", style="italic"
        )
    arrow = {"arrowstyle": "-|>", "color": BLUE, "lw": 1.4, "shrinkA": 28, "shrinkB": 28}
    for path, side in [(RIB, 1), (ROB, -1)]:
        for s, t, chance in zip(("START", *path), path, ("1/2", "1", "1")):
            axes.annotate("", places[t], places[s], arrowprops=arrow)
            x, y = np.mean([places[s], places[t]], axis=0)
            axes.text(x, y + 0.26 * side, chance, ha="center", va="center", color=BLUE)
    return finish(figure, "From START, two paths: R1, I, B spells rib, and R2, O, B spells rob.")


def runs(
    rates: Mapping[str, ArrayLike], marks: Mapping[str, float], *, xlabel: str, alt: str
) -> Picture:
    """A row of dots for each name, one for each run, in per cent. `marks` are labelled lines."""
    figure, axes = canvas(6.4, 1.1 + 0.45 * len(rates))
    for row, values in enumerate(map(np.asarray, rates.values())):
        heights = row + np.linspace(-0.2, 0.2, len(values))
        axes.plot(100 * values, heights, "o", color=BLUE, markersize=4.5, alpha=0.7)
    for name, rate in marks.items():
        axes.axvline(100 * rate, color=GREY, linestyle=":", zorder=0)
        axes.text(100 * rate, -0.55, literal(name), ha="center", va="bottom", size=9)
    axes.set_yticks(range(len(rates)), map(literal, rates))
    axes.set(xlabel=xlabel, xlim=(0, None), ylim=(len(rates) - 0.5, -0.5))
    return finish(figure, alt)


def error_and_gaps(
    x: ArrayLike,
    errors: Mapping[str, ArrayLike],
    baseline: str,
    truth: str,
    *,
    xlabel: str,
    alt: str,
) -> Picture:
    """Errors in per cent. On the left, the models as one band above `truth`; on the right, each
    model's error minus that of the model `baseline`."""
    x, models = np.asarray(x), {name: np.asarray(errors[name]) for name in errors if name != truth}
    table = np.array(list(models.values()))
    figure, (left, right) = canvas(8.4, 3.7, ncols=2)
    band = {"fc": "#dddddd", "ec": GREY, "label": "the models, best to worst"}
    left.fill_between(x, table.min(axis=0), table.max(axis=0), **band)
    left.plot(x, errors[truth], "o--", color=INK, markersize=4.5, label=literal(truth))
    left.set_ylabel("mean % error per token")
    right.axhline(0, color=INK, linewidth=1)
    for name, marker in zip((name for name in models if name != baseline), cycle(MARKERS)):
        right.plot(x, models[name] - models[baseline], marker=marker, label=literal(name))
    right.set_ylabel(literal(f"error minus the {baseline}'s, in points"))
    for axes in (left, right):
        axes.set(xlabel=xlabel, xticks=x)
        axes.grid(color="#e6e6e6")
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return finish(figure, alt)


def pairwise(
    rates: Mapping[str, ArrayLike],
    weights: ArrayLike,
    pairs: Sequence[tuple[str, str]],
    *,
    alt: str,
) -> Picture:
    """For each pair of models (across, up), a point for each source at their two error rates, and
    below that, the difference between the two against the source's weight."""
    weights, percent = np.asarray(weights), {name: 100 * np.asarray(rates[name]) for name in rates}
    top, levels = 1.08 * max(percent[name].max() for p in pairs for name in p), np.unique(weights)
    figure, panels = canvas(3 * len(pairs), 6.4, nrows=2, ncols=len(pairs), squeeze=False)
    for (axes, below), (across, up) in zip(panels.T, pairs):
        axes.axline((0, 0), slope=1, color=GREY, linewidth=1, zorder=0)
        below.axhline(0, color=GREY, linewidth=1, zorder=0)
        for i, (weight, marker, colour) in enumerate(zip(levels, cycle(MARKERS), cycle(COLOURS))):
            x, y = (percent[name][weights == weight] for name in (across, up))
            style = {"color": colour, "markersize": 5, "mfc": "none"}
            axes.plot(x, y, marker, label=f"{weight:g}", **style)
            below.plot(i + np.linspace(-0.25, 0.25, len(x)), y - x, marker, **style)
        for name, x, y, side in [(across, 0.04, 0.92, "left"), (up, 0.96, 0.03, "right")]:
            for one in (axes, below):
                one.text(x, y, f"{name} better", ha=side, transform=one.transAxes, color="#666666")
        limits = (-0.03 * top, top)
        axes.set(xlabel=f"{across}: % error", ylabel=f"{up}: % error", xlim=limits, ylim=limits)
        below.set_xticks(range(len(levels)), [f"{weight:g}" for weight in levels])
        below.set(xlabel="second_order", ylabel=f"{up} − {across}, in points", ymargin=0.22)
    for below in panels[1, 1:]:
        below.sharey(panels[1, 0])
    panels[1, 0].autoscale(axis="y")
    handles = panels[0, 0].get_legend_handles_labels()
    figure.legend(
        *handles, loc="outside upper center", ncols=6, frameon=False, title="second_order"
    )
    return finish(figure, alt)


def intervals(estimates: Mapping[str, Estimate], *, xlabel: str, alt: str) -> Picture:
    """Each estimate as a dot on its interval, in per cent, against a line at zero."""
    figure, axes = canvas(6.4, 0.9 + 0.36 * len(estimates))
    axes.axvline(0, color=INK, linewidth=1)
    for row, (value, low, high) in enumerate(100 * np.array(list(estimates.values()))):
        axes.plot([low, high], [row, row], "|-", color=BLUE, linewidth=2, markersize=8)
        axes.plot(value, row, "o", color=BLUE, markersize=5)
    axes.set_yticks(range(len(estimates)), map(literal, estimates))
    axes.set(xlabel=xlabel, ylim=(len(estimates) - 0.5, -0.5))
    axes.grid(axis="x", color="#e6e6e6")
    axes.set_axisbelow(True)
    return finish(figure, alt)


def resampled(gaps: Mapping[str, ArrayLike], *, xlabel: str, alt: str) -> Picture:
    """Two histograms of bootstrap differences, in per cent, on the same bins."""
    figure, axes = canvas(6.4, 3.2)
    percent = [100 * np.asarray(values) for values in gaps.values()]
    bins = np.histogram_bin_edges(np.concatenate(percent), 45)
    for name, values, colour, kind in zip(gaps, percent, (SKY, ORANGE), ("bar", "step")):
        axes.hist(values, bins, label=literal(name), color=colour, histtype=kind, linewidth=2)
    axes.axvline(0, color=INK, linewidth=1)
    axes.set(xlabel=xlabel, ylabel="resamples")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return finish(figure, alt)
