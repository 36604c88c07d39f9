"""A learner's commands: `start`, `check` and `fetch`."""

import json
import sys
from pathlib import Path

import click

from hmmlib.cli.common import PATH, BadInput
from hmmlib.console import command, in_notebook
from hmmlib.corpora.catalogue import cache_folder, is_available, public_corpora
from hmmlib.course.chapters import find_chapter, notebook_names
from hmmlib.errors import CourseError


@click.command()
@click.argument("folder", metavar="[DIR]", type=PATH, default="work")
@click.option("--no-launch", is_flag=True, help="Do not open JupyterLab.")
@click.option("--solutions", is_flag=True, help="Write the solved notebooks instead.")
@click.option(
    "--fresh",
    metavar="CHAPTER",
    multiple=True,
    help="Move this chapter's notebook to DIR/backups, and write a new one.",
)
@click.option(
    "--update",
    is_flag=True,
    help="Move your work into the present edition, and keep the old files in DIR/backups.",
)
def start(
    folder: Path, no_launch: bool, solutions: bool, fresh: tuple[str, ...], update: bool = False
) -> None:
    """Copy the notebooks into DIR (default: work), and open JupyterLab there.

    It opens 00_start_here the first time, and after that the place where you left off.
    An existing file is never overwritten.
    """
    from hmmlib.course.resume import Place, left_off
    from hmmlib.course.start import copy_notebooks, launch, set_aside, update_notebook
    from hmmlib.course.update import outdated

    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for your notebooks.")
    renewed = [find_chapter(wanted, notebook_names()) for wanted in fresh]
    for name in renewed:
        if backup := set_aside(folder, name):
            click.echo(f"Your old {name} is now {backup}.")
    written, kept = copy_notebooks(folder, solutions)
    click.echo(f"Notebooks in {folder}: {len(written)} new, {len(kept)} left as they were.")
    place = Place(folder / f"{renewed[0]}.ipynb", is_new=True) if renewed else left_off(folder)
    older = list(outdated(folder))
    for path in older if update else ():
        click.echo(f"{path.name} is updated. The old one is now {update_notebook(path)}.")
    if older and not update:
        how_many = "1 notebook" if len(older) == 1 else f"{len(older)} notebooks"
        click.echo(
            f"There is a newer edition of {how_many}. To move your work into it, close JupyterLab "
            "and run:\n"
            f"  {command('start', folder, '--update')}"
        )
    if solutions and kept:
        elsewhere = command("start", folder.absolute().parent / "solved", "--solutions")
        click.echo(f"To see all solutions, name another folder: {elsewhere}")
    _offer_corpora()
    click.echo(f"{'Start with' if place.is_new else 'You left off in'} {place.path}.")
    if place.cell and not no_launch:
        click.echo("To go on from there, choose Run, then Run All Above Selected Cell.")
    if not no_launch:
        sys.exit(launch(folder, place))


def _offer_corpora() -> None:
    missing = [name for name in public_corpora() if not is_available(name)]
    if not missing:
        return
    asked = cache_folder() / "offered"
    can_answer = sys.stdin.isatty() and sys.stdout.isatty() and not in_notebook()
    if can_answer and not asked.exists():
        wanted = click.confirm("Download larger, public corpora for the experiments (20 MB)?", True)
        asked.parent.mkdir(parents=True, exist_ok=True)
        asked.touch()
        if wanted and _download(missing):
            return
    click.echo(f"Everything works on the built-in corpus. For larger ones, run: {command('fetch')}")


@click.command()
@click.argument("paths", metavar="PATH...", type=PATH, nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
def check(paths: tuple[Path, ...], as_json: bool) -> None:
    """Score notebooks, or folders of them, and say what to do next. No file is changed.

    Exits with 0 when every check passes, 1 when some do not, and 2 on bad input.
    """
    from hmmlib.course.self_check import check_paths, progress_page

    results, problems = check_paths(paths)
    if as_json:
        click.echo(json.dumps([result.as_json() for result in results], indent=2))
    elif results:
        click.echo(progress_page(results))
    if problems:
        raise BadInput("\n".join(problems))
    sys.exit(0 if all(result.passed for result in results) else 1)


@click.command()
@click.argument("names", metavar="[NAME]...", type=click.Choice(list(public_corpora())), nargs=-1)
def fetch(names: tuple[str, ...]) -> None:
    """Download public corpora: ewt, uner and wnut17, or the ones named."""
    sys.exit(0 if _download(list(names or public_corpora())) else 1)


def _download(names: list[str]) -> bool:
    from hmmlib.corpora.download import DownloadError, fetch

    for name in names:
        entry = public_corpora()[name]
        click.echo(f"{entry['title']}, by {entry['credit']}. Licence: {entry['licence']}.")
        try:
            click.echo(f"  {name} is ready in {fetch(name)}")
        except DownloadError as error:
            click.echo(f"Error: {error}", err=True)
            return False
    return True
