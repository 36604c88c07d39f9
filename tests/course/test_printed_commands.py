"""A command that the course prints runs as it is printed."""

import re
import shlex
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from hmmlib import console
from hmmlib.course.chapters import notebook_names
from hmmlib.course.content import content
from tests.course.installation import PYTHON, as_a_learner, installed_copy, posix_only
from tests.support import ROOT, hmmlib_command, run


def fetch_command(said):
    return re.search(r"run: (.* fetch)\n", said)[1]


@pytest.mark.slow
@posix_only
def test_after_run_py_commands_run_in_any_folder_of_a_bare_shell(tmp_path, monkeypatch):
    project = installed_copy(tmp_path / "my course")
    as_a_learner(monkeypatch, tmp_path)
    said = run(PYTHON, "run.py", "start", "--no-launch", cwd=project, expect=0).stdout
    assert "run.py" in (fetch := fetch_command(said))
    assert "wnut17" in run("sh", "-c", f"{fetch} --help", cwd=tmp_path, expect=0).stdout

    code = """from hmmlib.console import *
print(command("db", "assignment", "add", "week 1", program="nbgrader"))
print(install_command("neural", "torch"))"""
    said = run(project / ".venv/bin/python", "-c", code, cwd=tmp_path, expect=0).stdout
    nbgrader, neural = said.splitlines()
    run("sh", "-c", nbgrader, cwd=tmp_path, expect=0)
    assert (tmp_path / "gradebook.db").exists()
    assert shlex.split(neural)[1:] == [str(project / "run.py"), "neural"]


def test_in_an_active_environment_the_command_is_its_name(tmp_path):
    said = hmmlib_command("start", tmp_path, "--no-launch", env=no_corpora(tmp_path), expect=0)
    assert fetch_command(said.stdout) == "hmmlib fetch"


def no_corpora(folder):
    return {"HMMLIB_DATA": "", "XDG_CACHE_HOME": str(folder)}


def test_in_an_environment_that_is_not_active_it_names_the_python(monkeypatch, tmp_path):
    monkeypatch.setattr(console, "_PATH", str(tmp_path))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    python = console.quoted(sys.executable)
    assert console.command("fetch") == f"{python} -m hmmlib fetch"
    monkeypatch.setenv("JPY_PARENT_PID", "1")
    assert console.install_command("neural", "torch") == f"!{python} -m pip install torch"


def commands_in_prose():
    prose = (c.source for name in notebook_names() for c in content(name).cells if c.is_markdown)
    return re.findall(r"`([!%]?(?:hmmlib|python|pip|nbgrader) [^`]*)`", "\n".join(prose))


def test_prose_gives_only_commands_for_a_cell():
    assert {line.split()[0] for line in commands_in_prose()} == {"!hmmlib"}


@pytest.mark.slow
@posix_only
def test_they_run_in_a_kernel_whose_path_lacks_the_course(tmp_path, monkeypatch):
    as_a_learner(monkeypatch, tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    work = tmp_path / "work"
    work.mkdir()
    nbformat.write(nbformat.read(ROOT / "notebooks/01_tagsets.ipynb", 4), work / "1.ipynb")
    fetch, check, solutions = commands_in_prose()
    lines = ["import hmmlib.checks", f"{fetch} --help", solutions, check]
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, lines)))
    NotebookClient(book, timeout=120).execute(cwd=work)
    said = ["".join(output.get("text", "") for output in one.outputs) for one in book.cells]
    assert "Download public corpora" in said[1] and "run: !hmmlib fetch" in said[2]
    assert (work / "backups/solved/01_tagsets.ipynb").exists() and "\n0 of " in said[3]
