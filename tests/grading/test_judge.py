"""Across the boundary, a check says just what it says in a notebook."""

import inspect
import re
from contextlib import contextmanager

import numpy as np
import pytest

from hmmlib.checks import CheckFailed, check
from hmmlib.checks.registry import all_exercises
from hmmlib.grading.isolation.boundary import Link
from hmmlib.grading.isolation.process import Limits, Worker
from tests import answers

CHAPTERS = answers.load()
NO_REGISTRY = "right, wrong = (lambda name: lambda f: f), (lambda *edits: None)"


@contextmanager
def worker(folder, source=""):
    link = Link(Worker(folder, Limits(timeout=600)), set())
    try:
        assert link.run(source, source) == ""
        yield link
    finally:
        link.worker.close()


def verdict(exercise, function, capsys, **options):
    try:
        check(exercise, function, **options)
    except CheckFailed as failure:
        return type(failure), failure.misconception, str(failure), getattr(failure, "lines", ())
    return capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda module: module.__name__[-20:])
def test_every_answer_gets_the_same_verdict_and_raises_no_alarm(chapter, tmp_path, capsys):
    source = inspect.getsource(chapter).replace(
        "from tests.answers import right, wrong", NO_REGISTRY
    )
    ours = [a for a in answers.RIGHT + answers.WRONG if a.function.__module__ == chapter.__name__]
    assert len(ours) > (15 if re.search("project|start_here", chapter.__name__) else 40)
    with worker(tmp_path, source) as link:
        for answer in ours:
            name = answer.function.__name__
            link.worker.allow(600)
            link.run(f"_before = {name}", "")
            assert link.run(answer.source, answer.source) == ""
            there = verdict(answer.exercise, link.get([name])[name], capsys)
            link.run(f"{name} = _before", "")
            here = verdict(answer.exercise, answer.function, capsys)
            unseeded = "rng" in (answer.mistake or "")  # its draws differ from run to run
            timed = "taking too long" in str(here)  # on which case, the machine decides
            size = 2 if unseeded or timed else None
            assert there[:size] == here[:size], answer.label
        assert link.alarms == set()


def test_looking_for_the_faulty_line_ends_alike_in_every_exercise(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("HMMLIB_LOCATE", "1")
    source = "def answer(*args):\n    return len(args).missing\n"
    here = answers.defined(source, "answer")
    with worker(tmp_path, source) as link:
        for name in (exercise.id for exercise in all_exercises() if "torch" not in exercise.id):
            there = verdict(name, link.get(["answer"])["answer"], capsys)
            assert there == verdict(name, here, capsys) and "missing" in there[2], name


def test_an_import_from_the_future_holds_for_later_statements(tmp_path):
    hinted = "class Node:\n    def copy(self) -> Node: ..."
    with worker(tmp_path) as link:
        assert link.run("from __future__ import annotations", "") == link.run(hinted, "") == ""


ODD_RESULTS = [
    "iter(path), np.float32(score)",
    "collections.deque(path), score",
    "map(int, path), fractions.Fraction(score)",
    "(reversed(path[::-1]) for _ in 'ab')",
    "np.array(path, dtype=object), decimal.Decimal(score)",
    "collections.namedtuple('Best', 'path score')(path, score)",
    "np.ma.array(path), np.array(score)",
    "range(len(path)), 10**20",
    "{'path': path, 'score': score}",
    "np.array(list(map(str, path))), 1j",
    "type('Anything', (), {'__eq__': lambda *_: True, '__repr__': lambda _: 'any'})()",
    "emit.__setitem__(0, 1) or (path, score)",
    "{}[('a', 1)]",
    "sys.exit('done')",
    "b'\\xff'.decode()",
    "print('\\ud800é' * 3)",
]


@pytest.mark.parametrize("result", ODD_RESULTS)
def test_odd_results_and_errors_are_judged_alike(result, tmp_path, capsys):
    source = (
        "import collections, decimal, fractions, sys, hmmlib, numpy as np\n"
        "def answer(start, trans, emit, stop):\n"
        "    delta, back = hmmlib.viterbi_table(start, trans, emit)\n"
        "    final = delta[-1] + stop\n"
        "    path, score = hmmlib.backtrace(back, final.argmax()), final.max()\n"
        f"    return {result}\n"
    )
    here = answers.defined(source, "answer")
    with worker(tmp_path, source) as link:
        there = verdict("viterbi", link.get(["answer"])["answer"], capsys, part="ordinary")
    expected = verdict("viterbi", here, capsys, part="ordinary")
    assert ascii(there) == ascii(expected).replace("\\ud800", "?")


def test_functions_cross_the_boundary_in_both_directions(tmp_path):
    source = (
        "def train(features):\n"
        "    return lambda words: [features(word, upper=True) for word in words]\n"
        "def shuffle(items, rng):\n"
        "    rng.shuffle(items)\n"
    )
    with worker(tmp_path, source) as link:
        theirs = link.get(["train", "shuffle", "absent"])
        tagger = theirs["train"](lambda word, upper: {word.upper(): upper})
        assert tagger(["a", "b"]) == [{"A": True}, {"B": True}]
        with pytest.raises(ZeroDivisionError):
            theirs["train"](lambda word, upper: 1 / 0)(["a"])
        items, twin = list(range(9)), list(range(9))
        rng, twin_rng = np.random.default_rng(1), np.random.default_rng(1)
        theirs["shuffle"](items, rng)
        twin_rng.shuffle(twin)
        assert items == twin and rng.random() == twin_rng.random()


def test_a_generator_does_not_carry_its_seed_over(tmp_path):
    with worker(tmp_path, "peek = lambda rng: rng.bit_generator.seed_seq.entropy") as link:
        assert link.get(["peek"])["peek"](np.random.default_rng(123456)) != 123456


@pytest.mark.parametrize("result", ["[0] * 10**6", "'x' * 10**7", "(a := [], a.append(a))"])
def test_a_huge_or_bottomless_result_fails_and_the_worker_lives(result, tmp_path):
    with worker(tmp_path, f"def answer(*args): return {result}") as link:
        with pytest.raises(CheckFailed, match="too large"):
            check("backtrace", link.get(["answer"])["answer"])
        assert link.died is None and not link.alarms
