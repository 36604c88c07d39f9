"""`hmmlib problems`: problems to solve on paper."""

from pathlib import Path

import click

from hmmlib.cli.common import PATH


@click.command()
@click.argument("chapter")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--copies", metavar="N", default=1, help="How many different sheets.")
@click.option(
    "--seed",
    metavar="S",
    type=int,
    help="The same seed gives the same sheets.  [default: that of the keys in DIR, or a new one]",
)
def problems(chapter: str, folder: Path, copies: int, seed: int | None) -> None:
    """Write problems on paper into DIR: sheet-1.html ..., and worked keys, key-1.html ...

    CHAPTER is 2, 3, 4, 6, 7 or 9. Only the command's own, unchanged pages are ever overwritten.
    """
    from hmmlib.course.problems.folder import write_problems

    origin, seed_kept, replaced, left_over = write_problems(chapter, folder, copies, seed)
    wrote = "sheet-1.html and key-1.html" if copies == 1 else f"{copies} sheets and their keys"
    click.echo(f"Wrote {wrote} in {folder}, for chapter {origin.chapter}.")
    click.echo(f"The seed is {origin.seed}. It makes the keys, so hand out only the sheets.")
    if seed_kept:
        click.echo("It is the seed of the keys that were there. For new sheets, name a new folder.")
    elif abs(origin.seed) < 10**9:
        click.echo("A student could guess so short a seed. For an exam, leave out --seed.")
    for old in replaced:
        click.echo(f"Replaced pages of chapter {old.chapter}, made with --seed {old.seed}.")
    if left_over:
        names = ", ".join(path.name for path in left_over)
        click.echo(f"Left from another chapter or seed, with their sheets: {names}")
