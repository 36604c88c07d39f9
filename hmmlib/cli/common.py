"""What the commands share: types of argument, and how an error reaches the user."""

import os
import sysconfig
from pathlib import Path
from typing import Any

import click

from hmmlib.console import accept_any_text, explained
from hmmlib.errors import CourseError

POSITIVE = click.IntRange(1)
PATH = click.Path(path_type=Path)


class BadInput(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    """Errors that the user can put right end in a message, not a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        accept_any_text()
        # nbgrader and Jupyter look for programs such as alembic on the PATH.
        os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (CourseError, OSError) as error:
            raise BadInput(explained(error)) from error
        except ModuleNotFoundError as error:  # as after `pip install --no-deps`
            raise BadInput(
                f"this command needs {error.name}, which is not installed here. "
                "`python run.py`, in a clone of the course, installs everything."
            ) from error


def say(line: str) -> None:
    """Print a line that may quote a student, without anything that could steer the terminal."""
    click.echo("".join(filter(str.isprintable, line)))
