"""The checks accept right answers, reject wrong ones, and never name the wrong mistake."""

from collections import Counter

import pytest

from hmmlib.checks import CheckFailed, NotStarted, check
from hmmlib.checks.registry import all_exercises
from hmmlib.course.unmarked import IN_TORCH
from tests import answers

answers.load()
EXERCISES = list(all_exercises())
CODING = [e for e in EXERCISES if not e.because and e.id not in IN_TORCH]  # see test_in_torch.py
QUESTIONS = [exercise for exercise in EXERCISES if exercise.because]

#: The wrong answers whose mistakes no check knows by name. Every other one must be named.
UNNAMED = {
    "accuracy_loops: position ignored",
    "rule_loop: input changed",
    "map_arrays: input changed",
    "viterbi_recursive: exponential time",
    "k_best_cells: exponential time",
    "logsumexp_arrays: handed to SciPy",
    "hard_library: greedy paths counted",
    "last_letter: the position says little",
    "gradient_from_parts: start counted at every word",
    "step_tables: weights changed in place",
    "span_masked: emit changed in place",
    "perceptron_loops: weights changed in place",
    "augmented_by_lowering_gold: emit changed in place",
    "costs_where_runs_begin: previous tag held against this word's gold",
    "rib_rob_replace: one wrong letter only",
    "sample_stepwise: likeliest symbol taken",
    "viterbi_paths: continues from the word before",
    "bioes_neighbours: labels inside a span not compared",
    "hmm_classes: the library's HMM wrapped",
    "perceptron_classes: the library's wrapped",
    "crf_classes: the library's wrapped",
    "memm_classes: the library's wrapped",
}
#: Whole taggers are marked in more steps, and take seconds to train on each seed's cases.
PROJECTS = {"hmm_tagger", "perceptron_tagger", "crf_tagger", "memm_tagger"}


def each(values, name="answer"):
    def label(value):
        return getattr(value, "id", None) or f"{value.exercise} {value.label}"

    return pytest.mark.parametrize(name, values, ids=label)


@each(answers.RIGHT)
def test_a_right_answer_passes_on_one_seed(answer):
    check(answer.exercise, answer.function, seed=1 if answer.exercise in PROJECTS else 0)


@pytest.mark.slow
@each([answer for answer in answers.RIGHT if answer.exercise not in PROJECTS])
def test_a_right_answer_passes_on_twenty_other_seeds(answer):
    for seed in range(1, 21):
        check(answer.exercise, answer.function, seed=seed)


@each(answers.WRONG)
def test_a_wrong_answer_fails_and_its_mistake_is_named(answer):
    with pytest.raises(CheckFailed) as caught:
        check(answer.exercise, answer.function)
    failure = caught.value
    named = None if answer.label in UNNAMED else answer.mistake
    assert failure.misconception == named, str(failure)
    assert len(str(failure).splitlines()) <= 90


@each(CODING, "exercise")
def test_an_exercise_has_enough_answers_and_parts(exercise):
    assert Counter(answer.exercise for answer in answers.RIGHT)[exercise.id] >= 2
    assert Counter(answer.exercise for answer in answers.WRONG)[exercise.id] >= 4
    assert 2 <= len(exercise.parts) <= (6 if exercise.id in PROJECTS else 3)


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
