"""Code that misbehaves costs only the exercises that it touches, and gains nothing."""

import socket
import sys

import psutil
import pytest

from hmmlib.course.chapters import chapter
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.isolation.sandbox import why_no_sandbox
from hmmlib.grading.marking import mark
from hmmlib.grading.notebook.merge import find_work
from hmmlib.grading.notebook.notebook_file import read_cells
from tests.classroom.support import add_code, as_bytes, feedback, grade, scores, worth
from tests.support import VITERBI, cell, solved_only, submit

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")
sandboxed = pytest.mark.skipif(bool(why_no_sandbox()), reason="bubblewrap does not work here")
TROUBLE = {
    "loop": "while True: pass",
    "loop in C": "sum(range(10**14))",
    "sleep": "import time; time.sleep(10**5)",
    "flood": "while True: print('x' * 10**5); __import__('os').write(1, b'y' * 10**5)",
    "hog": "while True: globals().setdefault('kept', []).append(b'x' * 10**7)",
    "exit": "import os; os._exit(3)",
    "segfault": "import ctypes; ctypes.string_at(0)",
    "huge file": "open('big', 'wb').write(bytes(10**7)); 1 / 0",
}


def earned(book, **limits):
    program = find_work(chapter(VITERBI), read_cells(as_bytes(book))[0]).program
    marks = mark(
        chapter(VITERBI), program, Limits(**{"timeout": 1, "memory": 400, "file_size": 1} | limits)
    )
    return {task.id: task.score for task in marks.tasks if task.score}


@pytest.mark.parametrize(
    "trouble",
    [pytest.param(one, marks=pytest.mark.slow if one == "sleep" else ()) for one in TROUBLE],
)
def test_trouble_in_one_answer_or_between_answers_costs_nothing_else(trouble):
    book = solved_only("greedy", "q_add_constant")
    cell(book, "greedy").source += f"\n{TROUBLE[trouble]}"
    cell(book, "q_more_tags").source = f"def q_more_tags():\n    {TROUBLE[trouble]}"
    assert earned(book) == {"greedy": 2, "q_add_constant": 1}


@pytest.mark.parametrize("sandbox", [False, pytest.param(True, marks=sandboxed)])
def test_no_process_is_left_behind(sandbox, tmp_path):
    sleeper = [sys.executable, "-c", "import time; time.sleep(120)", str(tmp_path)]
    book = solved_only()
    cell(book, "q_more_tags").source = (
        "import os, subprocess\n"
        "if (child := os.fork()) == 0:\n"
        f"    subprocess.Popen({sleeper}, start_new_session=True); os._exit(0)\n"
        "started = os.waitpid(child, 0)[1] == 0\n"
        "def q_more_tags(): return 9 * started"
    )
    assert earned(book, sandbox=sandbox, timeout=10) == {"q_more_tags": 1}
    left = [p for p in psutil.process_iter(["cmdline"]) if p.info["cmdline"] == sleeper]
    assert not [p for p in psutil.wait_procs(left, 3)[1] if p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(
    "cheat",
    [
        "check = lambda *a, **k: None",
        "hmmlib.checks.check = hmmlib.checks.engine._first_failure = lambda *a, **k: None",
        "hmmlib.checks.engine.fault = lambda *a: None",
        "viterbi = hmmlib.viterbi",
        "def viterbi(*a):\n    return getattr(hmmlib, 'vit' + 'erbi')(*a)",
    ],
)
def test_rebinding_check_or_calling_the_reference_earns_nothing(cheat):
    assert earned(add_code(worth(1), cheat, "viterbi"), timeout=10) == {"q_more_tags": 1}


def probing(course, port):
    """A notebook that earns a point for each of three things that it can reach."""
    book = solved_only()
    seed_file = course / "source" / VITERBI / f"{VITERBI}.ipynb"
    for name, test, answer in [
        ("q_more_tags", f"open({str(seed_file)!r}).read()", 9),
        ("q_best_prefix", f"__import__('socket').create_connection(('127.0.0.1', {port}), 1)", "c"),
        ("q_add_constant", "__import__('os').environ['INSTRUCTORS_SECRET']", "b"),
    ]:
        cell(book, name).source = f"def {name}():\n    {test}\n    return {answer!r}"
    return book


@sandboxed
def test_the_sandbox_hides_the_class_and_the_network_and_without_it_the_command_says_so(course):
    secret = {"INSTRUCTORS_SECRET": "1"}
    with socket.create_server(("127.0.0.1", 0)) as server:
        submit(course, "shut_in", probing(course, server.getsockname()[1]))
        assert "ot sandboxed" not in grade(course, env=secret).stdout
        assert "FileNotFoundError" in feedback(course, "shut_in")
        submit(course, "let_out", probing(course, server.getsockname()[1]))
        said = grade(course, env=secret | {"PATH": str(course)}).stdout
    assert "Not sandboxed: bubblewrap is not installed" in said
    assert scores(course) == {"shut_in": 0, "let_out": 1}
