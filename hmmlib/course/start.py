"""`hmmlib start`: the learner's folder, and JupyterLab in it."""

import os
import subprocess
import sys
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from hmmlib.course.chapters import GLOSSARY, learner_path, notebook_names
from hmmlib.course.lab_settings import lab_environment
from hmmlib.course.resume import Place
from hmmlib.course.self_check import BACKUPS
from hmmlib.course.solutions import solved_file
from hmmlib.course.update import updated
from hmmlib.errors import CourseError
from hmmlib.files import write_whole


def copy_notebooks(folder: Path, solutions: bool) -> tuple[list[str], list[str]]:
    """Write the notebooks that `folder` lacks. Returns the names written, and those left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    written, kept = [], []
    for name in notebook_names():
        target = folder / f"{name}.ipynb"
        if os.path.lexists(target):
            kept.append(name)
            continue
        content = solved_file(name) if solutions else learner_path(name).read_bytes()
        write_whole(target, content)
        written.append(name)
    if not os.path.lexists(folder / GLOSSARY.name):
        write_whole(folder / GLOSSARY.name, GLOSSARY.read_bytes())
    return written, kept


def update_notebook(path: Path) -> Path:
    """Put the learner's work into the present edition. Returns where the old file is kept."""
    saved, old = path.stat(), path.read_bytes()
    new, backup = updated(old), _backup_for(path)
    write_whole(backup, old)
    write_whole(path, new)
    os.utime(path, ns=(saved.st_atime_ns, saved.st_mtime_ns))  # it tells where they left off
    return backup


def set_aside(folder: Path, name: str) -> Path | None:
    """Move a notebook into the backups folder under a new name, and return where it went."""
    old = folder / f"{name}.ipynb"
    return old.rename(_backup_for(old)) if old.exists() else None


def _backup_for(path: Path) -> Path:
    (path.parent / BACKUPS).mkdir(exist_ok=True)
    backup = path.parent / BACKUPS / f"{path.stem}-{datetime.now():%Y%m%d-%H%M%S}.ipynb"
    while backup.exists():
        backup = backup.with_stem(backup.stem + "+")
    return backup


def launch(folder: Path, place: Place | None = None) -> int:
    """Run JupyterLab in the folder, open at a place, until it is closed. Returns its status."""
    if find_spec("jupyterlab") is None:
        raise CourseError(
            f"JupyterLab is not installed here. Open the notebooks in {folder} with the notebook "
            "program that you have, or run `python run.py` in a clone of the course."
        )
    command = [sys.executable, "-P", "-m", "jupyterlab"]
    if place and place.cell:
        command.append("--LabApp.default_url=/resume")
    elif place:
        command.append(f"--LabApp.default_url=/lab/tree/{quote(place.path.name)}")
    if place:  # whatever folder the learner's own settings name
        command.append(f"--ServerApp.root_dir={folder.resolve()}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        command.append("--allow-root")
    with (
        TemporaryDirectory(prefix="hmmlib-lab-") as scratch,
        subprocess.Popen(command, cwd=folder, env=lab_environment(Path(scratch))) as lab,
    ):
        while True:
            try:
                return lab.wait()
            except KeyboardInterrupt:  # JupyterLab gets it too, and asks whether to shut down
                continue
