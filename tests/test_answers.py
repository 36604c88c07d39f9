"""The checks accept right answers, reject wrong ones, and never name the wrong mistake."""

from collections import Counter
from functools import cache

import pytest

from hmmlib.checks import CheckFailed, NotStarted, check
from hmmlib.checks.exercise import all_exercises
from tests import answers

answers.load()
EXERCISES = list(all_exercises())
CODING = [exercise for exercise in EXERCISES if not exercise.because]
QUESTIONS = [exercise for exercise in EXERCISES if exercise.because]


def each(values, name="answer"):
    def label(value):
        return getattr(value, "id", None) or f"{value.exercise} {value.label}"

    return pytest.mark.parametrize(name, values, ids=label)


@cache
def diagnosis(answer):
    with pytest.raises(CheckFailed) as caught:
        check(answer.exercise, answer.function)
    return caught.value


@each(answers.RIGHT)
def test_a_right_answer_passes_on_the_visible_seed_and_twenty_others(answer):
    for seed in range(21):
        check(answer.exercise, answer.function, seed=seed)


@each(answers.WRONG)
def test_a_wrong_answer_fails_and_is_not_misdiagnosed(answer):
    failure = diagnosis(answer)
    assert failure.misconception in (answer.mistake, None), str(failure)
    assert len(str(failure).splitlines()) <= 90


def test_most_wrong_answers_get_their_mistake_named():
    unnamed = [answer.label for answer in answers.WRONG if not diagnosis(answer).misconception]
    assert len(unnamed) <= 0.2 * len(answers.WRONG), unnamed


@pytest.mark.parametrize(
    ("exercise", "mistake"),
    [
        ("bio_to_spans", "adjacent entities of one type merged"),
        ("bio_to_spans", "label cut at its second hyphen"),
        ("count_transitions", "repeats counted once"),
        ("map_estimate", "alpha added once to the total"),
        ("viterbi", "no backtrace"),
        ("viterbi", "transitions transposed"),
        ("viterbi", "stop scores left out"),
        ("viterbi", "START returned as a tag"),
        ("logsumexp", "log-sum-exp of all -inf"),
        ("forward", "likelihood read from a rescaled table"),
        ("backward", "emission of the wrong word"),
        ("expected_counts", "counts overwritten"),
        ("em_step", "NaN for an unvisited tag"),
        ("crf_log_likelihood", "sign of the log-likelihood"),
        ("crf_gradient", "transition at the first position"),
        ("averaged_weights", "averaged by epoch"),
        ("averaged_weights", "averaged only over updates"),
        ("span_f1", "token F1 passed off as span F1"),
    ],
)
def test_a_classic_mistake_is_always_named(exercise, mistake):
    made = [a for a in answers.WRONG if (a.exercise, a.mistake) == (exercise, mistake)]
    assert {diagnosis(answer).misconception for answer in made} == {mistake}


@each(CODING, "exercise")
def test_an_exercise_has_enough_answers_and_parts(exercise):
    assert Counter(answer.exercise for answer in answers.RIGHT)[exercise.id] >= 2
    assert Counter(answer.exercise for answer in answers.WRONG)[exercise.id] >= 4
    assert 2 <= len(exercise.parts) <= 3


@each(CODING, "exercise")
def test_no_part_is_passed_by_a_stub_a_constant_or_the_reference(exercise):
    def stub(*args):
        raise NotImplementedError()

    for part in exercise.parts:
        with pytest.raises(NotStarted, match="not started"):
            check(exercise.id, stub, part)
        with pytest.raises(CheckFailed, match="calls the library's"):
            check(exercise.id, lambda *args: exercise.reference(*args), part)
        for constant in [None, 0, 1.0, "x", [], {}, ([], []), ([0], 0.0), object()]:
            with pytest.raises(CheckFailed):
                check(exercise.id, lambda *args, constant=constant: constant, part)


@each(QUESTIONS, "exercise")
def test_a_question_takes_its_answer_and_no_other(exercise):
    right = exercise.reference()
    check(exercise.id, lambda: right)
    for other in {"a", "b", "c", "d", "abcd", -12345, None} - {right}:
        with pytest.raises(CheckFailed) as caught:
            check(exercise.id, lambda other=other: other)
        assert exercise.because[:30] not in str(caught.value)


def test_exercise_ids_are_unique():
    assert len({exercise.id for exercise in EXERCISES}) == len(EXERCISES)
