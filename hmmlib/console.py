"""Wording output for the system at hand: on Windows, pipes, shells and paths all take less."""

import codecs
import io
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

LONGEST_FOLDER = 247  # characters, unless Windows has long paths switched on
_PATH = os.environ.get("PATH", "")  # the user's own: the `hmmlib` command adds to it later
_HANDLER = "hmmlib-plain"
_PLAIN = {
    **{"✓": "+", "✗": "x", "█": "#", "·": ".", "…": "...", "†": "+"},
    **{"−": "-", "–": "-", "—": "-", "×": "x", "→": "->", "←": "<-", "≤": "<=", "≥": ">="},
    **{"‘": "'", "’": "'", "“": '"', "”": '"', "∞": "inf", "±": "+/-", "≠": "!="},
    **{"²": "^2", "ⁿ": "^n", "₀": "0", "₁": "1", "₂": "2", "₃": "3", "√": "sqrt", "‖": "||"},
    **{"Σ": "sum", "Π": "prod", "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta"},
    **{"η": "eta", "λ": "lambda", "μ": "mu", "ξ": "xi", "φ": "phi", "▶": ">"},
}


def _plainly(error: UnicodeError) -> tuple[str, int]:
    """A symbol's look-alike in ASCII. A letter becomes its escape, so that no name is lost."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object[error.start : error.end]
    if sum(map(str.isalpha, text)) < 2:  # more are a word, and not a formula's Greek
        text = "".join(_PLAIN.get(c, c) for c in text)
    return text.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(_HANDLER, _plainly)


def accept_any_text() -> None:
    """From now on, standard output and error write what their encodings lack in plain ASCII."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def printable(text: str) -> str:
    """The same for one text, for a library, which must leave its caller's streams as they are."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def quoted(argument: str | os.PathLike[str]) -> str:
    """An argument as it is typed in this system's shell. Windows' has no single quotes."""
    text = os.fspath(argument)
    return subprocess.list2cmdline([text]) if sys.platform == "win32" else shlex.quote(text)


def in_notebook() -> bool:
    """Is this a notebook's kernel, or a command that one of its cells runs?"""
    return "JPY_PARENT_PID" in os.environ


def command(*arguments: str | os.PathLike[str], program: str = "hmmlib") -> str:
    """A command that runs as it stands, in any folder, however the course was installed.

    It is for a terminal, or in a notebook for a cell. A `Path` is given in full. `program` may
    also be "nbgrader" or "pip".
    """
    words = [*_way_to_run(program), *arguments]
    line = " ".join(quoted(word.absolute() if isinstance(word, Path) else word) for word in words)
    return f"!{line}" if in_notebook() else line


def install_command(extra: str, *packages: str) -> str:
    """The command that adds an extra's packages. It never asks pip for the course by its name."""
    if extra == "neural" and _run_py():
        return command(extra, program="run.py")
    return command("install", *packages, program="pip")


def _run_py() -> Path | None:
    """The `run.py` that made this environment, if one did."""
    script = Path(sys.prefix).parent / "run.py"
    return script if script.is_file() and any(Path(sys.prefix).glob("installed-*")) else None


def _way_to_run(program: str) -> list[str]:
    found = shutil.which(program, path=_PATH)
    if found and Path(found).parent == Path(sysconfig.get_path("scripts")):
        return [program]
    if program == "pip" or not (script := _run_py()):
        return [sys.executable, "-m", program]
    python = getattr(sys, "_base_executable", sys.executable)
    if sys.platform == "win32":  # PowerShell does not run a path that stands in quotes
        python = "py" if shutil.which("py") else "python"
    return [python, str(script), program] if program == "nbgrader" else [python, str(script)]


def explained(error: Exception) -> str:
    """An error's message. Windows says of a path that is too long only that it is not found."""
    paths = [str(getattr(error, name, None) or "") for name in ("filename", "filename2")]
    longest = max(len(os.path.abspath(path)) if path else 0 for path in paths)
    if sys.platform != "win32" or longest <= LONGEST_FOLDER:
        return str(error)
    return (
        f"{error}\nThat path has {longest} characters, which may be too many for Windows. Move the "
        "folder somewhere with a short path, or switch on the Windows setting LongPathsEnabled."
    )
