"""Describing how a wrong result differs from the right one, when no known mistake explains it.

A pattern is reported only if it holds on every ordinary case that fails, and on at least three.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from hmmlib.checks.compare import ABSOLUTE, RELATIVE, brief
from hmmlib.checks.exercise import Case, Exercise
from hmmlib.checks.outputs import Several, Value

Pair = tuple[np.ndarray, np.ndarray]  # yours, and the right one
MIN_CASES = 3


def pattern(exercise: Exercise, results: Sequence[tuple[Case, Any, Any, bool]]) -> str:
    """One or two sentences, or none. `results` has (case, value, expected, whether it passes)."""
    tried = [(is_one_word(case, exercise), *rest) for case, *rest in results]
    failed = [(got, right) for is_short, got, right, passes in tried if not (passes or is_short)]
    only_short_ones_pass = all(is_short == passes for is_short, _, _, passes in tried)
    said = []
    if len(results) > len(failed) >= MIN_CASES and only_short_ones_pass:
        said.append("It is right for one word, and wrong for every longer sentence that was tried.")
    by_part: dict[str, list[Pair]] = {}
    for got, expected in failed:
        for name, pair in _parts(exercise.returns, got, expected):
            by_part.setdefault(name, []).append(pair)
    for name, pairs in by_part.items():
        wrong = [pair for pair in pairs if not _equal(*pair)]
        if len(pairs) == len(failed) and len(wrong) >= MIN_CASES and (how := _relation(wrong)):
            said.append(f"On every ordinary case where it is wrong, your {name} {how}.")
    return " ".join(said[:2])


def is_one_word(case: Case, exercise: Exercise | None = None) -> bool:
    """Is it about a sentence of one word? The exercise says which arguments run over words.

    Without it, any table with a single row is taken for such a sentence's.
    """
    if exercise is None:
        return any(isinstance(arg, np.ndarray) and arg.shape[:-1] == (1,) for arg in case.args)
    lengths = {"word": 1, "step": 0}
    return any(
        axes and axes[0] in lengths and len(arg) == lengths[axes[0]]
        for axes, arg in zip(exercise.inputs.values(), case.args)
    )


def _parts(output: Value, got: Any, expected: Any) -> Iterator[tuple[str, Pair]]:
    """Each part of a result that is made of numbers, even if it has the wrong shape."""
    with suppress(TypeError, ValueError, OverflowError):
        if isinstance(output, Several):
            for part, *pair in zip(output.parts, got, expected, strict=True):
                yield from _parts(part, *pair)
        elif got is not None and (right := np.asarray(expected)).dtype.kind in "iuf":
            yield output.name.removeprefix("the "), (np.asarray(got, dtype=float), right)


def _equal(one: np.ndarray, other: np.ndarray) -> bool:
    return one.shape == other.shape and np.allclose(one, other, RELATIVE, ABSOLUTE)


def _without(table: np.ndarray, at: int) -> np.ndarray:
    return np.delete(table, at, axis=0)


def _is_steady(values: np.ndarray) -> bool:
    return bool(np.isfinite(values).all()) and np.allclose(values, values.flat[0], 1e-4, 1e-6)


_RELATIONS: dict[str, Callable[[np.ndarray, np.ndarray], Any]] = {
    "is the right one transposed": lambda a, b: a.ndim > 1 and _equal(a.swapaxes(-1, -2), b),
    "is the right one in reverse order": lambda a, b: _equal(a[::-1], b),
    "is the right one with the opposite sign": lambda a, b: _equal(-a, b),
    "is exp of the right one": lambda a, b: _equal(np.log(a), b),
    "is the log of the right one": lambda a, b: _equal(np.exp(a), b),
    "is right but for its last {entry}": lambda a, b: (
        len(a) > 1 and _equal(_without(a, -1), _without(b, -1))
    ),
    "is right but for its first {entry}": lambda a, b: (
        len(a) > 1 and _equal(_without(a, 0), _without(b, 0))
    ),
    "is the right one without its last {entry}": lambda a, b: _equal(a, _without(b, -1)),
    "is the right one without its first {entry}": lambda a, b: _equal(a, _without(b, 0)),
    "is the right one with an extra {entry} at the end": lambda a, b: _equal(_without(a, -1), b),
    "is the right one with an extra {entry} in front": lambda a, b: _equal(_without(a, 0), b),
    "is the right one shifted one position later": lambda a, b: (
        len(a) > 1 and _equal(a[1:], b[:-1])
    ),
    "is the right one shifted one position earlier": lambda a, b: (
        len(a) > 1 and _equal(a[:-1], b[1:])
    ),
    "is right in its first {entry} only": lambda a, b: _right_rows(a, b) == [0],
    "is right in its last {entry} only": lambda a, b: _right_rows(a, b) == [len(b) - 1],
}


def _right_rows(yours: np.ndarray, right: np.ndarray) -> list[int]:
    return [i for i, pair in enumerate(zip(yours, right, strict=True)) if _equal(*pair)]


def _relation(pairs: list[Pair]) -> str:
    """What is true of every pair. It completes "your table …"."""
    entry = "row" if pairs[0][1].ndim > 1 else "entry"
    # A few small whole numbers, such as a path over two words, fit many patterns by chance.
    if pairs[0][1].dtype.kind != "f" and sum(right.size for _, right in pairs) < 4 * MIN_CASES:
        return ""
    with np.errstate(all="ignore"):
        for words, holds in _RELATIONS.items():
            with suppress(TypeError, ValueError, IndexError):
                if all(holds(*pair) for pair in pairs):
                    return words.format(entry=entry)
        if any(yours.shape != right.shape for yours, right in pairs):
            return ""
        gaps = [np.ravel(yours - right) for yours, right in pairs]
        ratios = [
            np.ravel(yours)[r != 0] / r[r != 0] for yours, r in ((y, np.ravel(r)) for y, r in pairs)
        ]
        if _is_steady(gap := np.concatenate(gaps)):
            return f"is too {'high' if gap[0] > 0 else 'low'} by {brief(abs(gap[0]))}"
        if (ratio := np.concatenate(ratios)).size and ratio[0] and _is_steady(ratio):
            return f"is {brief(ratio[0])} times the right one"
        for changes, how in [(gaps, "by a constant"), (ratios, "by a factor")]:
            if all(one.size > 1 and one[0] and _is_steady(one) for one in changes):
                return f"is off {how}, the same in every cell, which changes from case to case"
    return ""
