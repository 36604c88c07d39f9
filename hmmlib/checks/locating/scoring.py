"""How close the result of an edited copy comes to being right."""

from contextlib import suppress
from typing import Any, NamedTuple

from hmmlib.checks.compare import leaves, same_leaf
from hmmlib.checks.diagnosis import expected_of, fault, trusted_attempt
from hmmlib.checks.exercise import Case, Exercise, Mistake, PerCase
from hmmlib.checks.supervision import Attempt

KNOWN_MISTAKE = 0.6  # the gain of a copy that has only one known mistake left

_sizes = PerCase[int]()
_mistaken = PerCase[list[tuple[str, list[Any]]]]()  # each known mistake, and its result's leaves


class Score(NamedTuple):
    passes: bool = False
    right: frozenset[int] = frozenset()  # which of the result's numbers and strings are
    size: int = 1  # how many it should have
    mistake: str = ""  # the known one that gives just this result
    steps: int = 0  # what it cost to find this out

    def improves_on(self, before: "Score") -> bool:
        return self.passes or self.right > before.right or self.mistake not in ("", before.mistake)

    def gain_on(self, before: "Score") -> float:
        """The share of what was wrong that is now right. It is negative if less is right."""
        if before.passes or self.passes:
            return self.passes - before.passes
        gain = (len(self.right) - len(before.right)) / max(self.size - len(before.right), 1)
        return max(gain, KNOWN_MISTAKE) if self.mistake and not before.mistake else gain


class Scorer:
    def __init__(self, exercise: Exercise) -> None:
        self.exercise = exercise
        self.scores: dict[tuple[int, str], Score] = {}  # most edits give a result seen before

    def score(self, case: Case, value: Any, failed: bool) -> Score:
        if failed:
            return Score()
        found = leaves(value)
        key = id(case), repr((found, _outline(value)))
        if key in self.scores:
            return self.scores[key]._replace(steps=len(found))
        self.scores[key] = self._score(case, value)
        return self.scores[key]

    def size_of(self, case: Case) -> int:
        return _sizes.get(case, lambda: len(leaves(case.args)))

    def _score(self, case: Case, value: Any) -> Score:
        expected, passes = expected_of(self.exercise, case), False
        with suppress(Exception):  # an edit can make a result of any form
            passes = fault(self.exercise, case, Attempt(value), expected) is None
        mine, right = self._leaves(case, value), self._leaves(case, expected)
        steps = 80 + 2 * len(right)
        if passes or len(mine) != len(right):
            return Score(passes, size=len(right), steps=steps)
        same = frozenset(i for i, pair in enumerate(zip(mine, right)) if same_leaf(*pair))
        return Score(False, same, len(right), self._mistake(case, mine), steps)

    def _mistake(self, case: Case, mine: list[Any]) -> str:
        """Whole numbers and strings agree too often by chance to count."""
        if not any(isinstance(leaf, float) and leaf % 1 for leaf in mine):
            return ""
        for name, theirs in _mistaken.get(case, lambda: self._results_of_mistakes(case)):
            if len(mine) == len(theirs) and all(map(same_leaf, mine, theirs)):
                return name
        return ""

    def _results_of_mistakes(self, case: Case) -> list[tuple[str, list[Any]]]:
        exercise = self.exercise
        return [
            (one.name, self._leaves(case, trusted_attempt(exercise, one.function, case).value))
            for one in exercise.mistakes
            if isinstance(one, Mistake) and self.size_of(case) < 100
        ]

    def _leaves(self, case: Case, value: Any) -> list[Any]:
        with suppress(Exception):
            return leaves(self.exercise.returns.read(value, expected_of(self.exercise, case)))
        return []


def _outline(value: Any) -> Any:
    """A value's types and shapes, without its contents."""
    if isinstance(value, dict):
        return "dict", [_outline(item) for item in value.values()]
    if isinstance(value, list | tuple):
        return type(value).__name__, [_outline(item) for item in value]
    return getattr(value, "shape", None) or (len(value) if isinstance(value, set) else None)
