"""The check for `trigram_viterbi`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hmmlib.aliases import Path, Rng, Scores
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, Symptom
from hmmlib.exercises.ch03_viterbi.decoder_mistakes import then
from hmmlib.exercises.common import trellises as cases
from hmmlib.exercises.common.path_mistakes import BACKWARDS, EXPONENTIAL, PROBABILITY, SWAPPED
from hmmlib.exercises.common.trellises import PATH_AND_SCORE, Scored, judge_best_path, size
from hmmlib.textbook import trigrams


def _trigram_score(trans: Scores, emit: Scores, path: Path) -> float:
    edge = emit.shape[1]
    tags = [edge, edge, *path, edge]
    return float(trans[tags[:-2], tags[1:-1], tags[2:]].sum() + emit[range(len(path)), path].sum())


def _trigram_ordinary(rng: Rng) -> Iterator[Case]:
    for n, k in [(2, 2)] * 2 + [(3, 2)] * 4 + [(4, 2)] * 3 + [(3, 3), (4, 3), (5, 3), (6, 3)]:
        yield Case(size(n, k), (cases.scores(rng, k + 1, k + 1, k + 1), cases.scores(rng, n, k)))


def _trigram_edge(rng: Rng) -> Iterator[Case]:
    def tables(n: int, k: int) -> tuple[Scores, Scores]:
        return cases.scores(rng, k + 1, k + 1, k + 1), cases.scores(rng, n, k)

    for n, k in [(1, 1), (1, 2), (1, 2), (1, 3), (3, 1)]:
        yield Case(size(n, k), tables(n, k))
    for n, k in [(2, 2), (3, 2), (4, 3), (5, 3)]:
        trans, emit = tables(n, k)
        while True:
            sparse = [np.where(rng.random(t.shape) < 0.3, -np.inf, t) for t in (trans, emit)]
            if trigrams.trigram_viterbi(*sparse)[1] > -np.inf:
                break
        yield Case(f"{size(n, k)}, some scores -inf", tuple(sparse))
        tied = tuple(np.where(table < -2, -2.0, -1.0) for table in (trans, emit))
        yield Case(f"{size(n, k)}, with ties", tied, ties=True)
    for n, k in [(8, 3), (14, 3), (120, 2)]:
        trans, emit = tables(n, k)
        if n > 100:
            emit = emit - 7  # every path's probability is then too small for a float
        yield Case(size(n, k), (trans, emit))


def _trigram_with_free(*where: Any) -> Function:
    def solve(trans: Scores, emit: Scores) -> Scored:
        trans[where] = 0
        return trigrams.trigram_viterbi(trans, emit)

    return lambda trans, emit: solve(trans.copy(), emit)


def _one_history_per_tag(trans: Scores, emit: Scores) -> Scored:
    edge = emit.shape[1]
    kept = [(0.0, [edge, edge])]
    for row in emit:
        kept = [
            max((score + trans[p[-2], p[-1], t] + row[t], [*p, t]) for score, p in kept)
            for t in range(edge)
        ]
    score, path = max((score + trans[p[-2], p[-1], edge], p) for score, p in kept)
    return path[2:], float(score)


TRIGRAM_VITERBI = Exercise(
    "trigram_viterbi",
    trigrams.trigram_viterbi,
    {"trans": ("two back", "from", "to"), "emit": ("word", "tag")},
    PATH_AND_SCORE,
    {"ordinary": _trigram_ordinary, "edge": _trigram_edge},
    [
        Mistake(
            "stop scores left out",
            _trigram_with_free(..., -1),
            "Your answer is what comes out when the step to STOP is left out. "
            "After the last word comes trans[r, s, K].",
        ),
        Mistake(
            "start scores left out",
            _trigram_with_free(-1, -1),
            "Your answer is what comes out when the first step, trans[K, K, t], is left out.",
        ),
        Mistake(
            "history swapped",
            lambda trans, emit: trigrams.trigram_viterbi(trans.transpose(1, 0, 2), emit),
            "Your answer is what comes out when the two earlier tags change places. "
            "trans is indexed [two back, previous, next].",
        ),
        Mistake(
            "one history for each tag",
            _one_history_per_tag,
            "You keep one best path for each last tag. The next step depends on the last two "
            "tags, so a path may be dropped only for a better one that ends in the same pair.",
        ),
        Mistake(
            "path reversed",
            then(lambda path, score: (path[::-1], score), trigrams.trigram_viterbi),
            BACKWARDS,
        ),
        Symptom(
            "START returned as a tag",
            lambda args, got, expected: args[1].shape[1] in got[0],
            "Your path holds the edge, number K. It is only padding: no word can have it as a tag.",
        ),
        PROBABILITY,
        SWAPPED,
    ],
    judge=judge_best_path(_trigram_score, lambda args: args[1].shape[1]),
    hint="Score the expected path by hand, from trans[K, K, y₀] to trans[…, …, K].",
    too_slow=EXPONENTIAL,
)

EXERCISES = [TRIGRAM_VITERBI]
