"""A solid-liquid system as the content of a saved file, and back."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np

from gibbsmith.errors import ModelError
from gibbsmith.solid_liquid.liquid import is_builtin, kernels_of
from gibbsmith.solid_liquid.melt import Melt
from gibbsmith.solid_liquid.solids import Solid, Solvent

KIND = "solid-liquid"

System = TypeVar("System", bound=Melt)


def describe(system: Melt) -> dict[str, Any]:
    """A few values of ln γ stand in for a user's code, to recognise the model by."""
    model: dict[str, Any] = {"name": system.model, "builtin": is_builtin(system._liquid.kernels)}
    if not model["builtin"]:
        amounts = np.eye(len(system.solids)) + 0.3
        x = (amounts / amounts.sum(axis=0)).tolist()
        T = [solid.Tm for solid in system.solids if isinstance(solid, Solid)]
        T = np.linspace(0.9 * max(T), max(T), len(x)).tolist()
        model["check"] = {"x": x, "T": T, "ln_gamma": _ln_gamma(system, x, T).tolist()}
    solids = [asdict(solid) for solid in system.solids]
    return {"components": solids, "model": model, "parameters": system.parameters}


def rebuild(build: Callable[..., System], saved: Mapping[str, Any], model: Any) -> System:
    """The system that ``describe`` wrote, with the user's own ``model`` if it had one."""
    name = saved["model"]["name"]
    solids = [(Solid if "Tm" in each else Solvent)(**each) for each in saved["components"]]
    if saved["model"]["builtin"]:
        if model is not None and kernels_of(model).name != name:
            raise ModelError(f"this file was saved with the built-in model {name}: pass no model")
        return build(solids, str(name), saved["parameters"])
    if model is None:
        raise ModelError(
            f"this file was saved with the user's model {name}, and a file holds no code: "
            f"open it with load(path, model={name})"
        )
    system, check = build(solids, model, saved["parameters"]), saved["model"]["check"]
    if not np.allclose(_ln_gamma(system, check["x"], check["T"]), check["ln_gamma"], 1e-8, 1e-10):
        raise ModelError(
            f"model {system.model} gives other activity coefficients than the model {name} "
            "that this file was saved with"
        )
    return system


def _ln_gamma(system: Melt, x: Any, T: Any) -> Any:
    return system._liquid.ln_gamma(np.array(x, float), np.array(T, float))
