"""``gibbsmith generate``."""

from pathlib import Path
from typing import Annotated

import typer

from gibbsmith._files import write_atomically
from gibbsmith._progress import progress
from gibbsmith.cli.output import JsonFlag, print_json
from gibbsmith.cli.overwriting import FOLDER, claim


def command(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="MODELS...",
            help="Python files of models, built-in models' names, or fluids (built-in or saved), "
            "whose parameter values are written out too.",
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder to write to."), FOLDER
    ] = Path("."),
    lang: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="Any of numpy, numba, c, fortran and latex, with commas. Default: numpy,numba.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Derive every property from a potential, and write it as code.

    \b
    Example:
      gibbsmith generate examples/my_models.py --out build
      gibbsmith generate examples/my_models.py nrtl --out build --lang c,fortran,latex
    """
    from gibbsmith_derive.catalogue import find_models

    languages = [
        name.strip().lower() for names in lang or ["numpy,numba"] for name in names.split(",")
    ]
    files: dict[str, str] = {}
    with progress("Deriving") as step:
        for model in find_models(sources, _saved_parameters):
            step(model.name)
            files |= model.sources(languages)
            claim(*(out / name for name in files))
    written = [write_atomically(out / name, text) for name, text in files.items()]
    if as_json:
        print_json({"written": written})
    else:
        print(*written, sep="\n")


def _saved_parameters(source: str) -> tuple[str, dict[str, float]]:
    from gibbsmith.fluid import Fluid

    fluid = Fluid.load(source)
    return fluid.model, dict(fluid.parameters)
