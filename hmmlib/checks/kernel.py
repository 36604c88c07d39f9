"""Fitting a notebook's kernel for the course. Importing `hmmlib.checks` does it."""

import os
import shutil
import sys
import sysconfig
from typing import Any

from hmmlib.checks.undefined import explain_undefined_names


def kernel_shell() -> Any:
    """IPython's shell if this is a notebook's kernel, or else None."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return shell if hasattr(shell, "kernel") else None


def prepare_kernel() -> None:
    if (shell := kernel_shell()) is None:
        return
    explain_undefined_names(shell)
    if not shutil.which("hmmlib"):  # the notebooks' prose gives commands as `!hmmlib …`
        schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
        folders = [sysconfig.get_path("scripts", scheme) for scheme in schemes]
        os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), *folders])
