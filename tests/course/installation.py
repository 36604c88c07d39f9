"""A copy of the project as `python run.py` leaves it, made without downloading anything."""

import importlib.util
import os
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT

PYTHON = sys._base_executable  # the learner's own, outside any environment
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs sh and symbolic links")


def installed_copy(project):
    """`run.py` writes its own stamp. In place of pip's work, .venv borrows the tests' packages."""
    for name in ("hmmlib", "notebooks", "data"):
        shutil.copytree(ROOT / name, project / name)
    for name in ("run.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, project)
    spec = importlib.util.spec_from_file_location("copied_run", project / "run.py")
    spec.loader.exec_module(launcher := importlib.util.module_from_spec(spec))
    launcher.venv, launcher.python = venv.EnvBuilder(), lambda *_: 0
    launcher.venv.create = lambda folder, **_: venv.create(folder, symlinks=True)
    launcher.install()

    [packages] = launcher.VENV.glob("lib/*/site-packages")
    borrowed = f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
    (packages / "borrowed.pth").write_text(f"{project}\n{borrowed}\n")
    for name in ("share", "etc"):
        (launcher.VENV / name).symlink_to(Path(sys.prefix, name))
    for name, module in [("hmmlib", "hmmlib.cli"), ("alembic", "alembic.config")]:
        script = launcher.SCRIPTS / name
        code = f"from {module} import main; main()"
        script.write_text(f'#!/bin/sh\nexec "{launcher.PYTHON}" -P -c "{code}" "$@"\n')
        script.chmod(0o755)
    return project


def as_a_learner(monkeypatch, folder):
    """A shell that knows nothing of any environment, on a computer with no public corpus."""
    monkeypatch.setenv("PATH", os.defpath)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    for name in ("PYTHONPATH", "HMMLIB_DATA", "HMMLIB_LOCATE"):
        monkeypatch.delenv(name, raising=False)
