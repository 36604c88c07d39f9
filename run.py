"""Set the course up and run it. It needs nothing but Python 3.11 or newer.

python run.py             open the notebooks
python run.py test        lint, types and all tests but the slow ones
python run.py test --all  the slow ones too; any other argument goes to pytest
python run.py neural      add PyTorch and transformers, for chapter 10 and NeuralCRF
python run.py nbgrader    followed by any nbgrader command, in a class's folder
python run.py ...         any hmmlib command, such as: check work
"""

import hashlib
import os
import platform
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
NEWEST_PINNED = (3, 14)  # the last Python for which constraints.txt has wheels
#: The longest path that is installed below this folder, and the longest that Windows takes.
DEEPEST, DEEPEST_WITH_TORCH, MAX_PATH = 162, 196, 259


def python(*arguments: str, cwd: "Path | None" = ROOT) -> int:
    """Run the environment's Python, and return its exit status."""
    stdout = sys.stderr if arguments[1] == "pip" else None  # keeps `check --json` clean
    child = subprocess.Popen([str(PYTHON), *arguments], cwd=cwd, stdout=stdout)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the child gets it too, and decides
            continue


def has_long_paths() -> bool:
    if sys.platform == "win32":
        import winreg

        place = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
                return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
        except OSError:
            return False
    return True


def obstacle(with_torch: bool) -> str:
    """Why an installation would fail here, part of the way through; empty if it should not."""
    room = MAX_PATH - (DEEPEST_WITH_TORCH if with_torch else DEEPEST)
    if len(str(ROOT)) > room and not has_long_paths():
        return (
            f"This folder's path has {len(str(ROOT))} characters, and Windows leaves room for "
            f"{room}. Move the folder somewhere with a short path, such as C:\\course, or switch "
            "on the Windows setting LongPathsEnabled."
        )
    build = sysconfig.get_platform()
    if build == "win32":
        return "This is a 32-bit Python, and the course needs a 64-bit one."
    if build == "win-arm64" and sys.version_info < (3, 12):
        return "On Windows on ARM, the course needs Python 3.12 or newer."
    is_intel_mac = sys.platform == "darwin" and platform.machine() == "x86_64"
    if with_torch and (is_intel_mac or build == "win-arm64"):
        return (
            "PyTorch cannot be installed this way on an Intel Mac, or on Windows on ARM. Only "
            "NeuralCRF and the last part of chapter 10 need it, and they also run on Colab."
        )
    return ""


def install(*extras: str) -> None:
    """Make .venv and install into it, unless that was done for these same requirements.

    An extra that was once installed is kept up to date with the rest.
    """
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = VENV / f"installed-{hashlib.sha256(wanted + bytes(ROOT)).hexdigest()[:12]}"
    stamps = list(VENV.glob("installed-*")) if PYTHON.exists() else []
    present = {name for path in stamps for name in re.findall(r"\w+", path.read_text())}
    if stamp in stamps and present.issuperset(extras):
        return
    listed = ",".join(sorted(present.union(extras)))
    target = f".[{listed}]" if listed else "."
    if why := obstacle("neural" in listed):
        sys.exit(why)
    pins = ["-c", "constraints.txt"] if sys.version_info[:2] <= NEWEST_PINNED else []
    if not pins:
        print("This Python is newer than the tested packages: taking the latest.", file=sys.stderr)
    print("Installing into .venv. The first time, this takes a few minutes.", file=sys.stderr)
    try:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt", clear=not PYTHON.exists())
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make {VENV}: {error}\nOn Debian or Ubuntu, install python3-venv.")
    if python("-m", "pip", "install", "-q", *pins, "-e", target):
        sys.exit("The installation failed; pip says why above. Run this again to retry.")
    for path in stamps:
        path.unlink()
    stamp.write_text(listed)


def pytest_arguments(given: "list[str]") -> "list[str]":
    """What follows `run.py test`, for pytest. A `-m` that is given comes last, and so prevails."""
    selection = [] if "--all" in given else ["-m", "not slow"]
    others = [argument for argument in given if argument != "--all"]
    return ["-q", "-n", "auto", "--dist", "worksteal", *selection, *others]


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments == ["neural"]:
        install("neural")
        print("PyTorch and transformers are installed. Restart any notebook's kernel to use them.")
        return 0
    if arguments[:1] not in (["test"], ["nbgrader"]):
        install()
        return python("-m", "hmmlib", *(arguments or ["start"]), cwd=None)
    # nbgrader and the tests look for programs there. hmmlib needs to see the user's own PATH.
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), *os.get_exec_path()])
    if arguments[0] == "nbgrader":
        install()
        return python("-m", *arguments, cwd=None)
    install("test")
    os.environ["PYTHONUTF8"] = "1"  # the tests' own files are UTF-8, on Windows too
    return (
        python("-m", "ruff", "check", ".")
        or python("-m", "mypy")
        or python("-m", "pytest", *pytest_arguments(arguments[1:]))
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
