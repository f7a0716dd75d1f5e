"""``gibbsmith generate``."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from gibbsmith._files import write_atomically
from gibbsmith._progress import progress
from gibbsmith.cli.arguments import OwnModel, model_in
from gibbsmith.cli.output import JsonFlag, print_json
from gibbsmith.cli.overwriting import FOLDER, claim
from gibbsmith.fluid import Fluid, published
from gibbsmith.fluid.export import phase_tables


def command(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="MODELS...",
            help="Python files of models, built-in models' names, or fluids (built-in, saved or "
            "coolprop:NAME), "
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
    own: OwnModel = None,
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
    standalone = bool({"c", "fortran"} & {*languages})
    potential = own and model_in(own, "helmholtz")
    with progress("Deriving") as step:
        for model in find_models(sources, partial(_saved, own=potential, standalone=standalone)):
            step(model.name)
            is_fluid = model.facts.get("kind") == "helmholtz" and not model.parameters
            if standalone and is_fluid and not (model.fixed or model.phases):
                model.phases = _phases(Fluid.from_model(model))
            files |= model.sources(languages)
            claim(*(out / name for name in files))
    written = [write_atomically(out / name, text) for name, text in files.items()]
    if as_json:
        print_json({"written": written})
    else:
        print(*written, sep="\n")


def _saved(source: str, own: Any, standalone: bool) -> tuple[Any, dict[str, float], dict[str, Any]]:
    fluid = Fluid.load(source, own)
    model = published.model_of(fluid._document) if "equation" in fluid._document else fluid.model
    return own or model, dict(fluid.parameters), _phases(fluid) if standalone else {}


def _phases(fluid: Fluid) -> dict[str, Any]:
    """There are none for a fitted fluid whose data left its saturation open."""
    unknown = any(key.startswith("saturation.") for key in fluid.undetermined)
    return {} if unknown else phase_tables(fluid._equation)
