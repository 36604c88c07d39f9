"""From what a search and a watched run show, to the lines that a failed check points at.

The evidence is taken strongest first. With none that is good enough, there is no pointer.
"""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hmmlib.checks.compare import ABSOLUTE, RELATIVE
from hmmlib.checks.diagnosis import expected_of
from hmmlib.checks.exercise import Case, Exercise, Function
from hmmlib.checks.locating.copies import sources_of
from hmmlib.checks.locating.search import Candidate, Search, where_it_is
from hmmlib.checks.locating.watching import Place, watch
from hmmlib.checks.outputs import Malformed
from hmmlib.checks.supervision import Attempt

SWITCH = "HMMLIB_LOCATE"
STEPS, STEPS_IF_NAMED = 1_000_000, 80_000  # a mistake that has a name needs less explaining
MAX_LINES, CONVINCING = 3, 0.5  # the least gain that an improvement must have
_pointers: dict[Any, "Pointer | None"] = {}  # each graded cell of an exercise asks again


class Source(NamedTuple):
    """One of the learner's functions."""

    text: str
    first: int  # the number of its first line, in its cell or file
    name: str
    is_near: bool  # whether it is in the same cell or file as the answer itself


@dataclass(frozen=True)
class Pointer:
    """Where the fault seems to be. `says` gives the evidence, with {lines} for the place."""

    sources: Sequence[Source]
    places: Sequence[Place]
    says: str

    @property
    def lines(self) -> tuple[int, ...]:
        """The numbers of those in the answer's own cell or file."""
        return tuple(sorted(self.number(p) for p in self.places if self.sources[p[0]].is_near))

    def number(self, place: Place) -> int:
        return self.sources[place[0]].first + place[1] - 1

    def text(self, place: Place) -> str:
        return self.sources[place[0]].text.split("\n")[place[1] - 1]

    def label(self, place: Place) -> str:
        source, number = self.sources[place[0]], self.number(place)
        return str(number) if source.is_near else f"{number} of `{source.name}`"

    def sentence(self) -> str:
        *others, last = map(self.label, sorted(self.places, key=self.number))
        lines = f"lines {', '.join(others)} and {last}" if others else f"line {last}"
        return self.says.format(lines=lines)


def is_on() -> bool:
    return os.environ.get(SWITCH, "1").lower() not in ("0", "off", "no", "false")


def locate(
    exercise: Exercise,
    function: Function,
    cases: Sequence[Case],
    result: Attempt,
    is_named: bool,
) -> Pointer | None:
    """Where an answer goes wrong. It gave `result` on the first of the `cases`, which it fails."""
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            found, state = where_it_is(exercise, function, sources_of)
            sources = tuple(_source(*one) for one in found)
            key = (exercise, sources, str(state), repr(cases[0].args)[:5000], is_named)
            if key not in _pointers:
                if len(_pointers) > 200:
                    _pointers.clear()
                _pointers[key] = _located(exercise, function, sources, cases, result, is_named)
            return _pointers[key]
    except Exception:  # it has no source, or its process says things that make no sense
        return None


def _source(text: str, first: int, name: str, is_near: bool) -> Source:
    if not (type(text) is str and type(first) is int and type(name) is str and len(text) < 10_000):
        raise ValueError
    return Source(text, first % 10**6, name[:60], is_near is True)


def _located(
    exercise: Exercise,
    function: Function,
    sources: Sequence[Source],
    cases: Sequence[Case],
    result: Attempt,
    is_named: bool,
) -> Pointer | None:
    def pointer(places: Iterable[Place], says: str) -> Pointer:
        found = Pointer(sources, list(dict.fromkeys(map(tuple, places)))[:MAX_LINES], says)  # type: ignore[arg-type]
        list(map(found.text, found.places))  # they must be real lines
        return found

    # An endless loop takes nearly a second to use up its steps, and longer on a slow machine.
    seen = where_it_is(exercise, function, watch, cases[0].args, seconds=4.0)
    steps = 0 if exercise.drive else STEPS_IF_NAMED if is_named else STEPS
    texts = tuple(source.text for source in sources)
    search = Search(exercise, function, texts, cases, seen, steps - 1, is_named).run()
    if fixes := search.fixes:
        places = [place for fix in fixes for change in fix.changes for place in change.places]
        if len(fixes[0].changes) == 2:
            return pointer(places, "Look at {lines}. Two small changes there make every case pass.")
        kinds = {fix.changes[0].edit.kind for fix in fixes}
        what = f", and at {kinds.pop()}" if len(kinds) == len(set(places)) == 1 else ""
        return pointer(
            places, f"Look at {{lines}}{what}. One small change there makes every case pass."
        )
    if result.changed and seen["changed"]:
        return pointer([seen["changed"]], f"`{result.changed}` is first changed on {{lines}}.")
    if places := _most_improved(search.improvements):
        says = "Look at {lines}. A small change there makes more of your result right, but not all."
        return pointer(places, says)
    if is_named:
        return None
    if result.error is not None and seen["raised"]:
        says = "The error arises on {lines}. Its cause may be there, or in what that line uses."
        return pointer(seen["raised"][-1:], says)
    if place := _first_wrong_write(exercise, cases[0], result, seen):
        says = (
            "The first wrong number in your result is stored on {lines}. Check what goes into it."
        )
        return pointer([place], says)
    return None


def _most_improved(improvements: Sequence[Candidate]) -> list[Place]:
    """Where the best edits are. If those are all over the function, the likeliest slips count."""
    top = max((one.gain for one in improvements), default=0)
    best = [one.changes[0] for one in improvements if one.gain >= max(CONVINCING, top - 0.1)]
    for rank in sorted({change.edit.rank for change in best}, reverse=True):
        places = {p for change in best if change.edit.rank <= rank for p in change.places}
        if len(places) <= MAX_LINES:
            return sorted(places)
    return []


def _first_wrong_write(
    exercise: Exercise, case: Case, result: Attempt, seen: Mapping[str, Any]
) -> Place | None:
    """The place that first stored a wrong number in a table that is filled and returned."""
    expected = expected_of(exercise, case)
    try:
        got, right = (exercise.returns.read(one, expected) for one in (result.value, expected))
    except Malformed:
        return None
    earliest: list[tuple[int, Place]] = []
    for mine, theirs in zip(_tables_in(got), _tables_in(right)):
        wrong = ~np.isclose(mine, theirs, RELATIVE, ABSOLUTE, equal_nan=True)
        for values, places, times in seen["tables"] if wrong.any() else ():
            stored = wrong & (times > times.min()) if values.shape == mine.shape else wrong & False
            if stored.any() and np.array_equal(values, mine, equal_nan=True):
                at = np.unravel_index(np.where(stored, times, np.inf).argmin(), wrong.shape)
                earliest.append((int(times[at]), (int(places[at][0]), int(places[at][1]))))
    return min(earliest)[1] if earliest else None


def _tables_in(value: Any) -> list[np.ndarray]:
    if isinstance(value, tuple):
        return [table for part in value for table in _tables_in(part)]
    return [value] if isinstance(value, np.ndarray) else []
