"""``fit_eos``: from files or columns of measurements to a fluid."""

from collections.abc import Mapping
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith._progress import progress
from gibbsmith.errors import InputError, warn
from gibbsmith.fitting import as_data_sets
from gibbsmith.fluid_fit.forms import Form, kernels_of
from gibbsmith.fluid_fit.kind import measurements
from gibbsmith.fluid_fit.phases import transitions
from gibbsmith.fluid_fit.result import EosFit, judged
from gibbsmith.fluid_fit.search import search
from gibbsmith.fluid_fit.window import WindowRequest


def fit_eos(
    data: Any,
    model: Any = "extended",
    *,
    Tc: Any = None,
    pc: Any = None,
    rhoc: Any = None,
    fixed: Mapping[str, Any] | None = None,
    bounds: Mapping[str, Any] | None = None,
    max_tau: float | None = None,
    max_delta_rho: float | None = None,
    T_range: Any = None,
    rho_range: Any = None,
    substance: str | None = None,
    molar_mass: Any = None,
    name: str | None = None,
) -> EosFit:
    """Fit a scaling equation of state to a pure fluid's measurements near its critical point.

    Any mix of p-rho-T, one- and two-phase Cv, vapour pressures, saturation densities and stated
    critical constants is used. No starting guess is needed. The fitted fluid, ``fit.model``,
    refuses the properties that the data do not determine, and warns of weakly determined ones.

    Args:
        data: A path, a data set from `read`, a dict or DataFrame of SI columns, or a list of
            these. The columns are T with p and rho; with cv and rho; with p alone, which is the
            vapour pressure; or with rho_liquid and rho_vapor. u_p is the standard uncertainty of
            p, and so on.
        model: "extended", "paper", or your own ``@scaling_equation``.
        Tc, pc, rhoc: Critical constants to hold, in K, Pa and kg/m^3. The others are fitted.
        fixed: Other parameters to hold, such as ``{"beta": 0.326}``.
        bounds: ``{name: (lower, upper)}``, with None for no limit. Bounding an exponent frees it.
        max_tau, max_delta_rho: The window, as limits on |T/Tc - 1| and |rho/rhoc - 1|. They are
            0.06 and 0.55, or wider where that would leave too few values.
        T_range, rho_range: The window as (lowest, highest) instead, in K and kg/m^3.
        substance: Which substance to take from data of several.
        molar_mass: In kg/mol, for molar columns of data that do not state it.
        name: The fitted fluid's name. By default it is the substance's.

    Raises:
        DataError: The data hold nothing to fit, or do not show where the critical point is.
        SolveError: The equation cannot follow the data.
    """
    for label, text in (("substance", substance), ("name", name)):
        if not isinstance(text, str | None):
            raise InputError(f"{label} must be text, not {text!r:.60}")
    held = dict(_mapping("fixed", fixed))
    for label, value in (("Tc", Tc), ("pc", pc), ("rhoc", rhoc)):
        if value is not None and held.setdefault(label, value) is not value:
            raise InputError(f"{label} is given twice")
    if molar_mass is not None:
        molar_mass = as_number("molar_mass", molar_mass, "kg/mol", positive=True)
    request = WindowRequest(max_tau, max_delta_rho, T_range, rho_range)
    found = measurements(as_data_sets(data, molar_mass), [substance] if substance else [])
    if from_jumps := not found.points["rho_sat"]:
        found.points["rho_sat"] = transitions(found.points["cv"])
    with progress("Fitting") as report:
        form = Form(kernels_of(model), held, _mapping("bounds", bounds))
        outcome = search(found.points, form, request, report)
        name = name or next((each.name for each in found.system), "fitted fluid")
        fit = judged(found, form, outcome, name, from_jumps)
    for message in fit.warnings:
        warn(message)
    return fit


def _mapping(name: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping | None):
        raise InputError(f"{name} must be a dict by parameter name, not {value!r:.60}")
    return value or {}
