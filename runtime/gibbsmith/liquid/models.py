"""From a model's name or function, and a user's values, to a ``Potential``; and to a file."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gibbsmith._inputs import as_array, as_number
from gibbsmith._kernels import ComponentKernels, Kernels
from gibbsmith.errors import InputError, ModelError, warn
from gibbsmith.liquid.potential import AnyCount, FixedCount, Place, Potential, is_paired
from gibbsmith.liquid.special_case import SpecialCase

_FIXED, _GENERAL = "excess_gibbs", "vector_excess_gibbs"
_LARGEST_LN_GAMMA = 100
_PURE_TOLERANCE = 1e-9


def potential_of(
    model: Any, values: Mapping[str, Any], count: int | None, *, to_fit: bool = False
) -> Potential:
    """The model for ``count`` components, or for as many as the values show.

    A built-in name may have a form for binaries, with numbers for parameters, and one for any
    count. If the model is ``to_fit``, a parameter that is usually fitted needs no value.
    """
    kernels = kernels_of(model)
    own = kernels.facts.get("components")
    if own and (count not in (None, own) or not _are_numbers(kernels, values)):
        general = general_form(kernels)
        if (
            isinstance(general, SpecialCase)
            and _are_numbers(kernels, values)
            and any(values.values())
        ):
            name = next(iter(values))
            raise ModelError(
                f"with one number for {name}, model {kernels.name} is for {own} components, not "
                f"{count}: give a matrix, or each pair's as {name}12, {name}13, ..."
            )
        # A misspelt name is best explained by the form that the other names belong to.
        if general and (count != own or all(_is_known(general, label) for label in values)):
            kernels = general
    blank = {name: 0.0 for name in usually_fitted(kernels) if to_fit} | kernels.defaults
    if kernels.facts["kind"] == _GENERAL:
        return AnyCount(kernels, *_as_arrays(kernels, blank, values, count))
    if count not in (None, own):
        raise ModelError(
            f"model {kernels.name} is for {own} components, not {count}: use one of "
            f"{', '.join(ComponentKernels.builtin_names(_GENERAL))}, or an @excess_gibbs model of "
            "a vector x"
        )
    return FixedCount(kernels, blank | dict(values), own)


def kernels_of(model: Any) -> Any:
    """The generated functions of a built-in name or of an ``@excess_gibbs`` model."""
    if isinstance(model, str):
        if kernels := _builtin(Kernels, model, _FIXED) or _builtin(
            ComponentKernels, model, _GENERAL
        ):
            return kernels
        names = {*Kernels.builtin_names(_FIXED), *ComponentKernels.builtin_names(_GENERAL)}
        known = ", ".join(sorted(names))
        raise InputError(f"there is no model {model!r:.60}: the built-in ones are {known}")
    if (kind := getattr(model, "facts", {}).get("kind")) not in (_FIXED, _GENERAL):
        raise ModelError(
            "the model must be a built-in name or a function decorated with @excess_gibbs, "
            f"not {getattr(model, 'name', model)!r:.60}"
        )
    if isinstance(model, Kernels | ComponentKernels | SpecialCase):
        return model
    return (Kernels if kind == _FIXED else ComponentKernels).from_model(model)


def general_form(kernels: Any) -> Any:
    """The same model for any number of components, or None."""
    if kernels.facts["kind"] == _GENERAL:
        return kernels
    if "case_of" in kernels.facts:
        return SpecialCase(kernels)
    return None if kernels.fingerprint else _builtin(ComponentKernels, kernels.name, _GENERAL)


def _are_numbers(kernels: Any, values: Mapping[str, Any]) -> bool:
    return all(name in kernels.parameters and not _is_array(v) for name, v in values.items())


def _is_array(value: Any) -> bool:
    return isinstance(value, list | tuple) or np.ndim(value) > 0


def _is_known(general: Any, label: str) -> bool:
    return label in general.parameters or place_of(str(label), general.ranks) is not None


def _builtin(door: Any, name: str, kind: str) -> Any:
    try:
        kernels = door.builtin(name.lower())
    except ModelError:
        return None
    return kernels if kernels.facts.get("kind") == kind else None


def usually_fitted(kernels: Any) -> list[str]:
    """The parameters that a fit adjusts unless it is told otherwise."""
    declared = kernels.facts.get("declared", {})
    return [
        name
        for name in kernels.parameters
        if not declared.get(name, {}).get("held", name not in kernels.facts["fitted"])
    ]


def place_of(label: str, ranks: Mapping[str, int]) -> Place | None:
    """The parameter and indices that "b[0,1]" means, or "b12", which counts from 1."""
    for name, rank in ranks.items():
        rest = label.removeprefix(name) if rank and label.startswith(name) else ""
        if re.fullmatch(r"\[ *\d+ *(, *\d+ *)?\]", rest):
            index = tuple(map(int, rest[1:-1].split(",")))
        else:
            index = tuple(int(d) - 1 for d in rest) if re.fullmatch("[1-9]+", rest) else ()
        if label not in ranks and 0 < len(index) == rank:
            return name, index
    return None


def _as_arrays(
    kernels: Any, blank: Mapping[str, Any], values: Mapping[str, Any], count: int | None
) -> tuple[dict[str, Any], int]:
    """The values with single entries put into their arrays, and the number of components."""
    places = {label: place for label in values if (place := place_of(str(label), kernels.ranks))}
    whole = {**blank, **{name: value for name, value in values.items() if name not in places}}
    if unknown := [str(name) for name in whole if name not in kernels.parameters]:
        takes = ", ".join(kernels.parameters) or "none"
        raise ModelError(f"model {kernels.name} has no parameter {unknown[0]}: it takes {takes}")
    sizes = [len(v) for v in whole.values() if _is_array(v)]
    count = count or next(iter(sizes), max((max(i) + 1 for _, i in places.values()), default=0))
    if count < 2:
        raise ModelError(
            f"model {kernels.name} needs two or more components: give a parameter as an array "
            "with a row for each, or their number as components="
        )
    for name in dict.fromkeys(name for name, _ in places.values()):
        given = {index: label for label, (own, index) in places.items() if own == name}
        whole[name] = _with_entries(kernels, name, whole.get(name, np.nan), given, values, count)
    return whole, count


def _with_entries(
    kernels: Any,
    name: str,
    rest: Any,
    given: Mapping[tuple[int, ...], str],
    values: Mapping[str, Any],
    count: int,
) -> Any:
    shape, rest = (count,) * kernels.ranks[name], as_array(name, rest)
    if rest.shape not in ((), shape):
        raise ModelError(f"{name} has shape {rest.shape}, but needs {shape}")
    array = np.full(shape, rest)
    unset = np.isnan(rest).all() or name in kernels.facts.get("zero_diagonal", ())
    if array.ndim == 2 and not rest.ndim and unset:
        np.fill_diagonal(array, 0.0)
    for index, label in given.items():
        if max(index) >= count:
            raise ModelError(f"there is no {label} with {count} components")
        array[index] = as_number(f"parameter {label}", values[label])
        if is_paired(kernels, name) and index[::-1] not in given:
            array[index[::-1]] = array[index]
    if missing := ["".join(str(i + 1) for i in index) for index in np.argwhere(np.isnan(array))]:
        listed = ", ".join(name + digits for digits in missing)
        raise ModelError(f"model {kernels.name} needs a value for {listed}")
    return array


def check_pure_liquids(potential: Potential, names: Sequence[str], T: float) -> None:
    """Otherwise a pure solid would not melt at its own Tm."""
    ln_gamma = potential.ln_gamma(np.eye(potential.count) + 1e-100, T)
    if (np.abs(ln_gamma) > _LARGEST_LN_GAMMA).any() and not potential.builtin:
        warn(
            f"model {potential.name} gives ln γ = {np.nanmax(np.abs(ln_gamma)):.3g} at infinite "
            "dilution: does it return G^ex in J/mol, and not G^ex/(RT)?"
        )
    for name, value in zip(names, ln_gamma.diagonal(), strict=True):
        if np.isnan(value):
            raise ModelError(
                f"model {potential.name} is undefined next to pure {name}. If it is 0/0 "
                "there, write each small fraction directly: 1 - phi1 loses all its digits"
            )
        if not abs(value) < _PURE_TOLERANCE:
            hint = ", so a matrix's diagonal is usually 0" * isinstance(potential, AnyCount)
            raise ModelError(
                f"model {potential.name} gives ln γ = {value:.3g} for pure {name} at "
                f"{T:g} K: an excess Gibbs energy must be 0 for a pure component{hint}"
            )


def describe(potential: Potential, T: float) -> dict[str, Any]:
    """For a file. A few values of ln γ up to ``T`` stand in for a user's code, to know it by."""
    model: dict[str, Any] = {"name": potential.name, "builtin": potential.builtin}
    if not potential.builtin:
        amounts = np.eye(potential.count) + 0.3
        x, temperatures = amounts / amounts.sum(axis=0), np.linspace(0.9 * T, T, potential.count)
        check = {"x": x, "T": temperatures, "ln_gamma": potential.ln_gamma(x, temperatures)}
        model["check"] = {name: each.tolist() for name, each in check.items()}
    values = {name: np.asarray(value).tolist() for name, value in potential.parameters.items()}
    return {"model": model, "parameters": values}


def rebuild(saved: Mapping[str, Any], model: Any, count: int) -> Potential:
    """What ``describe`` wrote, with the user's own ``model`` if it had one."""
    name = saved["model"]["name"]
    if saved["model"]["builtin"]:
        if model is not None and kernels_of(model).name != name:
            raise ModelError(f"this file was saved with the built-in model {name}: pass no model")
        return potential_of(str(name), saved["parameters"], count)
    if model is None:
        raise ModelError(
            f"this file was saved with the user's model {name}, and a file holds no code: "
            f"open it with load(path, model={name})"
        )
    potential, check = potential_of(model, saved["parameters"], count), saved["model"]["check"]
    found = potential.ln_gamma(np.array(check["x"], float), np.array(check["T"], float))
    if not np.allclose(found, check["ln_gamma"], 1e-8, 1e-10):
        raise ModelError(
            f"model {potential.name} gives other activity coefficients than the model {name} "
            "that this file was saved with"
        )
    return potential
