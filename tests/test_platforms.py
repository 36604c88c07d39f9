"""What Windows, macOS and Pyodide need, as far as any system can show it."""

import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import run as launcher
from hmmlib import console
from tests.support import VITERBI, cell, hmmlib_command, run, save, solved_only

PIPED_ON_WINDOWS = {"PYTHONIOENCODING": "cp1252"}


def test_piped_scores_can_be_told_apart(tmp_path):
    book = solved_only("greedy")
    cell(book, "q_more_tags").source = "def q_more_tags():\n    return 1"
    path = save(book, tmp_path / "张" / f"{VITERBI}.ipynb")
    said = hmmlib_command("check", path, env=PIPED_ON_WINDOWS, errors="replace", expect=1).stdout
    for piece in ("  #", "+ greedy", "x q_more_tags", r"\u5f20"):
        assert piece in said


def test_a_check_in_a_piped_script_does_not_crash():
    code = "from hmmlib.checks import check; check('q_more_tags', lambda: 9)"
    done = run(sys.executable, "-c", code, env=PIPED_ON_WINDOWS, errors="replace", expect=0)
    assert done.stdout.startswith("+ q_more_tags")


def test_a_formula_is_spelt_out_and_a_name_is_escaped(monkeypatch):
    monkeypatch.setattr(console, "sys", SimpleNamespace(stdout=SimpleNamespace(encoding="cp1252")))
    assert console.printable("Zoë: λ‖w‖² ≥ 0") == "Zoë: lambda||w||² >= 0"
    assert console.printable("αβ 张") == r"\u03b1\u03b2 \u5f20"


def test_advice_suits_windows_shell_and_paths(monkeypatch):
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    assert console.quoted(r"C:\my work") == r'"C:\my work"'
    long, short = (OSError(errno.ENOENT, "not found", os.sep + "x" * n) for n in (300, 9))
    assert "LongPathsEnabled" in console.explained(long)
    assert console.explained(short) == str(short)


@pytest.mark.parametrize(
    ("length", "with_torch", "long_paths", "stops"),
    [(97, False, False, False), (98, False, False, True), (64, True, False, True)]
    + [(200, True, True, False)],
)
def test_run_py_stops_in_a_folder_too_deep(monkeypatch, length, with_torch, long_paths, stops):
    monkeypatch.setattr(launcher, "ROOT", Path("x" * length))
    monkeypatch.setattr(launcher, "has_long_paths", lambda: long_paths)
    assert ("Move the folder" in launcher.obstacle(with_torch)) == stops


def test_run_py_says_where_there_is_no_pytorch(monkeypatch):
    monkeypatch.setattr(launcher, "sysconfig", SimpleNamespace(get_platform=lambda: "win-arm64"))
    monkeypatch.setattr(launcher, "sys", SimpleNamespace(platform="", version_info=(3, 13)))
    assert launcher.obstacle(False) == "" and "PyTorch cannot" in launcher.obstacle(True)


@pytest.mark.parametrize(("version", "is_pinned"), [((3, 14, 1), True), ((3, 15, 0), False)])
def test_run_py_drops_the_pins_on_a_python_too_new(monkeypatch, tmp_path, version, is_pinned):
    commands = []
    monkeypatch.setattr(launcher, "VENV", tmp_path)
    monkeypatch.setattr(launcher, "venv", SimpleNamespace(create=lambda *_, **__: None))
    monkeypatch.setattr(launcher, "python", lambda *command: commands.append(command))
    system = SimpleNamespace(platform="", version_info=version, stderr=sys.stderr)
    monkeypatch.setattr(launcher, "sys", system)
    launcher.install()
    assert ["constraints.txt" in command for command in commands] == [is_pinned]


@pytest.mark.parametrize(
    ("given", "passed_on"),
    [
        ([], ["-m", "not slow"]),
        (["--all"], []),
        (["-k", "viterbi"], ["-m", "not slow", "-k", "viterbi"]),
        (["tests/plots", "--all", "-x"], ["tests/plots", "-x"]),
    ],
)
def test_run_py_leaves_out_slow_tests_unless_asked_for_all(monkeypatch, given, passed_on):
    commands = []
    monkeypatch.setattr(launcher, "install", lambda *extras: None)
    monkeypatch.setattr(launcher, "python", lambda *command: commands.append(command) or 0)
    assert launcher.main(["test", *given]) == 0
    assert [command[1] for command in commands] == ["ruff", "mypy", "pytest"]
    assert list(commands[-1][2:]) == ["-q", "-n", "auto", "--dist", "worksteal", *passed_on]


LIKE_PYODIDE = """
import sys, threading
def refuse(thread): raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
sys.modules.update(dict.fromkeys(["pooch", "psutil", "tqdm", "requests", "resource"]))
import hmmlib
from hmmlib.checks import CheckFailed, check
sys.modules["ipykernel"] = sys
print(len(list(hmmlib.progress(hmmlib.best_available("ewt"), "splits"))))
sys.platform = "emscripten"
check("q_more_tags", lambda: 9)
def endless():
    while True: pass
try:
    sys.version_info < (3, 12) or check("q_more_tags", endless)
except CheckFailed as error:
    print(error)
"""


def test_corpora_and_checks_need_no_thread_and_no_pooch():
    said = run(sys.executable, "-c", LIKE_PYODIDE, env={"HMMLIB_DATA": ""}, expect=0).stdout
    assert "Using the built-in corpus" in said and "\n3\n✓ q_more_tags" in said
    assert ("taking too long" in said) == (sys.version_info >= (3, 12))
