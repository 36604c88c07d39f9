import os
import shutil

import pytest

from hmmlib.classroom.running import job
from tests.classroom.terms import make_small_class, remembered_run


@pytest.fixture(scope="session")
def new_small_class(new_class, tmp_path_factory):
    return make_small_class(new_class, tmp_path_factory.mktemp("small") / "class")


@pytest.fixture
def small(new_small_class, tmp_path, monkeypatch):
    """A class of two short assignments, in which no notebook is run twice."""
    monkeypatch.setattr(job, "run", remembered_run)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    return shutil.copytree(new_small_class, tmp_path / "small")
