"""Deciding whether an attempt is wrong, and which misconception it shows."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any

import numpy as np

from hmmlib.checks.attempt import attempt, attempts
from hmmlib.checks.compare import difference, leaves, plain, same_leaf
from hmmlib.checks.exercise import Case, Exercise, Function, Mistake, PerCase, Symptom
from hmmlib.checks.limits import OutOfTime
from hmmlib.checks.outputs import Malformed, Several
from hmmlib.checks.supervision import Attempt, Delegated

FATAL = (OutOfTime, MemoryError, Delegated, NotImplementedError)
MAX_VERDICTS = 100  # that are remembered for one case

_attempts = PerCase[dict[Function, Attempt]]()  # of the exercise's own functions
_verdicts = PerCase[dict[str, str | None]]()  # by the key of a result, since many students give it
_untied = PerCase[list[Case]]()


def trusted_attempt(exercise: Exercise, function: Function, case: Case) -> Attempt:
    """What one of the exercise's own functions does on a case. It is worked out only once."""
    known = _attempts.get(case, dict)
    if function not in known:
        result = attempt(exercise, function, case.args, trusted=True)
        if function is exercise.reference and result.error is not None:
            return result  # a failure of ours is not to be remembered for the next learner
        known[function] = result
    return known[function]


def expected_of(exercise: Exercise, case: Case) -> Any:
    """The reference's answer."""
    result = trusted_attempt(exercise, exercise.reference, case)
    if result.error is not None:
        raise RuntimeError(
            f"the reference for {exercise.id} failed on {case.about}"
        ) from result.error
    return result.value


def fault(exercise: Exercise, case: Case, result: Attempt, expected: Any) -> str | None:
    """What is wrong with an attempt, in a sentence, or None if nothing is."""
    if result.error is not None:
        return f"Your code raised {type(result.error).__name__}."
    if result.value is None and expected is not None:
        return "Your function returned None. Does every way through it end in `return`?"
    if result.changed:
        return (
            f"Your function changed its argument `{result.changed}`, which the caller still needs. "
            "Work on a copy. (`b = a` does not make one, and nor does a slice of an array.)"
        )
    known = _verdicts.get(case, dict)
    if result.key in known:
        return known[result.key]
    problem = _wrong_value(exercise, case, result.value, expected)
    if result.key and len(known) < MAX_VERDICTS:
        known[result.key] = problem
    return problem


def _wrong_value(exercise: Exercise, case: Case, value: Any, expected: Any) -> str | None:
    try:
        got = exercise.returns.read(value, expected)
    except Malformed as error:
        return str(error)
    wanted = exercise.returns.read(expected, expected)
    if exercise.judge is not None:
        return exercise.judge(case.args, got, wanted)
    return exercise.returns.difference(got, wanted)


class Behaviour:
    """An answer's attempt at a case that it fails, and at the `probes`: some ordinary cases."""

    def __init__(
        self,
        exercise: Exercise,
        function: Function,
        case: Case,
        result: Attempt,
        probes: Sequence[Case],
    ) -> None:
        self.exercise, self.case, self.result, self.probes = exercise, case, result, probes
        self._coming, self._done = attempts(exercise, function, probes), list[Attempt]()

    def probed(self) -> Iterator[tuple[Case, Attempt]]:
        """Each probe is run once at most, and none after one that takes too long."""
        for i, probe in enumerate(self.probes):
            if i == len(self._done):
                if i and isinstance(self._done[-1].error, FATAL):
                    return
                self._done.append(next(self._coming))
            yield probe, self._done[i]

    def passes(self, case: Case, result: Attempt) -> bool:
        return fault(self.exercise, case, result, expected_of(self.exercise, case)) is None

    def misconception(self) -> Mistake | Symptom | None:
        """The known mistake, or pair of mistakes, that explains the failure."""
        if isinstance(self.result.error, FATAL) or self.result.changed:
            return None
        mistakes = [one for one in self.exercise.mistakes if isinstance(one, Mistake)]
        symptoms = [one for one in self.exercise.mistakes if isinstance(one, Symptom)]
        return (
            next(filter(self._makes, mistakes), None)
            or next(filter(self._shows, symptoms), None)
            or next(filter(self._makes, self._pairs(mistakes)), None)
        )

    def _makes(self, mistake: Mistake) -> bool:
        """One coincidence is not enough: it must behave like the mistake on every probe too."""
        theirs = trusted_attempt(self.exercise, mistake.function, self.case)
        if self.passes(self.case, theirs):
            return False
        shown = self._agrees(mistake, self.case, self.result)
        if not (shown or self.case.ties):
            return False
        for probe, yours in self.probed():
            if not self._agrees(mistake, probe, yours):
                return False
            shown = shown or not self.passes(probe, yours)
        return shown

    def _agrees(self, mistake: Mistake, case: Case, yours: Attempt) -> bool:
        exercise, expected = self.exercise, expected_of(self.exercise, case)
        theirs = trusted_attempt(exercise, mistake.function, case)
        if _alike(exercise, yours, theirs, expected):
            return True
        if exercise.judge is None or exercise.drive or yours.error or theirs.error:
            return False
        if mistake.misreads:  # is it another right answer to the input as it was misread?
            return (
                fault(exercise, Case("", mistake.misreads(*case.args)), yours, theirs.value) is None
            )
        if not _share_a_score(yours.value, theirs.value):
            return False
        untied = _untied.get(
            case, lambda: [Case("", _with_ties_broken(case.args, seed)) for seed in range(4)]
        )
        others = (trusted_attempt(exercise, mistake.function, one) for one in untied)
        return any(_alike(exercise, yours, other, expected) for other in others)

    def _shows(self, symptom: Symptom) -> bool:
        """It must show here and, if ordinary cases fail too, on most of those."""

        def shows(case: Case, result: Attempt) -> bool:
            try:
                expected = expected_of(self.exercise, case)
                return bool(symptom.shows(case.args, result.error or result.value, expected))
            except Exception:  # the result is not even of the kind that this symptom is about
                return False

        if not shows(self.case, self.result):
            return False
        if self.exercise.drive or not any(self.case is probe for probe in self.probes):
            return True
        failures = [shows(*pair) for pair in self.probed() if not self.passes(*pair)]
        return 4 * sum(failures) >= 3 * len(failures)

    def _pairs(self, mistakes: list[Mistake]) -> Iterator[Mistake]:
        """Each misreading of the input together with each other mistake; and then two mistakes
        that spoil different parts of the result."""
        if self.exercise.drive or self.case.ties:
            return
        for first, second in permutations(mistakes, 2):
            if first.misreads and first.name != second.name:
                yield _both(first, second, _after_misreading(first.misreads, second.function))
        if isinstance(returns := self.exercise.returns, Several) and not self.exercise.judge:
            for first, second in combinations(filter(self._explains_a_part, mistakes), 2):
                reference = self.exercise.reference
                merged = _merged(returns, reference, first.function, second.function)
                if first.name != second.name:
                    yield _both(first, second, merged)

    def _explains_a_part(self, mistake: Mistake) -> bool:
        returns: Any = self.exercise.returns
        expected = expected_of(self.exercise, self.case)
        theirs = trusted_attempt(self.exercise, mistake.function, self.case).value
        try:
            values = [returns.read(one, expected) for one in (self.result.value, theirs, expected)]
        except Malformed:
            return False
        return any(
            part.difference(other, right) and not part.difference(yours, other)
            for part, yours, other, right in zip(returns.parts, *values)
        )


def misconception(
    exercise: Exercise,
    function: Function,
    case: Case,
    result: Attempt,
    expected: Any,
    probes: Sequence[Case],
) -> Mistake | Symptom | None:
    """The known mistake that explains a failure, if the `probes` bear it out."""
    return Behaviour(exercise, function, case, result, probes).misconception()


def _both(first: Mistake, second: Mistake, function: Function) -> Mistake:
    """A pair goes by the name of its first."""
    opening = "There are two mistakes. Read each note as if the other were already mended."
    return Mistake(first.name, function, f"{opening} (1) {first.says} (2) {second.says}")


@cache
def _after_misreading(misreads: Function, solve: Function) -> Function:
    return lambda *args: solve(*misreads(*args))


@cache
def _merged(returns: Several, reference: Function, first: Function, second: Function) -> Function:
    """Each part of the result from whichever mistake spoils it. Both must not spoil one."""

    def solve(*args: Any) -> list[Any]:
        right = reference(*args)
        results = [returns.read(value, right) for value in (first(*args), second(*args), right)]
        merged = []
        for part, one, other, wanted in zip(returns.parts, *results):
            spoilt = [value for value in (one, other) if part.difference(value, wanted)]
            [value] = spoilt or [wanted]
            merged.append(value)
        return merged

    return solve


def _share_a_score(one: Any, other: Any) -> bool:
    """Results that differ only in how a tie was broken have the same scores."""
    scores = ([x for x in leaves(plain(value)) if isinstance(x, float)] for value in (one, other))
    pairs = list(zip(*scores))
    return bool(pairs) and same_leaf(*pairs[0])


def _with_ties_broken(args: tuple[Any, ...], seed: int) -> tuple[Any, ...]:
    """The same input, with its tables of scores nudged by far less than any tolerance."""
    rng = np.random.default_rng(seed)

    def nudged(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.kind == "f":
            return value + 1e-10 * rng.random(value.shape) * (value != 0)
        return value._make(map(nudged, value)) if hasattr(value, "_make") else value

    return tuple(map(nudged, args))


def _alike(exercise: Exercise, one: Attempt, other: Attempt, expected: Any) -> bool:
    if one.error is not None or other.error is not None:
        return type(one.error).__name__ == type(other.error).__name__
    try:
        values = [exercise.returns.read(result.value, expected) for result in (one, other)]
    except Malformed:
        return difference(plain(one.value), plain(other.value), "") is None
    return exercise.returns.difference(*values) is None
