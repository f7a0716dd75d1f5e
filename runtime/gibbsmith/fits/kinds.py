"""``fit``: which kinds of model there are, and what a user may choose for any of them."""

from collections.abc import Mapping, Sequence
from pkgutil import resolve_name
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith._progress import progress
from gibbsmith.errors import InputError, warn
from gibbsmith.fitting import Fit, Kind, Observed, as_data_sets, run
from gibbsmith.fitting.kind import WEIGHTS
from gibbsmith.fitting.observed import as_range
from gibbsmith.fitting.quantities import quantity

# By the class of the start. Each loads on first use.
KINDS = {
    "SolidLiquid": "gibbsmith.solid_liquid.fit:LiquidusKind",
    "Fluid": "gibbsmith.fits.fluid:FluidKind",
    "Mixture": "gibbsmith.fits.mixture:MixtureKind",
    "BinaryMixture": "gibbsmith.isopleres.fit:BinaryKind",
    "IsomorphicSystem": "gibbsmith.isopleres.isomorphic.kind:IsomorphicKind",
    "IsomorphicMixture": "gibbsmith.isopleres.isomorphic.kind:IsomorphicKind",
}


def fit(
    start: Any,
    data: Any,
    free: Sequence[str] | str | None = None,
    *,
    bounds: Mapping[str, Any] | None = None,
    quantities: Sequence[str] | str | None = None,
    T_range: Any = None,
    weights: str = "auto",
    substance: Sequence[str] | str | None = None,
    molar_mass: Any = None,
) -> Fit:
    """Adjust a model's parameters to whatever the data hold.

    Args:
        start: A `Fluid`, `Mixture`, `BinaryMixture`, `IsomorphicSystem` or `SolidLiquid`.
            ``fit.model`` is like it.
        data: A path, a data set from `read`, a dict or DataFrame of SI columns, or a list of
            these. ``u_p`` is the standard uncertainty of ``p``, and so on.
        free: The parameters to adjust. "kij" frees a whole matrix, and "kij[0,1]" or
            "kij[methane,ethane]" one entry. By default, those that the model does not hold.
        bounds: ``{name: (lower, upper)}``, with None for no limit. A bounded parameter is free.
        quantities: Use only these, by their names in ``fit.rms``.
        T_range: Use only the points within (lowest, highest), in K, with None for no limit.
        weights: "stated" takes the stated uncertainties, and "relative" equal relative ones.
            "auto" adds to the stated ones the relative error of the model that the misfit shows.
        substance: The model's substance, or its components in order, by name or CAS number. It is
            needed if the data hold several systems and the model does not name its own.
        molar_mass: A pure fluid's, in kg/mol, if neither the data nor the model state it.

    Raises:
        DataError: The data hold nothing to fit, or too little.
        SolveError: The starting model has no value at some of the points.
    """
    kind = kind_of(start)
    if weights not in WEIGHTS:
        raise InputError(f"weights must be {', '.join(map(repr, WEIGHTS))}, not {weights!r:.60}")
    kind.weights, kind.components = weights, _names("substance", substance)
    if molar_mass is not None:
        molar_mass = as_number("molar_mass", molar_mass, "kg/mol", positive=True)
    observed = kind.observe(as_data_sets(data, molar_mass))
    if quantities is not None:
        observed = _only(observed, _names("quantities", quantities))
    if T_range is not None:
        low, high = as_range("T_range", T_range, "K")
        observed = observed.keeping(
            lambda _, points: ~((low > points.T) | (high < points.T)), "outside the range of T"
        )
    with progress("Fitting"):
        found: Fit = run(kind, observed, free, bounds)
    for message in found.warnings:
        warn(message)
    return found


def kind_of(start: Any) -> Kind:
    """The starting model as the fit sees it."""
    for each in type(start).__mro__:
        if each.__name__ in KINDS:
            kind: Kind = resolve_name(KINDS[each.__name__])(start)
            return kind
    hint = ", such as Fluid.from_model(model, a=...)" * hasattr(start, "fingerprint")
    raise InputError(
        f"a fit starts from a {', '.join(KINDS)} with values for its parameters{hint}, "
        f"not from {start!r:.60}"
    )


def _names(what: str, given: Any) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else [] if given is None else given
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} must be a name or a list of names, not {given!r:.60}")
    return tuple(names)


def _only(observed: Observed, names: Sequence[str]) -> Observed:
    if absent := [name for name in names if name not in observed.points]:
        held = ", ".join(f"{name} ({quantity(name).title})" for name in observed.points)
        raise InputError(f"the data hold no {absent[0]!r}, only {held or 'nothing to fit'}")
    return observed.keeping(lambda name, _: name in names, "that were not asked for")
