"""The examples in the docs run, and their links and commands exist."""

import re
import shlex

import click
import pytest

import hmmlib
from hmmlib.checks import CheckFailed, check
from hmmlib.cli import main
from hmmlib.course.chapters import notebook_names
from tests.support import ROOT, needs_neural

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def with_marks(page):
    marks = [needs_neural, pytest.mark.slow] if page.name == "neural.md" else []
    return pytest.param(page, id=page.name, marks=marks)


@pytest.mark.parametrize("page", [with_marks(page) for page in PAGES if blocks(page, "python")])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_readme_lists_every_notebook():
    listed = re.findall(r"\(notebooks/(\w+)\.ipynb\)", PAGES[0].read_text("utf-8"))
    assert listed == notebook_names()


def test_every_hmmlib_command_parses():
    text = "\n".join(page.read_text("utf-8") for page in PAGES)
    lines = re.findall(r"(?m)(?:`|^)hmmlib ([a-z][^`\n]*)", text)
    assert len(lines) > 5
    for line in lines:
        command, words = main, shlex.split(line)
        while isinstance(command, click.Group) and words:
            command = command.commands[words.pop(0)]
        if line == "check":
            words = ["."]
        command.make_parser(click.Context(command)).parse_args(words)


def test_the_readmes_diagnosis_is_a_real_one(monkeypatch):
    monkeypatch.setenv("HMMLIB_LOCATE", "1")

    def viterbi(start, trans, emit, stop):
        delta, back = hmmlib.viterbi_table(start, trans, emit)
        final = delta[-1]
        return hmmlib.backtrace(back, final.argmax()), final.max()

    with pytest.raises(CheckFailed) as caught:
        check("viterbi", viterbi)
    [shown] = blocks(PAGES[0], "text")
    said, shown = (re.sub(r"(?<=line )\d+|\s", "", text) for text in (str(caught.value), shown))
    assert said.startswith(shown)
