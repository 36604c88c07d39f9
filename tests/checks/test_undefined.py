"""A cell that is run too early says what to run, and still fails."""

import nbformat
import pytest
from nbclient import NotebookClient
from nbgrader.utils import determine_grade

from tests.support import cell, notebook

LIKE_COLAB = """\
def theirs(shell, kind, error, trace, tb_offset=None):
    print("their handler")
get_ipython().set_custom_exc((ImportError,), theirs)"""


@pytest.mark.slow
def test_in_a_kernel(tmp_path):
    book = notebook(solved=False)
    graded = cell(book, "viterbi-ordinary")
    others = ["yours_or_reference('greedy', greedy)", "train", "(lambda: typo)()", "import absent"]
    others = list(map(nbformat.v4.new_code_cell, others))
    book.cells = [nbformat.v4.new_code_cell(LIKE_COLAB), cell(book, "setup"), graded, *others]
    NotebookClient(book, timeout=120, allow_errors=True).execute(cwd=tmp_path)

    [error] = graded.outputs
    assert error.ename == "NameError" and determine_grade(graded)[0] == 0
    assert error.traceback[0] == "Run the cell above first: the one that defines `viterbi`."
    experiment, name, typo = ("\n".join(one.outputs[0].traceback) for one in others[:3])
    assert "defines `greedy`" in experiment
    assert "Traceback" in name and "If a cell above defines `train`" in name
    assert "Traceback" in typo and "above" not in typo
    assert others[3].outputs[0].text == "their handler\n"
