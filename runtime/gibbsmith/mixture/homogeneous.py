"""A mixture's description, and its properties as one homogeneous phase."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, as_array, unwrap
from gibbsmith._kernels import GAS_CONSTANT
from gibbsmith._results import html_table
from gibbsmith.errors import InputError, ModelError, SolveError
from gibbsmith.mixture import description
from gibbsmith.mixture.description import Description, describe
from gibbsmith.mixture.equation import Equation
from gibbsmith.mixture.feed import flat_states, fractions
from gibbsmith.mixture.flash import NO_DENSITY
from gibbsmith.mixture.results import ResidualProperties
from gibbsmith.mixture.solvers.phase import EITHER, LIQUID, VAPOR

_STARTS = {None: EITHER, "liquid": LIQUID, "vapor": VAPOR}


class Homogeneous:
    """The part of ``Mixture`` that knows nothing of phase equilibria."""

    def __init__(self, about: Description | None = None) -> None:
        if not isinstance(about, Description):
            raise InputError("make a mixture with Mixture.from_names, from_model or load")
        self._about, self._equation = about, Equation(about.bound)

    @classmethod
    def from_model(
        cls,
        model: Any,
        /,
        *,
        z: Any,
        names: Any = None,
        molar_mass: Any = None,
        backend: str | None = None,
        **parameters: Any,
    ) -> Self:
        """A built-in model by name, or a ``@mixture_helmholtz`` one, with these parameters.

        Built in are "peng-robinson" and "soave-redlich-kwong" (Tc, pc, acentric, and optionally
        kij and volume_shift), and "pc-saft" (m, sigma, epsilon_k, and optionally kij).
        """
        kernels = description.kernels_of(model)
        return cls(describe(kernels, parameters, z, names, molar_mass, backend=backend))

    @classmethod
    def from_names(
        cls,
        names: Any,
        model: Any = "peng-robinson",
        *,
        z: Any,
        backend: str | None = None,
        **parameters: Any,
    ) -> Self:
        """Take the constants from the ``chemicals`` package. ``matched`` says whose they are.

        Names, formulas, CAS numbers and shorthand such as "C1" or "iC4" are understood. Keywords
        override. Every ``kij`` is 0 unless it is given.
        """
        from gibbsmith.mixture import substances

        kernels, names = description.kernels_of(model), description.name_list(names)
        found = [substances.match(name) for name in names]
        for i, each in enumerate(found):
            if (first := found.index(each)) < i:
                raise InputError(f"{names[first]!r} and {names[i]!r} are both {each}")
        declared = kernels.facts.get("constants", {})
        known = {*declared, *kernels.defaults, *parameters}
        if missing := [name for name in kernels.parameters if name not in known]:
            raise ModelError(f"no table has {', '.join(missing)} for {kernels.name}: give them")
        wanted = {name: meaning for name, meaning in declared.items() if name not in parameters}
        molar_mass = parameters.pop("molar_mass", [each.molar_mass for each in found])
        parameters |= substances.constants(found, wanted)
        return cls(describe(kernels, parameters, z, names, molar_mass, found, backend))

    @classmethod
    def load(cls, source: PathLike, model: Any = None) -> Self:
        """Open a saved mixture. A file holds no code, so one of your own needs its ``model``."""
        return _saved.load(
            source,
            description.KIND,
            lambda document: cls(description.from_document(document, source, model)),
        )

    def save(self, path: PathLike) -> Path:
        """Write the mixture as JSON, which ``load`` opens exactly."""
        return _saved.save(path, description.KIND, self._about.document())

    def replace(self, **changes: Any) -> Self:
        """A copy with other parameters, ``z``, ``names``, ``molar_mass`` or ``backend``."""
        about, bound = self._about, self._about.bound
        own: dict[str, Any] = {"z": about.z, "names": about.names, "molar_mass": about.molar_mass}
        own |= {"matched": about.matched, "backend": bound.backend}
        parameters = {**bound.parameters, **changes}
        own |= {name: changes[name] for name in own if name in changes}
        for name in own.keys() - bound.kernels.parameters:
            parameters.pop(name, None)
        return type(self)(describe(bound.kernels, parameters, **own))

    @property
    def model(self) -> str:
        """The name of the potential."""
        return self._about.model

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The model's parameters, as read-only arrays."""
        return MappingProxyType(self._about.bound.parameters)

    @property
    def z(self) -> Array:
        """The mole fractions of the feed."""
        return self._about.z

    @property
    def names(self) -> tuple[str, ...] | None:
        """The components, as they were given."""
        return self._about.names

    @property
    def matched(self) -> tuple[str, ...]:
        """The substance that ``from_names`` took each name to mean."""
        return self._about.matched

    @property
    def molar_mass(self) -> Array | None:
        """Of each component, in kg/mol, if it is known."""
        return self._about.molar_mass

    def density(self, T: Any, p: Any, phase: str | None = None, *, z: Any = None) -> Any:
        """The molar density as one phase, stable or not: ``flash`` gives the equilibrium.

        Of two roots it is the one of lower Gibbs energy, or the ``phase`` "liquid" or "vapor".
        """
        if phase not in tuple(_STARTS):
            raise InputError(f"phase must be 'liquid' or 'vapor', not {phase!r}")
        failures, feeds, T, p = flat_states(self._feeds(z), "raise", T=T, p=p)
        rho = self._equation.densities(T, p, feeds, _STARTS[phase])
        failures.add(np.flatnonzero(np.isnan(rho)), NO_DENSITY, SolveError)
        return unwrap(rho.reshape(failures.shape))

    def pressure(self, T: Any, rho_molar: Any, *, z: Any = None) -> Any:
        """The pressure of one phase, stable or not."""
        return self._evaluate("pressure", T, rho_molar, None, z)[0]

    def ln_fugacity_coefficients(
        self, T: Any, rho_molar: Any = None, *, p: Any = None, z: Any = None
    ) -> Array:
        """ln φ of each component in one phase, at a density or at the ``density`` of p."""
        if p is not None and rho_molar is None:
            # A liquid's low pressure has lost its digits once it is worked out from the density.
            rho, T = self.density(T, p, z=z), as_array("T", T, "K")
            Z = as_array("p", p, "Pa") / (rho * GAS_CONSTANT * T)
            return self._evaluate("potentials", T, rho, None, z)[2] - np.log(Z)[..., None]
        return self._evaluate("ln_fugacity_coefficients", T, rho_molar, p, z)[0]

    def residual_properties(
        self, T: Any, rho_molar: Any = None, *, p: Any = None, z: Any = None
    ) -> ResidualProperties:
        """Of one phase, less those of the ideal gas at the same T and density."""
        return ResidualProperties(*self._evaluate("residual_properties", T, rho_molar, p, z))

    def _feeds(self, z: Any) -> Array:
        return self.z if z is None else fractions(z, len(self.z))

    def _evaluate(self, function: str, T: Any, rho: Any, p: Any, z: Any) -> list[Any]:
        if (rho is None) == (p is None):
            raise InputError("give either rho_molar or p")
        rho = self.density(T, p, z=z) if rho is None else rho
        failures, feeds, T, rho = flat_states(self._feeds(z), "raise", T=T, rho_molar=rho)
        results = self._about.bound.call(function, T, rho, feeds)
        lost = np.flatnonzero(~np.isfinite(results[0]).all(axis=tuple(range(1, results[0].ndim))))
        if lost.size:
            pressure = self._about.bound.call("pressure", T, rho, feeds)[0][lost[0]]
            why = "the density is beyond the model's limit, or the model has no value there"
            negative = f"the pressure is {pressure:.6g} Pa, so there is no fugacity coefficient"
            failures.add(lost, negative if pressure <= 0 else why)
        return [unwrap(each.reshape(failures.shape + each.shape[1:])) for each in results]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._about,)

    def _repr_html_(self) -> str:
        own = {name: value for name, value in self.parameters.items() if np.ndim(value) == 1}
        numbers = np.column_stack([self.z, *own.values()]).tolist()
        rows = [
            [label, *(f"{each:.6g}" for each in row)]
            for label, row in zip(self._labels(), numbers, strict=True)
        ]
        return html_table([self.model, "z", *own], rows)

    def _labels(self) -> Any:
        return self.matched or self.names or [f"component {i + 1}" for i in range(len(self.z))]

    def __repr__(self) -> str:
        labels = self._labels()
        parts = ", ".join(f"{z:.6g} {label}" for z, label in zip(self.z, labels, strict=True))
        return f"{type(self).__name__}({self.model}: {parts})"
