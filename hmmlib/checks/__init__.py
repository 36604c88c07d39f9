"""Checks that accept every right answer, and say why a wrong one is wrong."""

from hmmlib.checks.engine import (
    CheckFailed,
    NotStarted,
    check,
    last_failure,
    run_check,
    yours_or_reference,
)
from hmmlib.checks.kernel import prepare_kernel
from hmmlib.moved import submodule

__all__ = ["CheckFailed", "NotStarted", "check", "last_failure", "run_check", "yours_or_reference"]

prepare_kernel()


def __getattr__(name: str) -> object:
    return submodule(__name__, name)
