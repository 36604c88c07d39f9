"""The check for `sample_path`.

A sampler is called many times, and each path's share of the draws is held to its probability.
By Chernoff's bound, a right sampler gives a share q to a path of probability p, with
draws · KL(q ‖ p) above SURPRISE, at most 2 exp(-SURPRISE) of the time. A whole check has fewer
than 200 possible paths, so it fails a right answer less than once in five million runs.
"""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from hmmlib.aliases import Floats, Path, Rng, Scores
from hmmlib.checks.attempt import call_each
from hmmlib.checks.compare import brief, plain
from hmmlib.checks.exercise import Case, Exercise, Function, Symptom
from hmmlib.checks.outputs import Malformed, TagPath, Value
from hmmlib.exercises.common import trellises as cases
from hmmlib.exercises.common.path_mistakes import EXPONENTIAL
from hmmlib.exercises.common.trellises import INPUTS, Trellis, not_tags, ranked_paths, size
from hmmlib.textbook import trellis

Tags = tuple[int, ...]
Law = Callable[[Tags], float]  # the probability with which a sampler draws each path

SURPRISE = 22.0
WORDS_DRAWN = 360  # each case draws this many words, so a longer sentence is drawn fewer times
REPEATS = 6  # this many draws are made again from the same generator


def _posterior(tables: Trellis) -> dict[Tags, float]:
    """Each possible path's probability, best first, by listing them."""
    return _enumerated(tuple(np.asarray(table, dtype=float).tobytes() for table in tables))


@lru_cache(maxsize=16)
def _enumerated(packed: tuple[bytes, ...]) -> dict[Tags, float]:
    start, trans, emit, stop = (np.frombuffer(table) for table in packed)
    k = len(start)
    scored = ranked_paths(start, trans.reshape(k, k), emit.reshape(-1, k), stop, sys.maxsize)
    log_z = trellis.logsumexp([score for _, score in scored])
    return {tuple(path): math.exp(score - log_z) for path, score in scored}


def draw_from_list(start: Scores, trans: Scores, emit: Scores, stop: Scores, rng: Rng) -> Path:
    """One path from the posterior, by listing all that are possible."""
    chances = _posterior((start, trans, emit, stop))
    point = rng.random()
    for path in chances:
        point -= chances[path]
        if point < 0:
            break
    return list(path)


@dataclass(repr=False)
class Draws:
    """What a sampler returned on one trellis, and whether the same generator repeats it."""

    tables: Trellis
    paths: list[Any]
    repeatable: bool

    def __repr__(self) -> str:
        return f"{brief(self.paths[:3])[:-1]}, ...] from {len(self.paths)} calls"

    def tally(self) -> Counter[Tags]:
        return Counter(tuple(map(int, path)) for path in self.paths)

    def surprise(self, path: Tags, count: int, law: Law) -> float:
        """draws · KL(the path's share ‖ its probability)."""
        n, p = len(self.paths), min(law(path), 1.0)
        sides = [(count, n * p), (n - count, n * (1 - p))]
        return sum(
            seen * math.log(seen / due) if due > 0 else math.inf for seen, due in sides if seen
        )


def _draw_many(sample: Function, *args: Any) -> Draws:
    tables, rng = args[:4], args[4]

    def draws(generator: Rng, n: int) -> list[Any]:
        return plain(call_each(sample, [()] * n, *tables, generator))

    again = draws(deepcopy(rng), REPEATS)
    paths = draws(rng, WORDS_DRAWN // len(tables[2]))
    return Draws(tables, paths, paths[:REPEATS] == again)


class _Sample(Value):
    def _convert(self, value: Draws, expected: Draws) -> Draws:
        for path in {repr(path): path for path in value.paths}.values():
            tags = TagPath("path").read(path, expected.paths[0])
            if problem := not_tags(tags, len(expected.tables[0])):
                raise Malformed(problem)
        return value

    def difference(self, got: Draws, expected: Draws) -> str | None:
        if not got.repeatable:
            return "Given two generators in the same state, your function drew different paths."
        exact, tally = _posterior(expected.tables), got.tally()
        for path in tally:
            if path not in exact:
                return f"You drew the path {brief(list(path))}, which is impossible."
        surprise, path = max((got.surprise(p, tally[p], exact.__getitem__), p) for p in exact)
        if surprise <= SURPRISE:
            return None
        return (
            f"In {len(got.paths)} calls you drew {brief(list(path))} {tally[path]} times, where "
            f"about {len(got.paths) * exact[path]:.0f} are expected. Chance cannot explain that."
        )

    def show(self, got: Draws, expected: Draws) -> list[str]:
        exact, tally, n = _posterior(expected.tables), got.tally(), len(got.paths)
        paths = sorted({*exact, *tally}, key=lambda p: -max(exact.get(p, 0), tally[p] / n))
        rows = [f"{tally[p] / n:10.3f}  {exact.get(p, 0):11.3f}  {brief(list(p))}" for p in paths]
        if len(rows) > 8:
            rows = [*rows[:8], "…"]
        return ["your share  probability  path", *rows]


def _case(rng: Rng, tables: Trellis, remark: str = "") -> Case:
    about = ", ".join(filter(None, [size(*tables[2].shape), remark]))
    return Case(about, (*tables, np.random.default_rng(rng.integers(1 << 32))))


def _nearly_level(rng: Rng, n: int, k: int) -> Trellis:
    """Scores close to 0, for a case to build one strong effect on."""
    start, trans, emit, stop = ((t / 20).round(2) for t in cases.random_trellis(rng, n, k))
    return start, trans, emit, stop


def _ordinary(rng: Rng) -> Iterator[Case]:
    """Few draws show only large errors, so each of the first cases exaggerates one thing."""
    start, trans, emit, stop = _nearly_level(rng, 2, 2)
    sticky = trans - 6 * np.eye(2)[::-1]
    yield _case(rng, (start, sticky, emit, stop))  # neighbours agree
    yield _case(rng, (start - [0, 3], trans, emit, stop))  # the start matters
    yield _case(rng, (start, sticky, emit - [[0, 0], [0, 2]], stop - [4, 0]))  # STOP overrules
    start, trans, emit, stop = _nearly_level(rng, 3, 3)
    emit[-1, 1:] -= 4
    cycle = np.roll(np.eye(3), 1, axis=1)
    yield _case(rng, (start, trans - 4 * (1 - cycle), emit, stop))  # the last word settles all
    yield _case(rng, cases.random_trellis(rng, 3, 2))
    start, trans, emit, stop = _nearly_level(rng, 2, 2)
    balanced = start - [0, 4], trans - 4 * np.eye(2)[::-1], emit, stop - [4, 0]
    yield _case(rng, balanced)  # three paths are level, unless something is counted twice


def _edge(rng: Rng) -> Iterator[Case]:
    yield _case(rng, cases.random_trellis(rng, 1, 3))
    yield _case(rng, cases.sparse_trellis(rng, 4, 3), "some scores -inf")
    start, trans, emit, stop = _nearly_level(rng, 3, 5)
    trans[0, 1:] = trans[1:, 0] = emit[-1, 2:] = -np.inf
    start[0] += 1.5
    yield _case(rng, (start, trans, emit, stop), "one good path against many fair ones")
    start, trans, emit, stop = cases.random_trellis(rng, 40, 3)
    for i in rng.permutation(40)[2:]:
        emit[i, np.arange(3) != rng.integers(3)] = -np.inf
    yield _case(rng, (start, trans, emit - 20, stop), "all scores very low")


def _shares(scores: Scores) -> Floats:
    return np.nan_to_num(np.exp(scores - trellis.logsumexp(scores)))


def _exact(*tables: Any) -> Law:
    return lambda path: _posterior(tables).get(path, 0.0)


def _right_to_left(table: Scores, trans: Scores, stop: Scores) -> Law:
    def law(path: Tags) -> float:
        onward = [*(trans[:, t] for t in path[1:]), stop]
        return math.prod(_shares(row + step)[t] for row, step, t in zip(table, onward, path))

    return law


def _left_to_right(start: Scores, trans: Scores, emit: Scores) -> Law:
    def law(path: Tags) -> float:
        inward = [start, *(trans[s] for s in path[:-1])]
        return math.prod(_shares(row + step)[t] for row, step, t in zip(emit, inward, path))

    return law


def _wrong_laws(start: Scores, trans: Scores, emit: Scores, stop: Scores) -> list[tuple[str, Law]]:
    tables = start, trans, emit, stop
    alpha, gamma = trellis.forward(*tables)[0], trellis.posteriors(*tables)[0]
    delta = trellis.viterbi_table(start, trans, emit)[0]
    return [
        ("tags drawn independently", lambda path: gamma[range(len(path)), path].prod()),
        ("no look ahead", _left_to_right(start, trans, emit)),
        ("no look ahead", _left_to_right(start, trans, np.vstack([emit[:-1], emit[-1] + stop]))),
        ("stop scores left out", _exact(start, trans, emit, np.zeros_like(stop))),
        ("start scores left out", _exact(np.zeros_like(start), trans, emit, stop)),
        ("transitions transposed", _right_to_left(alpha, trans.T, stop)),
        ("max in place of sum", _right_to_left(delta, trans, stop)),
        ("path reversed", lambda path: _exact(*tables)(path[::-1])),
    ]


def _explanations(draws: Draws) -> set[str]:
    """The known mistakes that could well have given these draws."""
    tally = draws.tally()
    with np.errstate(invalid="ignore"):
        return {
            name
            for name, law in _wrong_laws(*draws.tables)
            if all(draws.surprise(path, count, law) < 6 for path, count in tally.items())
        }


def _looks_like(name: str, says: str) -> Symptom:
    return Symptom(name, lambda args, got, expected: _explanations(got) == {name}, says)


SAMPLE_PATH = Exercise(
    "sample_path",
    draw_from_list,
    {**INPUTS, "rng": ()},
    _Sample("the draws"),
    {"ordinary": _ordinary, "edge": _edge},
    [
        Symptom(
            "rng not used",
            lambda args, got, expected: not got.repeatable,
            "Take all your random numbers from `rng`, and none from `np.random` or `random`.",
        ),
        Symptom(
            "always the same path",
            lambda args, got, expected: len(got.tally()) == 1 and len(expected.tally()) > 1,
            "Every call gives the same path. Are you taking the best tag where you should draw "
            "one, or making a new generator with a fixed seed?",
        ),
        Symptom(
            "underflow",
            lambda args, got, expected: (
                isinstance(got, ValueError) and "NaN" in str(got) and args[2].max() < -20
            ),
            "These scores are so low that exp turns them all into 0, and 0 / 0 is NaN. "
            "Normalise in log space, and call exp last.",
        ),
        _looks_like(
            "tags drawn independently",
            "Your draws look as if each word's tag were drawn on its own. A path hangs together: "
            "once you have drawn one tag, the chances for its neighbour change.",
        ),
        _looks_like(
            "no look ahead",
            "Your draws look as if each tag depended only on the tag before and its own word. "
            "The later words and STOP must have their say, even about the first tag.",
        ),
        _looks_like("stop scores left out", "Your draws look as if the stop scores were left out."),
        _looks_like(
            "start scores left out", "Your draws look as if the start scores were left out."
        ),
        _looks_like(
            "transitions transposed",
            "Your draws look as if trans were read backwards. "
            "It is indexed [previous, next], whichever way you walk.",
        ),
        _looks_like(
            "max in place of sum",
            "Your draws look as if each cell were weighed by its best path. Many fair paths can "
            "outweigh one good one: which table adds them up?",
        ),
        _looks_like("path reversed", "Your draws look like right ones from last word to first."),
    ],
    drive=_draw_many,
    hint="Multiply the probabilities of your n choices for one path. "
    "Does all cancel, but for exp(score) / Z?",
    too_slow=EXPONENTIAL,
)

EXERCISES = [SAMPLE_PATH]
