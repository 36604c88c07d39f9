"""Shutting a submission in with bubblewrap. It has no network, and no files but Python's, the
reference library's and its own: no master, exercise or answer key, and nothing of the class."""

import os
import shutil
import site
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from hmmlib import resources
from hmmlib.checks import debuggers, limits
from hmmlib.grading.isolation import sandbox_remedies
from hmmlib.grading.isolation.alarms import secret_folders

_PACKAGE = Path(resources.__file__).resolve().parent
_SYSTEM = ["/usr", "/bin", "/lib", "/lib64", "/etc/alternatives", "/etc/ld.so.cache", "/etc/fonts"]


def library_folders() -> list[str]:
    """Where this Python finds installed packages."""
    user = [site.getusersitepackages()] if site.ENABLE_USER_SITE else []
    return [folder for folder in [*user, *site.getsitepackages()] if os.path.isdir(folder)]


def clean_environment(scratch: Path) -> dict[str, str]:
    """The variables that a submission sees: nothing of the instructor's."""
    needed = ("SYSTEMROOT", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")  # by Windows, and by NumPy
    return {
        **{name: os.environ[name] for name in needed if name in os.environ},
        **dict.fromkeys(["HOME", "USERPROFILE", "TMPDIR", "TEMP"], str(scratch)),
        "PATH": os.defpath,
        **python_settings(),
    }


def python_settings() -> dict[str, str]:
    """The variables that make a new Python find this library, and behave alike every time."""
    checkout = [str(_PACKAGE.parent)] if _in_checkout() else []
    return {
        **dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1"),
        "PYTHONPATH": os.pathsep.join(checkout + _user_site()),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "PYTHONBREAKPOINT": "0",  # one left in an answer does nothing
        debuggers.SWITCH: "0",
        limits.CLOCK_SWITCH: "0",
        "MPLBACKEND": "Agg",
    }


def _in_checkout() -> bool:
    return str(_PACKAGE.parent) not in map(os.path.realpath, library_folders())


def _user_site() -> list[str]:
    return [folder for folder in library_folders() if folder == site.getusersitepackages()]


def sandboxed(command: list[str], scratch: Path, hide: Sequence[str] = ()) -> list[str]:
    """`command`, run inside the sandbox. `hide` are folders to cover even if Python holds them."""
    arguments = [shutil.which("bwrap") or "bwrap", "--unshare-all", "--die-with-parent"]
    arguments += ["--cap-drop", "ALL", "--proc", "/proc", "--dev", "/dev", *_mounts(tuple(hide))]
    arguments += ["--bind", str(scratch), str(scratch), "--chdir", str(scratch)]
    arguments += ["--bind", str(scratch), "/dev/shm"]  # so that the limit on files counts these too
    return [*arguments, "--remount-ro", "/dev", "--remount-ro", "/", "--", *command]


def with_python_read_only(command: list[str]) -> list[str]:
    """`command`, for a Python whose forks will join sandboxes. A process can reach its own program
    through /proc, as it was mounted when it started, and must not be able to change that file."""
    program = os.path.realpath(sys.executable)
    mounts = ["--dev-bind", "/", "/", "--ro-bind", program, program]
    return [shutil.which("bwrap") or "bwrap", *mounts, "--", *command]


@cache
def _mounts(hide: tuple[str, ...]) -> list[str]:
    """Each folder is shown where it really is, with the links that lead to it. So a Python that
    is reached through links starts, and a folder that is covered is covered by every path."""
    wanted = [*_SYSTEM, sys.prefix, sys.base_prefix, *library_folders()]
    wanted += [sys.executable, getattr(sys, "_base_executable", sys.executable)]
    wanted += [resources.__file__, str(_PACKAGE), str(resources.DATA)]
    shown = _outermost({Path(path).resolve() for path in wanted if os.path.exists(path)})
    links = {link for path in wanted for link in _links_to(Path(path).absolute())}
    hidden = {Path(path).resolve() for path in [*hide, *secret_folders()] if os.path.isdir(path)}

    def is_shown(path: Path) -> bool:
        return any(map(path.is_relative_to, shown))

    arguments = [part for path in map(str, shown) for part in ("--ro-bind", path, path)]
    for link in sorted(link for link in links if not is_shown(link)):
        arguments += ["--symlink", os.readlink(link), str(link)]
    for path in map(str, _outermost(set(filter(is_shown, hidden)))):
        arguments += ["--tmpfs", path, "--remount-ro", path]
    return arguments


def _outermost(paths: set[Path]) -> list[Path]:
    return sorted(path for path in paths if paths.isdisjoint(path.parents))


def _links_to(path: Path) -> Iterator[Path]:
    """Every symbolic link that is followed on the way to a file, each where it really is."""
    for step in (path, *path.parents) if path.exists() else ():
        if step.is_symlink():
            yield (link := step.parent.resolve() / step.name)
            yield from _links_to(link.parent / os.readlink(link))


def why_no_sandbox() -> str:
    """The reason that submissions cannot be sandboxed on this computer; empty if they can."""
    return _trial()[0]


def sandbox_remedy() -> str:
    """What would let the sandbox start; empty if it does."""
    return _trial()[1]


@cache
def _trial() -> tuple[str, str]:
    if sys.platform != "linux" or not (program := shutil.which("bwrap")):
        return sandbox_remedies.not_installed()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder).resolve()
        command = sandboxed([sys.executable, "-c", "import hmmlib"], scratch)
        try:
            trial = subprocess.run(
                command, env=clean_environment(scratch), capture_output=True, timeout=120
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            why = getattr(error, "strerror", "it hangs")
            return f"{program} does not run ({why})", "Install bubblewrap again."
    said = trial.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return sandbox_remedies.not_started(program, said) if trial.returncode else ("", "")
