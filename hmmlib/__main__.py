"""`python -m hmmlib` is the `hmmlib` command."""

from hmmlib.cli import main
from hmmlib.console import command

main(prog_name=command())
