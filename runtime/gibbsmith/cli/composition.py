"""The ways in which a command line can describe a mixture with an equation of state."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from gibbsmith._files import first_bytes
from gibbsmith.cli.arguments import assignments, model_in
from gibbsmith.cli.output import print_table, printable
from gibbsmith.cli.overwriting import INPUT
from gibbsmith.cli.reading import ReadOptions
from gibbsmith.errors import InputError

if TYPE_CHECKING:
    from gibbsmith.mixture import Mixture

DEFAULT_MODEL = "peng-robinson"


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


_COMPONENT = "A component and its mole fraction or per cent, such as methane=0.85. Repeatable."
_COMPOSITION = "A table of names and fractions, as a laboratory reports an analysis."
_KIJ = "The interaction parameter of a pair, such as methane,CO2=0.1. Repeatable. Default: 0."
_AS = "Take a name of the analysis as this substance, such as C7+=octane. Repeatable."
Components = Annotated[list[str] | None, _option("--component", "NAME=Z", _COMPONENT)]
Composition = Annotated[Path | None, _option("--composition", "FILE", _COMPOSITION), INPUT]
Pairs = Annotated[list[str] | None, _option("--kij", "A,B=VALUE", _KIJ)]
Stands = Annotated[list[str] | None, _option("--substance", "NAME=SUBSTANCE", _AS)]


def names_an_equation(model: str | None) -> bool:
    """Whether MODEL is a saved ``Mixture``, or a potential for one."""
    from gibbsmith.mixture.description import builtin_names

    return bool(
        model
        and (_is_saved(model) or re.search(r"\.py(:\w+)?$", model) or model in builtin_names())
    )


def _is_saved(model: str) -> bool:
    return bool(re.search(rb'"kind":\s*"mixture"', first_bytes(model)))


def mixture_of(
    model: str | None,
    components: list[str] | None,
    composition: Path | None,
    stands: list[str] | None,
    pairs: list[str] | None,
    parameters: list[str] | None,
    reading: ReadOptions,
    backend: str | None,
    own: str | None,
) -> "Mixture":
    """A saved mixture, or a model with a composition; then changed by the other options."""
    from gibbsmith.mixture import Mixture
    from gibbsmith.mixture.description import kernels_of

    given = {
        name: _numbers(f"--parameter {name}", text)
        for name, text in assignments("--parameter", parameters, "Tc=190.6,305.3").items()
    }
    if reserved := given.keys() & {"z", "names", "backend", "model", "matched"}:
        raise InputError(f"--parameter {reserved.pop()}: that is not a parameter of the model")
    if model and (_is_saved(model) or model.endswith(".json")):
        if components or composition or stands:
            raise InputError(f"{model} has its own composition: name a model to give another")
        potential = own and model_in(own, "mixture_helmholtz")
        mixture = Mixture.load(model, potential).replace(backend=backend, **given)
        names = list(mixture.names or ())
    else:
        if model and own:
            raise InputError(f"give either {model} or --model {own}")
        names, amounts, by_mass = _analysis(components, composition, reading)
        meant = assignments("--substance", stands, "C7+=octane", "SUBSTANCE")
        if unknown := [name for name in meant if name not in names]:
            raise InputError(f"--substance {unknown[0]}: the components are {', '.join(names)}")
        substances = [meant.get(name, name) for name in names]
        potential = model_in(model or own or DEFAULT_MODEL, "mixture_helmholtz")
        kernels = kernels_of(potential)
        if by_mass or set(kernels.parameters) - {*kernels.defaults, *given}:
            mixture = Mixture.from_names(substances, potential, z=amounts, backend=backend, **given)
        else:  # with every constant given, the names are only labels
            mixture = Mixture.from_model(potential, z=amounts, backend=backend, **given)
        moles = mixture.z / mixture.molar_mass if by_mass else mixture.z  # type: ignore[operator]
        mixture = mixture.replace(z=moles / moles.sum(), names=names)
    return _with_pairs(mixture, names, pairs) if pairs else mixture


def _analysis(
    components: list[str] | None, composition: Path | None, reading: ReadOptions
) -> tuple[list[str], Any, bool]:
    """The names, their fractions, and whether those are by mass."""
    if bool(components) == bool(composition):
        raise InputError("give either --component NAME=Z for each one, or --composition FILE")
    if composition:
        from gibbsmith.data.analysis import read_analysis

        found = read_analysis(composition, reading)
        return list(found.names), found.fractions, found.basis == "mass"
    # Several may share one option: methane=0.85,ethane=0.15.
    texts = [part for text in components or () for part in re.split(r"(?<=[\d%]),(?=.+=)", text)]
    texts = texts if all("=" in text for text in texts) else list(components or ())
    given = assignments("--component", texts, "methane=0.85", "Z")
    amounts = np.array([_number(f"--component {k}", v.rstrip("% ")) for k, v in given.items()])
    per_cent = abs(amounts.sum() - 100) < 1e-3 or all(v.endswith("%") for v in given.values())
    return list(given), amounts / (100 if per_cent else 1), False


def _with_pairs(mixture: "Mixture", names: list[str], pairs: list[str]) -> "Mixture":
    if np.ndim(mixture.parameters.get("kij", 0)) != 2:
        raise InputError(f"--kij: the model {mixture.model} has no matrix kij")
    index = {
        f"{one},{other}".casefold(): (i, j)
        for i, one in enumerate(names)
        for j, other in enumerate(names)
        if i != j
    }
    kij, done = mixture.parameters["kij"].copy(), set()
    for pair, text in assignments("--kij", pairs, "methane,CO2=0.1").items():
        if not (at := index.get(re.sub(r"\s*,\s*", ",", pair).casefold())):
            raise InputError(f"--kij {pair}: expected two of {', '.join(names)}, with a comma")
        if at[::-1] in done:
            raise InputError(f"--kij gives {pair} twice")
        done.add(at)
        kij[at] = kij[at[::-1]] = _number(f"--kij {pair}", text)
    return mixture.replace(kij=kij)


def _numbers(option: str, text: str) -> Any:
    """One number, a list with commas, or a matrix with a semicolon after each row."""
    rows = [[_number(option, each) for each in row.split(",")] for row in text.split(";")]
    return rows if len(rows) > 1 else rows[0] if len(rows[0]) > 1 else rows[0][0]


def _number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: expected a number, not {text!r}") from None


def labels(mixture: "Mixture") -> list[str]:
    return list(mixture.names or (f"component {i + 1}" for i in range(len(mixture.z))))


def described(mixture: "Mixture") -> dict[str, Any]:
    """The mixture, for a command's JSON."""
    fields = ("model", "names", "matched", "z", "parameters")
    return {name: getattr(mixture, name) for name in fields}


def print_mixture(mixture: "Mixture") -> None:
    """What each name was taken to mean, and the warning that untuned pairs deserve."""
    matched = mixture.matched or [None] * len(mixture.z)
    rows = zip(labels(mixture), mixture.z.tolist(), matched, strict=True)
    print_table(("Component", "Mole fraction", "Taken as"), rows, printable(mixture.model))
    if len(mixture.z) > 1 and not np.any(mixture.parameters.get("kij", 1)):
        print("Every kij is 0. Unlike pairs, such as CO2 with an alkane, need theirs: see --kij.")
    print()
