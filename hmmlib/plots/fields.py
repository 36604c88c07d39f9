"""The MEMM and the CRF as graphical models, and where each of them normalises."""

from typing import Any

from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch

from hmmlib.plots.canvas import BLUE, GREEN, INK, ORANGE, Picture, canvas, finish

_GAP = 1.5  # the distance between tags
_RADIUS = 0.3  # the radius of a tag's circle
_HIGH = 1.3  # the height of the tags above the words


def directed_and_undirected(n: int, *, alt: str) -> Picture:
    """An MEMM beside a CRF's factor graph, on n words. A dashed box holds what is normalised."""
    figure, (left, right) = canvas(3 * n, 2.8, ncols=2)
    _nodes(left, n, "MEMM: normalised at each word", 0)
    _arrows(left, n)
    for i in range(n):
        _normalised(left, i, i, f"$Z_{i}(y_{i - 1}, x)$" if i else "$Z_0(x)$")
    _nodes(right, n, "CRF: normalised once", -_GAP / 2)
    _factors(right, n)
    _normalised(right, -0.45, n - 1, "$Z(x)$")
    return finish(figure, alt)


def _nodes(axes: Any, n: int, title: str, begin: float) -> None:
    """The tags, above a bar for the words that runs from `begin` to the last tag."""
    end = _GAP * (n - 1)
    middle, reach = (begin + end) / 2, end / 2 + 1
    axes.set(xlim=(middle - reach, middle + reach), ylim=(-0.4, _HIGH + 0.95))
    axes.set(aspect="equal", title=title)
    axes.set_axis_off()
    corner, width = (begin - 0.2, -0.05), end - begin + 0.4
    axes.add_patch(FancyBboxPatch(corner, width, 0.1, "round,pad=.2", fc="#F8DFA8"))
    axes.text(middle, 0, "all the words, $x$", ha="center", va="center", size=11)
    for i in range(n):
        axes.add_patch(Circle((_GAP * i, _HIGH), _RADIUS, fc="white", ec=INK, zorder=3))
        axes.text(_GAP * i, _HIGH, f"$y_{i}$", ha="center", va="center", size=13, zorder=4)


def _arrows(axes: Any, n: int) -> None:
    style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 13, "linewidth": 1.6}
    for i in range(n):
        x = _GAP * i
        axes.add_patch(FancyArrowPatch((x, 0.25), (x, _HIGH - _RADIUS), color=ORANGE, **style))
        if i:
            tail, head = (x - _GAP + _RADIUS, _HIGH), (x - _RADIUS, _HIGH)
            axes.add_patch(FancyArrowPatch(tail, head, color=BLUE, **style))


def _factors(axes: Any, n: int) -> None:
    axes.plot([-_GAP / 2, _GAP * (n - 1)], [_HIGH, _HIGH], color=BLUE, linewidth=1.6)
    for i in range(n):
        x = _GAP * (i - 0.5)
        axes.plot([x, x], [0.27, _HIGH], color=ORANGE, linewidth=1.6)
        axes.plot(x, _HIGH, "s", color=INK, markersize=9)
        axes.text(x, _HIGH + 0.2, rf"$\psi_{i}$", ha="center", size=11)


def _normalised(axes: Any, first: float, last: float, label: str) -> None:
    corner, width = (_GAP * first - _RADIUS, _HIGH - _RADIUS), _GAP * (last - first) + 2 * _RADIUS
    box = FancyBboxPatch(corner, width, 2 * _RADIUS, "round,pad=.2", fill=False, ec=GREEN, ls="--")
    axes.add_patch(box)
    axes.text(_GAP * (first + last) / 2, _HIGH + 0.62, label, ha="center", size=11)
