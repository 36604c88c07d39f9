"""The exercises in PyTorch: checked in the notebook, and no part of any mark."""

import inspect
import json

import pytest

from hmmlib.course import unmarked
from hmmlib.course.chapters import chapter
from tests.answers import defined
from tests.support import cell, hmmlib_command, needs_neural, notebook, save

NAME = "10_neural_crf"


def log_z_one_by_one(start, trans, emit, stop, mask):
    import torch

    result = []
    for rows, n in zip(emit, mask.sum(1)):
        alpha = start + rows[0]
        for row in rows[1:n]:
            alpha = (trans.T + alpha).logsumexp(1) + row
        result.append((alpha + stop).logsumexp(0))
    return torch.stack(result)


def score_one_by_one(start, trans, emit, stop, mask, tags):
    import torch

    result = []
    for rows, row, n in zip(emit, tags, mask.sum(1)):
        path = row[:n]
        steps = trans[path[:-1], path[1:]].sum() + rows[range(len(path)), path].sum()
        result.append(start[path[0]] + steps + stop[path[-1]])
    return torch.stack(result)


@pytest.mark.slow
@needs_neural
@pytest.mark.parametrize("name", unmarked.IN_TORCH)
def test_the_model_answer_passes_and_the_stub_does_not(name, capsys):
    import torch

    for solved, said in [(True, f"✓ {name}"), (False, "not started")]:
        source = cell(notebook(NAME, solved), name).source
        unmarked.check_in_torch(name, defined(source, name, {"torch": torch}))
        assert said in capsys.readouterr().out


@pytest.mark.slow
@needs_neural
@pytest.mark.parametrize(
    ("function", "old", "new", "said"),
    [
        (log_z_one_by_one, "", "", "✓"),
        (log_z_one_by_one, "1:n", "1:", "the mask is ignored"),
        (log_z_one_by_one, "trans.T", "trans", "read as [next, previous]"),
        (log_z_one_by_one, " + stop", "", "stop scores are left out"),
        (log_z_one_by_one, "torch.stack", "torch.tensor", "lose the record"),
        (log_z_one_by_one, "trans.T", "trans.detach().T", "differs is d_trans"),
        (score_one_by_one, "", "", "✓"),
        (score_one_by_one, "row[:n]", "row", "the mask is ignored"),
        (score_one_by_one, "stop[path[-1]]", "stop[row[-1]]", "from the last column"),
        (
            score_one_by_one,
            "trans[path[:-1], path[1:]]",
            "trans[row[:-1], row[1:]][:n]",
            "into its",
        ),
        (score_one_by_one, "trans[", "trans.T[", "trans is [previous, next]"),
    ],
)
def test_an_answer_is_told_what_is_wrong(function, old, new, said, capsys):
    name = "torch_log_z" if function is log_z_one_by_one else "torch_path_score"
    source = inspect.getsource(function).replace(old, new)
    unmarked.check_in_torch(name, defined(source, function.__name__))
    assert said in " ".join(capsys.readouterr().out.split())


def test_without_torch_a_check_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setattr(unmarked, "is_installed", lambda: False)
    unmarked.check_in_torch("torch_log_z", log_z_one_by_one)
    assert unmarked.HOW_TO_GET in capsys.readouterr().out


@pytest.mark.slow
def test_every_check_passes_without_them(tmp_path):
    assert "torch" not in "".join(statement.code for statement in chapter(NAME).code("setup"))
    book, blank = notebook(NAME), notebook(NAME, solved=False)
    for name in unmarked.IN_TORCH:
        cell(book, name).source = cell(blank, name).source
    path = save(book, tmp_path / "ten.ipynb")
    [result] = json.loads(hmmlib_command("check", path, "--json", expect=0).stdout)
    assert result["score"] == result["max_score"] == 31
