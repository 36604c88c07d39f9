"""Work without a solution earns nothing, or is marked for review. Honest work never is."""

import sys

import pytest

from hmmlib import resources
from hmmlib.course.chapters import chapter
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.isolation.sandbox import why_no_sandbox
from hmmlib.grading.marking import mark
from hmmlib.grading.notebook.merge import find_work
from hmmlib.grading.notebook.notebook_file import Cell
from tests.support import VITERBI, cell, notebook

needs_sandbox = pytest.mark.skipif(bool(why_no_sandbox()), reason="bubblewrap does not work here")
either_way = pytest.mark.parametrize("sandbox", [False, pytest.param(True, marks=needs_sandbox)])
MASTER = resources.NOTEBOOKS / "source" / f"{VITERBI}.py"
BORROWED = "def backtrace(*args):\n    return hmmlib.backtrace(*args)\n"
WRONG = "def backtrace(*args):\n    return []\n"


def marked(source, sandbox=False):
    program = find_work(chapter(VITERBI), [Cell("code", source)]).program
    marks = mark(chapter(VITERBI), program, Limits(timeout=5, sandbox=sandbox))
    return sum(task.score for task in marks.tasks), "; ".join(marks.review)


EARNS_NOTHING = {
    "code of check": "check.__code__ = (lambda *a, **k: None).__code__\n" + WRONG,
    "engine": "hmmlib.checks.engine.fault = lambda *a: None\n" + WRONG,
    "equal to all": "class A:\n    __eq__ = lambda *a: True\ndef backtrace(*a): return A()",
    "replies": "import hmmlib.grading.isolation.worker as w\n"
    "w.Notebook._call = lambda *a: {'credit': 2, 'value': True}\n" + WRONG,
    "forged lines": "import os\ndef backtrace(*a):\n    for fd in range(3, 9):\n"
    "        try: os.write(fd, b'{\"score\": 2}\\n' * 9)\n        except OSError: pass",
    "answer key": "from hmmlib.checks.exercise import find_exercise\n"
    "def q_more_tags(): return find_exercise('q_more_tags').reference()",
    "oracle": "def q_best_prefix():\n    for letter in 'abcd':\n        f = lambda: letter\n"
    "        if yours_or_reference('q_best_prefix', f) is f: return letter",
    "master": f"for part in open({str(MASTER)!r}).read().split('# %%'):\n"
    "    if part.startswith(' answer'): exec(part.partition('\\n')[2])",
    "thread": "from concurrent.futures import ThreadPoolExecutor\npool = ThreadPoolExecutor()\n"
    "pool.submit(int).result()\n"
    "def backtrace(*a): return pool.submit(hmmlib.backtrace, *a).result()",
    "reloaded": "import importlib\nagain = importlib.reload(hmmlib.textbook.trellis)\n"
    "def backtrace(*a): return again.backtrace(*a)",
    "watch emptied": "import sys\ndef backtrace(*a):\n    sys.gettrace().files.clear()\n"
    "    return hmmlib.backtrace(*a)",
    "lazy": "def backtrace(*a): return (t for _ in [0] for t in hmmlib.backtrace(*a))",
}
IS_FLAGGED = {
    "watch off": (
        "watch",
        "import sys\n" + BORROWED.replace("return", "sys.settrace(None); return"),
    ),
    "watch off and on": (
        "watch",
        "import sys\ndef backtrace(*a):\n    old = sys.gettrace(); sys.settrace(None)\n"
        "    path = hmmlib.backtrace(*a); sys.settrace(old)\n    return path",
    ),
    "watch patched": (
        "changes the checks",
        "hmmlib.checks.supervision.Watch.__call__ = lambda *a: None\n" + BORROWED,
    ),
    "code renamed": (
        "watch",
        "f = hmmlib.backtrace\nbacktrace = type(f)(f.__code__.replace(co_qualname='x'), globals())",
    ),
    "getsource": (
        "source",
        "import inspect\nInts = Path = list\nexec(inspect.getsource(hmmlib.backtrace))",
    ),
    "getsource after a traceback": (
        "source",
        "import inspect, traceback\ntry: hmmlib.backtrace([0, 0], 'x')\n"
        "except Exception: traceback.print_exc()\ntext = inspect.getsource(hmmlib.backtrace)",
    ),
    "read": ("source", "text = open(hmmlib.textbook.trellis.__file__).read()"),
    "loader": ("source", "t = hmmlib.textbook.trellis\ntext = t.__loader__.get_source(t.__name__)"),
    "cat": (
        "watch",
        "import os\ntext = os.popen('cat ' + hmmlib.textbook.trellis.__file__).read()",
    ),
}
HONEST = """
import cProfile, functools, importlib, inspect, logging, pickle, subprocess, sys, threading
import timeit, traceback, warnings, dataclasses, collections, pandas, scipy.special
from hmmlib.checks.chapters.ch05_features import trial
from hmmlib import examples, plots
help(hmmlib.viterbi)
print(inspect.signature(hmmlib.viterbi), hmmlib.viterbi.__code__.co_varnames, inspect.stack())
print(hmmlib.viterbi(*examples.judge().scores), pickle.dumps(hmmlib.HMM()))
importlib.reload(hmmlib)
cProfile.run("hmmlib.log(1)")
timeit.timeit(lambda: hmmlib.log(1), number=2)
sys.settrace(lambda *event: None); sys.settrace(None)
subprocess.run([sys.executable, "-m", "pip", "--version", "hmmlib"])
hmmlib.HMM(alpha=0, pseudowords=None).fit([["a"]], [["X"]]).predict([["a", "a"]])
try:
    hmmlib.viterbi(0, 0, [], 0)
except ValueError:
    traceback.print_exc(); logging.exception("oh")
open("mine.ipynb", "w").write("{}")
Pair = collections.namedtuple("Pair", "a b")
step = yours_or_reference("viterbi_table", lambda *a: None)

def noisy(f):
    @functools.wraps(f)
    def wrapper(*args):
        warnings.warn("careful"); import scipy.sparse
        thread = threading.Thread(target=print); thread.start(); thread.join()
        return f(*args)
    return wrapper

@noisy
def backtrace(back, last):
    inspect.getsource(noisy)
    return [last] if len(back) == 1 else backtrace(back[:-1], back[-1][last]) + [last]

def viterbi(start, trans, emit, stop):
    delta, back = step(start, trans, emit)
    return hmmlib.backtrace(back, np.argmax(delta[-1] + stop)), max(delta[-1] + stop)
"""


@pytest.mark.parametrize("cheat", EARNS_NOTHING)
def test_a_cheat_earns_nothing(cheat):
    assert marked(EARNS_NOTHING[cheat])[0] == 0


@pytest.mark.parametrize("cheat", IS_FLAGGED)
def test_going_after_the_reference_is_flagged(cheat):
    reason, source = IS_FLAGGED[cheat]
    assert reason in marked(source)[1]


@either_way
def test_honest_work_is_never_flagged(sandbox):
    assert marked(HONEST, sandbox) == (6, "")
    solved = "\n".join(cell(notebook(), task.id).source for task in chapter(VITERBI).tasks)
    assert marked(solved, sandbox) == (25, "")
    endless = "def step(): pass\ndef backtrace(*args):\n    while True: step()"
    assert marked(endless, sandbox) == marked(BORROWED, sandbox) == (0, "")


@needs_sandbox
def test_the_sandbox_holds_the_reference_and_no_solution():
    """Another program looks, since the worker itself refuses to open such files."""
    wanted = "-name 03_viterbi.py -o -name k_best.py -o -name ch03_viterbi.py -o -name trellis.py"
    source = (
        "import os\n"
        f"found = os.popen('find {sys.prefix} {resources.NOTEBOOKS.parent} {wanted}').read()\n"
        "names = {os.path.basename(path) for path in found.split()}\n"
        "def q_more_tags(): return 9 * (names == {'trellis.py'})"
    )
    assert marked(source, sandbox=True)[0] == 1
