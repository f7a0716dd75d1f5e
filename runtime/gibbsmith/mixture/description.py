"""What a mixture is made of: a model, its parameters and the components. Saved as JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, require_positive
from gibbsmith._kernels import ComponentBound, ComponentKernels
from gibbsmith.errors import InputError, ModelError
from gibbsmith.mixture.feed import fractions

KIND = "mixture"
_MODEL_KIND = "mixture_helmholtz"
# The solvers keep their matrices on the stack.
_MOST_COMPONENTS = 200
# States at which a saved file records a user's potential, so as to know it again.
_CHECKS = np.array([[250.0, 600.0], [50.0, 1500.0]])


@dataclass(frozen=True, eq=False)
class Description:
    bound: ComponentBound
    z: Array
    names: tuple[str, ...] | None
    molar_mass: Array | None
    matched: tuple[str, ...]

    @property
    def model(self) -> str:
        kernels = self.bound.kernels
        return kernels.name if kernels.fingerprint else kernels.name.replace("_", "-")

    def document(self) -> dict[str, Any]:
        content = {
            "model": self.model,
            "names": self.names,
            "matched": self.matched,
            "molar_mass": None if self.molar_mass is None else self.molar_mass.tolist(),
            "z": self.z.tolist(),
            "parameters": {k: np.asarray(v).tolist() for k, v in self.bound.parameters.items()},
        }
        if self.bound.kernels.fingerprint:
            content |= {"user_model": True, "checks": self._checks().tolist()}
        return content

    def _checks(self) -> Array:
        return np.nan_to_num(self.bound.call("potentials", *_CHECKS, self.z)[2])


@cache
def builtin_names() -> list[str]:
    return ComponentKernels.builtin_names(_MODEL_KIND)


def kernels_of(model: Any) -> ComponentKernels:
    """A built-in model by name, or a user's."""
    known = builtin_names()
    if isinstance(model, str):
        name = model.strip().lower().replace("_", "-").replace(" ", "-")
        if name not in known:
            raise ModelError(f"there is no mixture model {model!r}: choose {', '.join(known)}")
        return ComponentKernels.builtin(name)
    if getattr(model, "facts", {}).get("kind") != _MODEL_KIND:
        name = getattr(model, "name", None) or getattr(model, "__name__", model)
        raise ModelError(
            f"{name!r:.60} is not a mixture's potential: decorate a function with "
            f"@mixture_helmholtz, or choose {', '.join(known)}"
        )
    return ComponentKernels.from_model(model)


def name_list(names: Any) -> tuple[Any, ...]:
    if isinstance(names, str) or not np.iterable(names):
        raise InputError(f'names must be a list, as in ["methane", "ethane"], not {names!r:.60}')
    return tuple(names)


def describe(
    kernels: ComponentKernels,
    parameters: Mapping[str, Any],
    z: Any,
    names: Any = None,
    molar_mass: Any = None,
    matched: Any = (),
    backend: str | None = None,
) -> Description:
    """Check that the parts fit together."""
    if names is not None:
        names = tuple(map(str, name_list(names)))
    lengths = {np.shape(v)[0] for v in parameters.values() if getattr(v, "ndim", 0)}
    lengths |= {len(v) for v in parameters.values() if isinstance(v, list | tuple)}
    z = fractions(z, len(names) if names else lengths.pop() if len(lengths) == 1 else None)
    if z.ndim > 1:
        raise InputError("a mixture has one composition: give many as z= to the method you call")
    if len(z) > _MOST_COMPONENTS:
        raise InputError(f"a mixture can have {_MOST_COMPONENTS} components, not {len(z)}")
    if molar_mass is not None:
        if "molar_mass" in kernels.parameters:
            parameters = {"molar_mass": molar_mass, **parameters}
        molar_mass = as_array("molar_mass", molar_mass, "kg/mol").copy()
        if molar_mass.shape != z.shape:
            raise InputError(f"molar_mass must have one value for each of {len(z)} components")
        require_positive("molar_mass", molar_mass, "kg/mol")
    z.flags.writeable = False
    bound = kernels.bind(parameters, len(z), backend)
    return Description(bound, z, names, molar_mass, tuple(map(str, matched)))


def from_document(document: Mapping[str, Any], source: Any, model: Any) -> Description:
    if document.get("user_model") and model is None:
        raise ModelError(
            f"{source} was made from your own model {document['model']}: give --model FILE.py, "
            f"or in Python Mixture.load(path, model={document['model']})"
        )
    kernels = kernels_of(str(document["model"]) if model is None else model)
    names, molar_mass = document.get("names"), document.get("molar_mass")
    parameters, matched = dict(document["parameters"]), document.get("matched", ())
    found = describe(kernels, parameters, document["z"], names, molar_mass, matched)
    if "checks" in document and not np.allclose(found._checks(), document["checks"], 1e-9, 1e-12):
        raise ModelError(f"{kernels.name} is not the potential that {source} was saved with")
    return found
