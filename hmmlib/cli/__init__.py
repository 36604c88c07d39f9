"""The `hmmlib` command. Each subcommand imports what it needs, so that the others start quickly."""

import click

from hmmlib import __version__
from hmmlib.cli import common, instructor, learner, paper


@click.group(
    cls=common.Commands,
    commands=[learner.start, learner.check, learner.fetch, paper.problems, instructor.classroom],
    context_settings={"show_default": True},
)
@click.version_option(__version__, prog_name="hmmlib")
def main() -> None:
    """A course on sequence labelling, in Jupyter notebooks."""


def __getattr__(name: str) -> object:
    """Each command was released as a name of this module."""
    for module in (common, learner, paper, instructor):
        if not name.startswith("_") and hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
