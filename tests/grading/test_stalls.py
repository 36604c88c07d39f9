"""Only the student's work decides their grade: not a stall, and not what else the machine does."""

import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

from hmmlib.checks import limits, run_check
from hmmlib.checks.exercise import Case, Exercise
from hmmlib.checks.outputs import Number
from hmmlib.checks.registry import Registry
from hmmlib.course.chapters import chapter
from hmmlib.errors import GradingFault
from hmmlib.grading.isolation import process
from hmmlib.grading.isolation.process import Limits, Stalled, Worker
from hmmlib.grading.marking import mark
from hmmlib.grading.notebook.merge import find_work
from hmmlib.grading.notebook.notebook_file import Cell
from tests.support import VITERBI

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")


def marked(source, **settings):
    program = find_work(chapter(VITERBI), [Cell("code", source)]).program
    return mark(chapter(VITERBI), program, Limits(**settings))


def stops_itself(folder, how):
    """A right answer that signals its own process the first time that it is called, anywhere."""
    return (
        "import os\ndef q_more_tags():\n"
        f"    if not os.path.exists(once := {str(folder / 'pid')!r}):\n"
        "        open(once + '~', 'w').write(str(os.getpid())); os.rename(once + '~', once)\n"
        f"        os.kill(os.getpid(), {int(how)})\n"
        "    return 9"
    )


@pytest.mark.slow
def test_a_pause_longer_than_every_limit_on_the_clock_costs_nothing(tmp_path):
    with ThreadPoolExecutor() as pool:
        grading = pool.submit(marked, stops_itself(tmp_path, signal.SIGSTOP), timeout=1)
        while not (tmp_path / "pid").exists():
            assert not grading.done()
            time.sleep(0.05)
        time.sleep(11)  # this is the pause itself
        psutil.Process(int((tmp_path / "pid").read_text())).resume()
        marks = grading.result()
    assert (marks.score, marks.notes, marks.doubts) == (1, [], [])


def test_a_worker_that_is_killed_is_tried_again_and_then_is_nobodys_failure(tmp_path):
    assert marked(stops_itself(tmp_path, signal.SIGKILL)).score == 1
    with pytest.raises(GradingFault, match="ended by a signal"):
        marked("import os\ndef q_more_tags(): os.kill(os.getpid(), 9)")


def test_a_judge_that_is_killed_is_replaced(tmp_path):
    source = stops_itself(tmp_path, signal.SIGKILL).replace("kill(os.getpid", "kill(os.getppid")
    assert marked(source).score == 1 and (tmp_path / "pid").exists()


def test_a_worker_that_never_gets_the_processor_is_given_up_as_stalled(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "STALL", 0.5)
    worker = Worker(tmp_path, Limits())
    try:
        with pytest.raises(Stalled):
            worker.ask(afresh=True, do="run", cell="", code="import os; os.kill(os.getpid(), 19)")
    finally:
        worker.close()


def test_as_in_a_notebook_the_limit_is_for_each_case_and_not_for_them_all():
    source = (
        "import time\ndef backtrace(back, last):\n"
        "    until = time.process_time() + 0.1\n"
        "    while time.process_time() < until: pass\n"
        "    path = [last]\n"
        "    for row in back[:0:-1]: path.insert(0, row[path[0]])\n"
        "    return path"
    )
    assert marked(source, timeout=1).score == 2


def test_files_have_a_limit_in_total_and_only_their_writer_pays():
    source = (
        "def q_more_tags():\n"
        "    for i in range(9): open(f'part{i}', 'wb').write(bytes(900_000))\n"
        "    return 9\n"
        "def q_best_prefix():\n"
        "    open('small', 'wb').write(bytes(900_000))\n"
        "    return 'c'"
    )
    marks = marked(source, file_size=1)
    assert [task.id for task in marks.tasks if task.score] == ["q_best_prefix"]
    assert "q_more_tags wrote more than 5 MB of files" in marks.notes


def test_in_a_notebook_a_stall_is_not_counted_but_sleep_is(monkeypatch):
    clock = [0.0]
    stopped = SimpleNamespace(monotonic=lambda: clock[0], process_time=float, sleep=time.sleep)
    monkeypatch.setattr(limits, "time", stopped)
    deadline = limits._Deadline(2)
    clock[0] += 3600
    assert not deadline.has_passed()
    for _ in range(200):
        clock[0] += limits.TICK
        has_passed = deadline.has_passed()
    assert has_passed


def test_a_failure_of_the_reference_is_not_remembered():
    failures = [limits.OutOfTime()]

    def reference(x):
        if failures:
            raise failures.pop()
        return x

    registry, parts = Registry(), {"ordinary": lambda rng: [Case("a number", (1,))]}
    registry.add(Exercise("same", reference, {"x": ()}, Number("the result"), parts))
    with pytest.raises(RuntimeError, match="the reference for same failed"):
        run_check("same", abs, registry=registry)
    assert run_check("same", abs, registry=registry).passed
