"""The five properties of a check, shown on `viterbi`."""

import itertools
import json
import sys
import threading
import warnings

import numpy as np
import pytest

import hmmlib
from hmmlib.checks import CheckFailed, check, last_failure, run_check, yours_or_reference
from hmmlib.checks.result import Result, Status
from tests.answers.ch03_viterbi import brute_loops, brute_tensor
from tests.answers.ch03_viterbi import viterbi_from_parts as good


def message(function, *part, **options):
    with pytest.raises(AssertionError) as caught:
        check("viterbi", function, *part, **options)
    assert isinstance(caught.value, CheckFailed)
    return " ".join(str(caught.value).split())


def no_stop(start, trans, emit, stop):
    print("checking", len(emit))
    return good(start, trans, emit, np.zeros(len(stop)))


def test_noise_of_every_kind_is_forgiven_and_kept_off_stderr(capsys):
    def noisy(*scores):
        print("hello", file=sys.stderr)
        warnings.warn("careful", stacklevel=1)
        np.log(input("well?") or 0)
        path, score = good(*scores)
        return [iter(path.astype(float)), np.float32(score)]

    assert check("viterbi", lambda *scores: tuple(noisy(*scores))) is None
    assert capsys.readouterr() == ("✓ viterbi: all 45 cases pass.\n", "")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda path, score: (path, np.nan), "you return nan"),
        (lambda path, score: (path, np.array([score])), "should be a single number"),
        (lambda path, score: (path[:, None], score), "not a tag number"),
        (lambda path, score: (path - 2, score), "tags are numbered 0 to 1"),
        (lambda path, score: path, "should return 2 values"),
        (lambda path, score: None, "returned None"),
        (lambda path, score: sys.exit(), "raised SystemExit"),
    ],
)
def test_a_malformed_result_is_described(change, words):
    assert words in message(lambda *scores: change(*good(*scores)))


def test_a_changed_argument_fails():
    def in_place(start, trans, emit, stop):
        result = good(start, trans, emit, stop)
        emit[0] += start
        return result

    assert "changed its argument `emit`" in message(in_place)


def test_a_failure_shows_its_input_its_cause_and_what_was_printed():
    text = message(no_stop)
    for piece in ["2 words, 2 tags", "stop scores are left out", "from 1", "printed: checking 2"]:
        assert piece in text
    failure = last_failure()
    assert no_stop(*failure.args)[1] == failure.got[1] != failure.expected[1]


def test_a_hidden_failure_names_the_mistake_but_shows_no_value():
    text = message(no_stop, "ordinary", seed=987654, hidden=True)
    assert "stop scores are left out" in text
    assert "-" not in text and "987654" not in text and "checking" not in text


def test_another_seed_catches_memorised_answers():
    memory = {}

    def remember(*scores):
        return memory.setdefault(repr(scores), good(*scores))

    check("viterbi", remember, "ordinary")
    check("viterbi", lambda *scores: memory[repr(scores)], "ordinary")
    assert "KeyError" in message(lambda *scores: memory[repr(scores)], "ordinary", seed=1)


def test_an_exception_shows_the_learners_line_and_not_the_engines():
    def off_the_end(start, trans, emit, stop):
        return emit[len(emit)]

    text = message(off_the_end)
    assert "IndexError" in text and "return emit[len(emit)]" in text
    assert "attempt" not in text


def test_an_unwritten_helper_is_named():
    def backtrace():
        raise NotImplementedError()

    assert "call `hmmlib.backtrace` in its place" in message(lambda *scores: backtrace())


def endless(*scores):
    while True:
        try:
            print("x" * 1000)
        except Exception:
            continue


@pytest.mark.parametrize("function", [endless, brute_loops])
def test_an_endless_or_exponential_answer_is_stopped(function):
    tracer = sys.gettrace()
    assert "taking too long" in message(function)
    assert sys.gettrace() is tracer


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited on Linux only")
@pytest.mark.parametrize("function", [brute_tensor, lambda *scores: list(itertools.count())])
def test_a_greedy_answer_runs_out_of_memory_not_the_machine(function):
    assert "Is it listing paths?" in message(function)


def test_the_time_limit_works_outside_the_main_thread():
    said = []
    thread = threading.Thread(target=lambda: said.append(message(endless)), daemon=True)
    thread.start()
    thread.join(120)
    assert "taking too long" in said[0]


def test_delegation_is_noticed_under_another_name_and_when_caught():
    alias = hmmlib.viterbi

    def sly(*scores):
        try:
            return alias(*scores)
        except BaseException:
            return good(*scores)

    assert "calls the library's `viterbi`" in message(sly)


def test_an_experiment_says_whose_function_it_uses(capsys):
    assert yours_or_reference("viterbi", good) is good
    assert yours_or_reference("viterbi", no_stop) is hmmlib.viterbi
    assert capsys.readouterr().out.splitlines() == [
        "Using your viterbi.",
        "Your viterbi does not pass its check yet, so this cell uses the reference instead.",
    ]


def test_a_wrong_call_of_check_is_explained():
    with pytest.raises(ValueError, match="did you mean 'viterbi'"):
        check("vitterbi", good)
    with pytest.raises(ValueError, match="has the parts"):
        check("viterbi", good, "easy")
    assert "needs the function itself" in message(([0], 0.0))


def test_a_result_is_data_that_survives_json_and_words_the_same_message(capsys, monkeypatch):
    monkeypatch.setenv("HMMLIB_LOCATE", "1")

    def forgetful(start, trans, emit, stop):
        delta, back = hmmlib.viterbi_table(start, trans, emit)
        final = delta[-1]
        return hmmlib.backtrace(back, final.argmax()), final.max()

    result = run_check("viterbi", forgetful, "ordinary")
    assert capsys.readouterr() == ("", "")
    assert (result.status, result.case) == (Status.FAILED, "2 words, 2 tags")
    assert result.mistake == "stop scores left out"
    assert result.lines == (forgetful.__code__.co_firstlineno + 2,)
    assert "<svg" in result.picture or "<pre" in result.picture
    assert Result.from_json(json.loads(json.dumps(result.as_json()))) == result
    assert " ".join(result.as_text(can_rerun=True).split()) == message(forgetful, "ordinary")
    assert "last_failure" not in result.as_text()
    assert run_check("viterbi", good).passed


def test_a_hidden_result_holds_no_value():
    def tells(*scores):
        print(scores)
        raise ValueError(scores)

    result = run_check("viterbi", tells, seed=5, hidden=True)
    assert result.hidden and "array" not in json.dumps(result.as_json())
