"""The sandbox starts however Python is reached. Where it cannot, it says why and what to do."""

import json
import os
import sys
import sysconfig
from pathlib import Path

import pytest

from hmmlib.grading.isolation import sandbox, sandbox_remedies
from tests.support import ROOT, run

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the sandbox is Linux's")
works = pytest.mark.skipif(bool(sandbox.why_no_sandbox()), reason="bubblewrap does not work here")
LOOK_INSIDE = """
import json, os, subprocess, sys
from pathlib import Path
from hmmlib.grading.isolation import sandbox
scratch, hidden, *paths = sys.argv[1:]
look = "import os, sys; print([p for p in sys.argv[1:] if os.path.exists(p)], end='')"
command = sandbox.sandboxed([sys.executable, "-c", look, *paths], Path(scratch), [hidden])
seen = subprocess.run(command, capture_output=True, text=True)
print(json.dumps([sandbox.why_no_sandbox(), seen.stdout + seen.stderr]))
"""


@works
@pytest.mark.parametrize("linked", ["program", "base folder", "environment"])
def test_python_behind_links_starts_and_shows_nothing_beside_it(linked, tmp_path):
    home, base = tmp_path / "home", Path(sys._base_executable).resolve()
    (home / "bin").mkdir(parents=True)
    if linked == "program":
        (home / "python").symlink_to(base)
        (base := home / "bin" / "python3").symlink_to("../python")
    elif linked == "base folder":
        (home / "current").symlink_to(base.parents[1])
        base = home / "current" / "bin" / base.name
    (tmp_path / "disk").mkdir()
    (home / "work").symlink_to(tmp_path / "disk")
    venv = (home / "work" if linked == "environment" else home) / "venv"
    run(base, "-m", "venv", "--without-pip", venv, expect=0)
    [packages] = venv.glob("lib/*/site-packages")
    packages.rmdir()
    packages.symlink_to(sysconfig.get_path("purelib"))
    (venv / "class").mkdir()
    secrets = [home / "bin" / "private", venv / "class" / "seed", venv.resolve() / "class" / "seed"]
    for path in secrets:
        path.touch()
    (scratch := tmp_path / "scratch").mkdir()
    arguments = [scratch, venv / "class", *secrets, venv / "pyvenv.cfg"]
    said = run(venv / "bin" / "python", "-c", LOOK_INSIDE, *arguments, cwd=ROOT, expect=0).stdout
    assert json.loads(said) == ["", str([str(venv / "pyvenv.cfg")])]


@pytest.fixture
def trial(tmp_path, monkeypatch):
    """The cause and the remedy, given a stand-in for bubblewrap and some kernel settings."""

    def trial(script, settings=()):
        if script:
            (tmp_path / "bwrap").write_text(script)
            (tmp_path / "bwrap").chmod(0o755)
        for name, value in dict(settings).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(f"{value}\n")
        return " | ".join(sandbox._trial.__wrapped__())

    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    monkeypatch.setattr(sandbox_remedies, "SETTINGS", tmp_path)
    return trial


def failing(message):
    return f"#!/bin/sh\necho '{message}' >&2\nexit 1\n"


@on_linux
@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"kernel/apparmor_restrict_unprivileged_userns": 1}, "sudo apparmor_parser -r"),
        ({"kernel/unprivileged_userns_clone": 0}, "kernel.unprivileged_userns_clone=1"),
        ({"user/max_user_namespaces": 0}, "sysctl -w user.max_user_namespaces="),
        ({"kernel/apparmor_restrict_unprivileged_userns": 0}, "outside the container"),
    ],
)
def test_a_refusal_by_the_system_comes_with_its_remedy(trial, settings, remedy):
    said = trial(failing("bwrap: setting up uid map: Permission denied"), settings)
    assert "uid map: Permission denied" in said and remedy in said


@on_linux
@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("", "is not installed | Install it with"),
        ("not a program", "does not run (Exec format error)"),
        (failing("python: libz.so.1: cannot open"), "Python does not start inside bubblewrap"),
    ],
)
def test_other_causes_are_not_blamed_on_apparmor(trial, script, words):
    said = trial(script, {"kernel/apparmor_restrict_unprivileged_userns": 1})
    assert words in said and "AppArmor" not in said


@pytest.mark.parametrize(("system", "remedy"), [("win32", "WSL 2"), ("darwin", "virtual machine")])
def test_elsewhere_nobody_is_sent_to_install_bubblewrap(trial, monkeypatch, system, remedy):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        said = trial("")
    assert "needs Linux" in said and remedy in said and "bubblewrap" not in said
