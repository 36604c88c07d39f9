"""What the exercises on segments share: their cases, and the ways to misread `seg`."""

from collections.abc import Iterator

import numpy as np

from hmmlib.aliases import Rng, Scores
from hmmlib.checks.exercise import Case, Function, Mistake, Symptom
from hmmlib.exercises.common.cases import counted
from hmmlib.exercises.common.path_mistakes import misread_tables
from hmmlib.exercises.common.trellises import Trellis, scores
from hmmlib.textbook.segments import Segment

INPUTS = {
    "start": ("label",),
    "trans": ("from", "to"),
    "seg": ("word", "d", "label"),
    "stop": ("label",),
}
Size = tuple[int, int, int]  # a size is (n, L, K): words, longest segment and labels


def segments_score(
    start: Scores, trans: Scores, seg: Scores, stop: Scores, segments: list[Segment]
) -> float:
    """The score of these segments, term by term."""
    labels = [label for _, _, label in segments]
    steps = sum(trans[s, t] for s, t in zip(labels, labels[1:]))
    pieces = sum(seg[end - 1, end - 1 - begin, label] for begin, end, label in segments)
    return float(start[labels[0]] + steps + pieces + stop[labels[-1]])


def _about(n: int, longest: int, k: int) -> str:
    return f"{counted(n, 'word')}, L = {longest}, {counted(k, 'label')}"


def _tables(rng: Rng, n: int, longest: int, k: int) -> Trellis:
    """A longer segment costs more, so that best paths hold segments of every length."""
    seg = scores(rng, n, longest, k) - 2 * np.arange(longest)[:, None]
    return scores(rng, k), scores(rng, k, k), seg, scores(rng, k)


def random_segments(rng: Rng, n: int, longest: int, k: int) -> list[Segment]:
    ends = [0]
    while ends[-1] < n:
        ends.append(min(n, ends[-1] + int(rng.integers(1, longest + 1))))
    return [(begin, end, int(rng.integers(k))) for begin, end in zip(ends, ends[1:])]


def _sized(*sizes: Size) -> Function:
    return lambda rng: [Case(_about(*size), _tables(rng, *size)) for size in sizes]


ordinary = _sized(
    *[(2, 2, 2)] * 3, *[(3, 2, 2)] * 3, *[(3, 3, 2)] * 2, (4, 2, 3), (4, 3, 2), (5, 3, 3), (6, 4, 3)
)


def edge(rng: Rng) -> Iterator[Case]:
    yield from _sized((1, 1, 1), (1, 1, 2), (1, 3, 2), (2, 4, 2), (3, 1, 2), (4, 2, 1))(rng)
    for size in [(2, 2, 2), (3, 3, 2), (5, 3, 2)]:
        tables = _tables(rng, *size)
        tables[2][:, -1] += 30
        yield Case(f"{_about(*size)}, the longest segments score above 0", tables)
    for size in [(2, 2, 2), (3, 2, 2), (4, 3, 2), (5, 3, 3)]:
        tables = _tables(rng, *size)
        path = random_segments(rng, *size)
        # Nearly half of the scores become -inf, except those that `path` needs to stay possible.
        for table in tables:
            for at in map(tuple, np.argwhere(rng.random(table.shape) < 0.45)):
                kept, table[at] = table[at], -np.inf
                if segments_score(*tables, path) == -np.inf:
                    table[at] = kept
        yield Case(f"{_about(*size)}, some scores -inf", tables)
    for size in [(3, 2, 2), (4, 3, 2), (5, 2, 3)]:
        tied = tuple(np.where(table < -2, -1.0, 0.0) for table in _tables(rng, *size))
        yield Case(f"{_about(*size)}, with ties", tied, ties=True)
    low = tuple(table - 150 for table in _tables(rng, 3, 2, 2))
    yield Case(f"{_about(3, 2, 2)}, all scores very low", low)


def long(rng: Rng) -> Iterator[Case]:
    yield from _sized((9, 5, 2), (14, 3, 3))(rng)
    start, trans, seg, stop = _tables(rng, 60, 3, 2)
    yield Case(_about(60, 3, 2), (start, trans, seg - 14 * np.arange(1, 4)[:, None], stop))


def _on_changed_seg(solve: Function, change: Function) -> Function:
    return lambda start, trans, seg, *rest: solve(start, trans, change(seg), *rest)


def _by_first_word(seg: Scores) -> Scores:
    return np.stack([np.roll(seg[:, d], d, axis=0) for d in range(seg.shape[1])], axis=1)


def misread(solve: Function) -> list[Mistake | Symptom]:
    return [
        *misread_tables(solve)[:3],
        Mistake(
            "segment looked up by its first word",
            _on_changed_seg(solve, _by_first_word),
            "You look a segment up by its first word. In seg[i, d, t], i is its last word.",
        ),
        Mistake(
            "length ignored",
            _on_changed_seg(solve, lambda seg: seg[:, [0] * seg.shape[1]]),
            "You give every segment the score of its last word alone, seg[i, 0, t]. "
            "The middle index says how many words come before that one.",
        ),
    ]


def lengths_missed(solve: Function) -> list[Mistake]:
    def never_from_the_start(seg: Scores) -> Scores:
        whole = np.eye(len(seg), seg.shape[1]) > 0
        whole[0, 0] = False
        return np.where(whole[:, :, None], -np.inf, seg)

    return [
        Mistake(
            "longest segments left out",
            _on_changed_seg(solve, lambda seg: seg[:, : max(seg.shape[1] - 1, 1)]),
            "You never try a segment of L words. d runs from 0 to L - 1, both included.",
        ),
        Mistake(
            "only one-word segments",
            _on_changed_seg(solve, lambda seg: seg[:, :1]),
            "Every segment of yours has one word, as in the ordinary trellis. Try each d too.",
        ),
        Mistake(
            "first segment always one word",
            _on_changed_seg(solve, never_from_the_start),
            "Your first segment always has one word. Whenever d = i, a segment reaches back to "
            "word 0, and is entered from START.",
        ),
    ]
