"""From a case that an answer got wrong to the check's result."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from hmmlib.checks.compare import brief
from hmmlib.checks.exercise import Case, Exercise, Mistake, Symptom
from hmmlib.checks.limits import OutOfTime
from hmmlib.checks.locating.pointer import Pointer
from hmmlib.checks.outputs import Malformed
from hmmlib.checks.result import Result, Status
from hmmlib.checks.supervision import Attempt, Delegated, your_frames
from hmmlib.checks.tables import WIDTH, draw


@dataclass(frozen=True, repr=False)
class Failure:
    """A case that an answer got wrong. `function(*failure.args)` runs it again."""

    exercise: Exercise
    case: Case
    attempt: Attempt
    expected: Any
    fault: str
    misconception: Mistake | Symptom | None
    pattern: str = ""  # how the result differs, on this case and on the ordinary ones
    pointer: Pointer | None = None
    is_ordinary: bool = True  # whether the case is

    @property
    def args(self) -> tuple[Any, ...]:
        return self.case.args

    @property
    def got(self) -> Any:
        return self.attempt.value

    def __repr__(self) -> str:
        return f"<Failure of {self.exercise.id} on {self.case.about}: see .args, .got, .expected>"


def result_of(failure: Failure, hidden: bool = False) -> Result:
    """All of the result but its picture."""
    exercise, error, pointer = failure.exercise, failure.attempt.error, failure.pointer
    result = Result(
        exercise.id,
        Status.NOT_STARTED if untouched(error) else Status.FAILED,
        _in_short(failure),
        failure.case.about,
        hidden,
        failure.misconception.name if failure.misconception else None,
        pointer.lines if pointer else (),
        _as_python_words_it(error) if error and not hidden else "",
        evidence=pointer.sentence() if pointer else "",
        quoted=_marked_lines(pointer) if pointer else (),
    )
    if result.summary:
        return result
    comparison, is_well_formed = _comparison(failure)
    advice = failure.misconception.says if failure.misconception else failure.pattern
    if not advice and is_well_formed and failure.is_ordinary and not pointer:
        advice = exercise.hint  # a hint is about the values, so it waits until the form is right
    if hidden:
        summary = f"It fails on a hidden case of the same kind as those you can see: {result.case}."
        return replace(result, summary=summary, advice=advice)
    inputs = (
        draw(name, value, axes)
        for (name, axes), value in zip(exercise.inputs.items(), failure.args)
    )
    return replace(
        result,
        summary=f"Smallest failing case: {result.case}.",
        fault=_raised(error) if error else failure.fault,
        frames=_frames(error) if error else (),
        comparison=tuple(comparison),
        advice=advice,
        inputs=tuple(line for lines in inputs for line in (*lines, ""))[:-1],
        printed=tuple(line[:WIDTH] for line in failure.attempt.printed.splitlines()[:12]),
    )


def has_a_case_to_show(failure: Failure) -> bool:
    return not _in_short(failure)


def untouched(error: BaseException | None) -> bool:
    """Did the function itself, not one that it calls, raise the stub's NotImplementedError?"""
    return isinstance(error, NotImplementedError) and len(your_frames(error)) <= 1


def _in_short(failure: Failure) -> str:
    """The summary of a failure that the case's values would not explain, or else nothing."""
    exercise, error = failure.exercise, failure.attempt.error
    if isinstance(error, Delegated):
        return (
            f"Your code calls the library's `{error}`, directly or through another function. That "
            "does the very work that this exercise asks of you."
        )
    if isinstance(error, NotImplementedError):
        return _unfinished(error)
    if isinstance(error, MemoryError):
        return f"Your code ran out of memory on {failure.case.about}. {exercise.too_slow}"
    if isinstance(error, OutOfTime):
        advice = exercise.too_slow
        if failure.is_ordinary and not exercise.drive:
            advice = "On so small an input, look for a loop that never ends."
        return f"Your code was stopped for taking too long on {failure.case.about}. {advice}"
    if exercise.because:
        return "\n".join([_raised(error), *_frames(error)]) if error else failure.fault
    return ""


def _marked_lines(pointer: Pointer) -> tuple[str, ...]:
    places = sorted(pointer.places, key=pointer.number)
    return tuple(f"line {pointer.number(p)}:  {pointer.text(p).strip()[:200]}" for p in places)


def _unfinished(error: BaseException) -> str:
    if untouched(error):
        return "Replace `raise NotImplementedError()` with your answer."
    import hmmlib

    helper = your_frames(error)[-1].name
    loan = f", or call `hmmlib.{helper}` in its place" if hasattr(hmmlib, helper) else ""
    return f"It calls your `{helper}`, which is not written. Finish that first{loan}."


def _comparison(failure: Failure) -> tuple[list[str], bool]:
    """The lines that show both results, and whether the learner's has the right form."""
    if failure.got is None or failure.attempt.changed:
        return [], False
    returns = failure.exercise.returns
    try:
        got = returns.read(failure.got, failure.expected)
    except Malformed:
        return [f"yours:     {brief(failure.got)}", f"expected:  {brief(failure.expected)}"], False
    return returns.show(got, returns.read(failure.expected, failure.expected)), True


def _as_python_words_it(error: BaseException) -> str:
    return f"{type(error).__name__}: {str(error)[:400]}"


def _raised(error: BaseException) -> str:
    return f"Your code raised {_as_python_words_it(error)}"


def _frames(error: BaseException) -> tuple[str, ...]:
    frames = your_frames(error)[-3:]
    return tuple(f"  in {one.name}, line {one.number}:  {one.line}".rstrip() for one in frames)


class Report(NamedTuple):
    """The pieces of the message about a case that may be shown, as a picture sets them out."""

    opening: str
    fault: str
    frames: list[str]
    results: list[str]
    advice: str
    about_inputs: str
    inputs: list[str]
    printed: list[str]


def report_of(failure: Failure, can_rerun: bool = True) -> Report:
    result = result_of(failure)
    return Report(
        result.headline,
        result.fault,
        list(result.frames),
        list(result.comparison),
        result.advice,
        result.about_inputs(can_rerun),
        list(result.inputs),
        list(result.printed),
    )


def describe(failure: Failure, hidden: bool) -> str:
    """The whole message, as a notebook gives it."""
    return result_of(failure, hidden).as_text(can_rerun=True)
