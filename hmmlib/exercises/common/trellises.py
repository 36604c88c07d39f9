"""What the exercises on trellises share: their cases, and how a best path is judged."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np

from hmmlib.aliases import Path, Scores
from hmmlib.checks.compare import brief, close
from hmmlib.checks.exercise import Case, Function
from hmmlib.checks.outputs import Number, Several, TagPath
from hmmlib.exercises.common.cases import counted
from hmmlib.textbook import trellis
from hmmlib.textbook.trellis import path_score

Trellis = tuple[Scores, Scores, Scores, Scores]

INPUTS = {"start": ("tag",), "trans": ("from", "to"), "emit": ("word", "tag"), "stop": ("tag",)}
PATH_AND_SCORE = Several(TagPath("path"), Number("score"))
SMALL = [(2, 2)] * 4 + [(3, 2)] * 3 + [(2, 3)] * 2 + [(3, 3)] * 4 + [(4, 3), (3, 4), (5, 3), (4, 4)]


def size(n: int, k: int) -> str:
    return f"{counted(n, 'word')}, {counted(k, 'tag')}"


def scores(rng: np.random.Generator, *shape: int) -> Scores:
    """Log scores with two decimals, so that a learner can redo a case by hand."""
    return -rng.integers(5, 400, shape) / 100


def random_trellis(rng: np.random.Generator, n: int, k: int) -> Trellis:
    return scores(rng, k), scores(rng, k, k), scores(rng, n, k), scores(rng, k)


def sparse_trellis(rng: np.random.Generator, n: int, k: int) -> Trellis:
    """Nearly half of the scores are -inf, but at least one path is possible."""
    tables, path = random_trellis(rng, n, k), rng.integers(k, size=n)
    kept = (path[0], (path[:-1], path[1:]), (np.arange(n), path), path[-1])
    for table, keep in zip(tables, kept):
        banned = rng.random(table.shape) < 0.45
        banned[keep] = False
        table[banned] = -np.inf
    return tables


def ordinary(rng: np.random.Generator) -> Iterator[Case]:
    """Finite, asymmetric tables, small enough to enumerate."""
    for n, k in SMALL:
        yield Case(size(n, k), random_trellis(rng, n, k))


def awkward(rng: np.random.Generator) -> Iterator[Case]:
    """One word, one tag, -inf, ties, and scores above zero. Some path is always possible."""
    for n, k in [(1, 1), (1, 2), (1, 2), (1, 3), (1, 3), (1, 4), (3, 1)]:
        yield Case(size(n, k), random_trellis(rng, n, k))
    for n, k in [(2, 2), (2, 2), (3, 2), (3, 3), (3, 3), (4, 3), (4, 3), (5, 3)]:
        yield Case(f"{size(n, k)}, some scores -inf", sparse_trellis(rng, n, k))
    for n, k in [(2, 2), (3, 2), (3, 2), (4, 3), (4, 3)]:
        tables = tuple(np.where(table < -2, -2.0, -1.0) for table in random_trellis(rng, n, k))
        yield Case(f"{size(n, k)}, with ties", tables, ties=True)
    for n, k in [(2, 2), (3, 3)]:
        tables = tuple(table + 3 for table in random_trellis(rng, n, k))
        yield Case(f"{size(n, k)}, some scores above 0", tables)


def edge(rng: np.random.Generator) -> Iterator[Case]:
    """For decoders: those, and scores below any that a first "best so far" is likely to be."""
    yield from awkward(rng)
    tables = tuple(table - 150 for table in random_trellis(rng, 3, 2))
    yield Case(f"{size(3, 2)}, all scores very low", tables)


def impossible(rng: np.random.Generator) -> Iterator[Case]:
    """Sentences in which no tag can emit one of the words."""
    for n, k in [(1, 2), (3, 2)]:
        tables = random_trellis(rng, n, k)
        tables[2][n // 2] = -np.inf
        yield Case(f"{size(n, k)}, every path impossible", tables, ties=True)


def long(rng: np.random.Generator) -> Iterator[Case]:
    """Too many paths to list; in the last, a probability too small for a float."""
    for n, k in [(7, 4), (11, 4), (120, 3)]:
        start, trans, emit, stop = random_trellis(rng, n, k)
        if n > 100:
            emit = emit - 7
        yield Case(size(n, k), (start, trans, emit, stop))


def together(*generators: Callable[[np.random.Generator], Iterable[Case]]) -> Function:
    """One generator of cases made of several."""
    return lambda rng: [case for generate in generators for case in generate(rng)]


def judge_best_path(score_of: Function = path_score, n_tags: Function | None = None) -> Function:
    """A judge of (path, score) that accepts any best path.

    `score_of(*args, path)` scores a path. `n_tags(args)` is K, by default the length of `start`.
    """

    def judge(args: tuple[Any, ...], got: tuple[Path, float], expected: Any) -> str | None:
        (path, score), best = got, expected[1]
        if problem := not_tags(path, n_tags(args) if n_tags else len(args[0])):
            return problem
        actual = float(score_of(*args, path))
        if not close(actual, best):
            return f"Your path really scores {brief(actual)}, but the best scores {brief(best)}."
        if not close(score, best):
            return (
                f"Your path is a best path. It scores {brief(best)}, but you return {brief(score)}."
            )
        return None

    return judge


def not_tags(path: Path, n_tags: int) -> str | None:
    """Says so if a path holds a number that is no tag."""
    for i, tag in enumerate(path):
        if not 0 <= tag < n_tags:
            return f"path[{i}] is {tag}, but the tags are numbered 0 to {n_tags - 1}."
    return None


Scored = tuple[Path, float]


def ranked_paths(start: Scores, trans: Scores, emit: Scores, stop: Scores, k: int) -> list[Scored]:
    """The k best possible paths, by listing all that the emissions allow."""
    paths = product(*(np.flatnonzero(row > -np.inf).tolist() for row in emit))
    scored = [(list(path), trellis.path_score(start, trans, emit, stop, path)) for path in paths]
    return sorted((pair for pair in scored if pair[1] > -np.inf), key=lambda pair: -pair[1])[:k]
