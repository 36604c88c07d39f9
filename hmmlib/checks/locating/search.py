"""Looking for one small edit, or two, after which a learner's function passes every case."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from hmmlib.checks.attempt import Remote, attempt
from hmmlib.checks.exercise import Case, Exercise, Function
from hmmlib.checks.locating.copies import run_copies
from hmmlib.checks.locating.edits import Edit
from hmmlib.checks.locating.expression_edits import ExpressionEdits
from hmmlib.checks.locating.scoring import Score, Scorer
from hmmlib.checks.locating.statement_edits import StatementEdits
from hmmlib.checks.locating.watching import Place

# Work is counted in steps of a microsecond or two, and not timed, so that a search is repeatable.
RUN_STEPS, CHARACTER_STEPS, EDIT_STEPS = 70, 0.25, 5
BATCH = 48  # this many edits are sent to be scored at once
LIKELY = 2  # edits up to this rank are tried first
SECONDS = 6.0  # of this process's processor time, in case the steps have been counted too low
Texts = tuple[str, ...]


class Change(NamedTuple):
    """An edit of one of the functions."""

    function: int
    edit: Edit

    @property
    def places(self) -> list[Place]:
        return [(self.function, line) for line in self.edit.lines]


@dataclass(eq=False)
class Candidate:
    """The functions after some changes. `gain` is the share of what was wrong that is now right."""

    changes: tuple[Change, ...]
    before: Texts  # these are the functions' texts before the last change
    gain: float = 0.0

    @cached_property
    def texts(self) -> Texts:
        if not self.changes:
            return self.before
        at, edit = self.changes[-1]
        return (*self.before[:at], edit.applied(self.before[at]), *self.before[at + 1 :])


class _Spent(Exception):
    """The search has done as much as it may."""


def where_it_is(
    exercise: Exercise, function: Function, helper: Function, *args: Any, seconds: float = 1.0
) -> Any:
    """`helper(function, *args)`, supervised, in the function's process. None if that fails."""

    def drive(function: Function) -> Any:
        if isinstance(function, Remote):
            return function._there(helper, function, *args)
        return helper(function, *args)

    return attempt(replace(exercise, drive=drive, seconds=seconds), function, ()).value


class Search:
    """`cases` are those that a right answer passes, and the first of them is one that failed.

    Afterwards, every case passes with each of the `fixes`, and `improvements` are single edits
    after which more is right, unless `only_fixes` are wanted.
    """

    def __init__(
        self,
        exercise: Exercise,
        function: Function,
        texts: Texts,
        cases: Sequence[Case],
        seen: Mapping[str, Any],
        steps: float,
        only_fixes: bool,
    ) -> None:
        self.only_fixes = only_fixes
        self.exercise, self.function, self.seen, self.steps = exercise, function, seen, steps
        self.start, self.cases = Candidate((), texts), list(cases)
        self.hardest_first = self.cases[1:] + self.cases[:1]
        self.scorer, self.deadline = Scorer(exercise), time.process_time() + SECONDS
        self.most_steps: dict[int, int] = {}  # each case has its own limit on steps
        self.before: list[tuple[Case, Score]] = []  # how the answer does on a few cases
        self.fixes: list[Candidate] = []
        self.improvements: list[Candidate] = []

    def run(self) -> "Search":
        try:
            few = [case for i, case in enumerate(self.cases) if not i or not case.ties]
            few = few[: 1 if self.only_fixes else 9]
            self.before = list(zip(few, self._scores([(self.start, case) for case in few])))
            # A copy that passes lacks whatever makes the answer fail, so there is nothing to find.
            if not self.before[0][1].passes:
                self._widen()
        except _Spent:
            pass
        return self

    def _widen(self) -> None:
        """Likely edits; second edits after the best of those; and then the same with the rest."""
        singles, followed = self._neighbours(self.start), list[Candidate]()
        for lowest, highest in [(-1, LIKELY), (LIKELY + 1, 9)]:
            wave = [one for rank, one in singles if lowest <= rank <= highest]
            promising = {place for one in self.improvements for place in one.changes[0].places}
            wave.sort(key=lambda one: promising.isdisjoint(one.changes[0].places))
            self._sift(wave, self.start)
            best = sorted(self.improvements, key=lambda one: -one.gain)[:2]
            for first in (one for one in best if one not in followed and not self.fixes):
                followed.append(first)
                self._sift([one for rank, one in self._neighbours(first) if rank <= highest], first)
            if self.fixes:
                return

    def _neighbours(self, base: Candidate) -> list[tuple[int, Candidate]]:
        """Each further edit with its rank, likeliest first. A line that never ran ranks later."""
        ranked = []
        for i, text in enumerate(base.texts):
            editors = (
                kind(text, self.seen["kinds"][i]) for kind in (ExpressionEdits, StatementEdits)
            )
            found = [edit for editor in editors for edit in editor.edits()] if text else []
            edits = {edit[1:4]: edit for edit in sorted(found, key=lambda edit: -edit.rank)}
            for change in (Change(i, edit) for edit in sorted(edits.values())):
                idle = self.seen["ran"].isdisjoint(change.places)
                candidate = Candidate((*base.changes, change), base.texts)
                ranked.append((change.edit.rank + idle, candidate))
        self.steps -= EDIT_STEPS * len(ranked)
        return sorted(ranked, key=lambda pair: pair[0])

    def _sift(self, candidates: list[Candidate], base: Candidate) -> None:
        """Try candidates on a case that `base` fails, and look further into those that help."""
        case, before = self._first_failure(base)
        for batch in self._batches(candidates):
            for one, score in zip(batch, self._scores([(one, case) for one in batch])):
                if score.passes and self._passes_all(one):
                    self.fixes.append(one)
                elif not (base.changes or self.fixes or self.only_fixes) and score.improves_on(
                    before
                ):
                    one.gain = self._gain(one)
                    if one.gain > 0:
                        self.improvements.append(one)

    def _batches(self, candidates: list[Candidate]) -> Iterator[list[Candidate]]:
        """Once there is a fix, only edits that are about as likely, on other lines, are tried."""
        for first in range(0, len(candidates), BATCH):
            batch = candidates[first : first + BATCH]
            if self.fixes:
                found = [fix.changes[-1].places for fix in self.fixes]
                rank = self.fixes[0].changes[-1].edit.rank
                batch = [one for one in batch if one.changes[-1].edit.rank <= rank]
                batch = [one for one in batch if one.changes[-1].places not in found]
            self.steps -= CHARACTER_STEPS * sum(len(o.texts[o.changes[-1][0]]) for o in batch)
            yield batch

    def _first_failure(self, base: Candidate) -> tuple[Case, Score]:
        for case in self.cases:
            [score] = self._scores([(base, case)])
            if not score.passes:
                return case, score
        raise _Spent

    def _passes_all(self, one: Candidate) -> bool:
        """A few cases at a time. One that trips up an edit is tried first on the next."""
        cases = self.hardest_first
        for first, last in [(0, 2), (2, 8), (8, 24), (24, None)]:
            group = cases[first:last]
            for case, score in zip(group, self._scores([(one, case) for case in group], first > 0)):
                if not score.passes:
                    self.hardest_first = [case, *(other for other in cases if other is not case)]
                    return False
        return True

    def _gain(self, one: Candidate) -> float:
        """Its mean gain on a few cases that failed, or 0 if it makes any case worse."""
        failed = [pair for pair in self.before if not pair[1].passes][:5]
        passed = [pair for pair in self.before if pair[1].passes][:3]
        scores = self._scores([(one, case) for case, _ in failed + passed])
        gains = [score.gain_on(before) for score, (_, before) in zip(scores, failed + passed)]
        return sum(gains) / len(failed) if min(gains) >= 0 else 0.0

    def _scores(
        self, runs: list[tuple[Candidate, Case]], is_finishing: bool = False
    ) -> list[Score]:
        """A candidate that is nearly proved right is seen through, even if the steps are spent."""
        if (self.steps < 0 and not is_finishing) or time.process_time() > self.deadline:
            raise _Spent
        requests = [(list(one.texts), case.args, self._most_steps(case)) for one, case in runs]
        replies = where_it_is(self.exercise, self.function, run_copies, requests) if runs else []
        if replies is None:  # some edit made a call that no count of steps could stop
            self.steps -= 500_000
            replies = [(None, True, 0)] * len(runs)
        scores = []
        for (one, case), (value, failed, steps) in zip(runs, replies, strict=True):
            if one is self.start and not failed:
                self.most_steps[id(case)] = 4 * steps + 2000
            scores.append(self.scorer.score(case, value, failed))
            self.steps -= RUN_STEPS + max(steps, 0) + scores[-1].steps
        return scores

    def _most_steps(self, case: Case) -> int:
        return self.most_steps.get(id(case)) or 3000 + 150 * self.scorer.size_of(case)
