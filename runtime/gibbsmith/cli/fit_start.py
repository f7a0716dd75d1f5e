"""The model that ``gibbsmith fit`` starts from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

import gibbsmith as gs
from gibbsmith import _saved
from gibbsmith._kernels import ComponentKernels
from gibbsmith.cli.arguments import assignments, model_in
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.data import DataSet
from gibbsmith.errors import InputError
from gibbsmith.fits.kinds import kind_of
from gibbsmith.fitting.sources import named_in, system_of
from gibbsmith.fluid.published import PREFIX

_MIXTURE = "mixture_helmholtz"
_CLASSES = {"fluid": "Fluid", "mixture": "Mixture", "solid-liquid": "SolidLiquid"}


def start_from(
    source: str,
    model: str | None,
    texts: list[str] | None,
    substances: Sequence[str],
    x: float | None,
    data: Sequence[DataSet],
) -> Any:
    """A potential with the values of ``--parameter``, or a saved model changed by them."""
    given, potential = assignments("--parameter", texts, "a=400"), model_in(source)
    if isinstance(potential, str) and source not in ComponentKernels.builtin_names(_MIXTURE):
        start = _changed(_loaded(source, model and model_in(model), x), given)
    else:
        facts = getattr(potential, "facts", {"kind": _MIXTURE})
        units = {name: each.get("unit", "") for name, each in facts.get("declared", {}).items()}
        values = {name: _numbers(name, text, units.get(name, "")) for name, text in given.items()}
        if facts.get("kind") == "helmholtz":
            start = gs.Fluid.from_model(potential, **values)
        elif facts.get("kind") == _MIXTURE:
            start = _mixture(potential, values, substances, data)
        else:
            raise InputError(
                f"{source} needs melting data too: fit it with gibbsmith fit-liquidus, or start "
                "from a saved system with --model"
            )
    if not isinstance(start, gs.Mixture):
        return start
    if x is not None:
        start = start.replace(z=[1 - x, x])
    # A fit traces hundreds of envelopes, which repays the compiling.
    with suppress(InputError):
        return start.replace(backend="numba")
    return start


def _loaded(source: str, model: Any, x: float | None) -> Any:
    kind = "fluid" if source.lower().startswith(PREFIX) else str(_saved.kind_of(source, "fluid"))
    if kind == "binary-mixture":
        return gs.BinaryMixture.load(source, x)
    if kind not in _CLASSES:
        raise InputError(f"{source} holds a {kind!r} model, which cannot be fitted")
    return getattr(gs, _CLASSES[kind]).load(source, model)


def _changed(start: Any, given: Mapping[str, str]) -> Any:
    if not given:
        return start
    kind = kind_of(start)
    known = {each.name: each for each in kind.parameters()}
    values = {name: each.value for name, each in known.items()}
    for name, text in given.items():
        entries = kind.entries(name, list(known))
        numbers = np.ravel(_numbers(name, text, known[entries[0]].unit))
        if numbers.size not in (1, len(entries)):
            raise InputError(
                f"--parameter {name}: give one value, or one for each of {', '.join(entries)}"
            )
        values |= dict(zip(entries, np.resize(numbers, len(entries)).tolist(), strict=True))
    return kind.model(values)


def _numbers(name: str, text: str, unit: str) -> Any:
    numbers = [parse_quantity(f"--parameter {name}", each, unit) for each in text.split(",")]
    return numbers if len(numbers) > 1 else numbers[0]


def _mixture(
    potential: Any, values: Mapping[str, Any], names: Sequence[str], data: Sequence[DataSet]
) -> Any:
    """Of the named substances, or else of the data's, with tabulated constants if need be."""
    count = len(names) or max(map(np.size, values.values()), default=1)
    kernels = ComponentKernels.builtin(potential) if isinstance(potential, str) else potential
    if not set(kernels.facts.get("constants", ())) - set(values):
        return gs.Mixture.from_model(
            potential, z=np.full(count, 1 / count), names=names or None, **values
        )
    if not names:
        count = max(count, *(len(named_in(each)) for each in data))
        names = [each.cas or each.name for each in system_of(data, (), count)]
    if not names:
        raise InputError("the files do not name their substances: give --substance for each")
    return gs.Mixture.from_names(names, potential, z=np.full(count, 1 / count), **values)
