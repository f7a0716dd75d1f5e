"""``gibbsmith regenerate``."""

from typing import Annotated

import typer

from gibbsmith._progress import progress
from gibbsmith.cli.output import JsonFlag, print_json


def command(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Files of models/, without .py. Default: all."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; print a diff and exit 1 if stale.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Rewrite the built-in models' numeric modules from their potentials.

    \b
    Example:
      gibbsmith regenerate rykov --check
    """
    from gibbsmith_derive import regenerate

    folder = regenerate.generated_folder()
    with progress("Deriving") as step:
        sources = regenerate.builtin_sources(files or (), step)
    stale = regenerate.differences(sources, folder, whole=not files)
    if not check:
        regenerate.update(sources, folder, list(stale))
    if as_json:
        print_json({"stale" if check else "rewritten": list(stale)})
    elif not stale:
        print(f"All {len(sources)} generated files are up to date.")
    elif check:
        print(*stale.values(), sep="", end="")
        print(f"Stale: {', '.join(stale)}. Run: gibbsmith regenerate")
    else:
        print(f"Updated {', '.join(stale)} in {folder}")
    if check and stale:
        raise typer.Exit(1)
