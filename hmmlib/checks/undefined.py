"""What a notebook says when a cell is run before the one that defines its names.

Only the wording changes. The cell ends in the same `NameError`, so a grader gives it nothing.
"""

from types import TracebackType
from typing import Any

_CALLS = {"check", "check_in_torch", "yours_or_reference"}  # each takes an id and the answer
_ALL_ABOVE = "choose Run, then Run All Above Selected Cell."


def explain_undefined_names(shell: Any) -> None:
    """Have IPython explain each NameError. A handler that it has already, as on Colab, stays."""
    others, their_handler = shell.custom_exceptions, shell.CustomTB

    def handler(
        _: Any, kind: type, error: BaseException, trace: TracebackType, tb_offset: Any = None
    ) -> Any:
        if isinstance(error, others):
            return their_handler(kind, error, trace, tb_offset)
        if isinstance(error, NameError):
            _explain(error, trace)
        return shell.showtraceback((kind, error, trace), running_compiled_code=True)

    shell.set_custom_exc((*others, NameError), handler)


def _explain(error: NameError, trace: TracebackType) -> None:
    while trace.tb_next:
        trace = trace.tb_next
    code, name = trace.tb_frame.f_code, error.name
    if code.co_name != "<module>" or not name:  # inside a function, the traceback says more
        return
    if name in _CALLS:
        lines = ["Run the cells above first: Python forgets them when it restarts."]
        lines.append(f"To run them all, {_ALL_ABOVE}")
    elif name in code.co_consts and _CALLS.intersection(code.co_names):
        lines = [f"Run the cell above first: the one that defines `{name}`."]
        lines.append("If that cell shows an error, mend it. If it is not there, check the name.")
    else:
        error.add_note(f"If a cell above defines `{name}`, run it first. Or {_ALL_ABOVE}")
        return
    vars(error)["_render_traceback_"] = lambda: lines
