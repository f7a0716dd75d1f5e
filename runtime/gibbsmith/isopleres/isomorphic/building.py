"""An isomorphic system's coefficients, from a critical locus and two saturation curves."""

from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.fitting import (
    LIQUID,
    VAPOR,
    Observations,
    Parameter,
    Prediction,
    least_squares,
    observe,
)
from gibbsmith.fitting.declarations import declared
from gibbsmith.fitting.points import Points
from gibbsmith.isopleres.isomorphic.coefficients import KERNELS, Coefficients
from gibbsmith.isopleres.isomorphic.distances import slopes_of
from gibbsmith.isopleres.locus import COLUMNS, CriticalLocus

# The saturation curves are fitted a little further down than the model is then used.
_FITTED_TO, _USED_TO = 0.35, 0.3
# Closer to the critical point, an analytic equation of state has the wrong exponents.
_NEAREST = 0.003
_SHORTEST_RANGE, _FEWEST_POINTS = 0.02, 4
_SIGMA = {"p": 1e-3, "rho_molar": 3e-3}
# The share by which a fluid's Tc may differ from its end of the locus, silently and at all.
_SAME_TC, _WRONG_TC = 0.005, 0.08
# The share of Tc, pc and the density by which the polynomials may miss the locus.
_LOCUS_ERROR = (1e-3, 1e-2, 5e-2)
_POOR_FIT = 0.03
_GRID = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2


def build(locus: Any, pure: tuple[Any, Any]) -> Coefficients:
    """With no term that only the mixture's own data could fix."""
    values = {each: known.get("typical", 0.0) for each, known in KERNELS.facts["declared"].items()}
    values |= _locus_terms(_whole_locus(locus, pure), values)
    reaches = []
    for end, source in enumerate(pure, 1):
        fitted, reach = _pure_terms(end, source, values)
        values |= fitted
        reaches.append(reach)
    masses = tuple(getattr(source, "molar_mass", None) or 0.0 for source in pure)
    return Coefficients(values, min(*reaches, _USED_TO), molar_masses=masses if all(masses) else ())


def _is_fluid(source: Any) -> bool:
    return hasattr(source, "saturation")


def _critical_row(source: Any) -> Array:
    """Tc, pc and the molar critical density of a fluid; NaN where they are not known."""
    if not _is_fluid(source):
        return np.full(3, np.nan)
    top = source.critical_point()
    return np.array([top.T, top.p, top.rho / (source.molar_mass or np.nan)])


def _whole_locus(locus: Any, pure: tuple[Any, Any]) -> Array:
    """Tc, pc and the molar density on a grid from x = 0 to 1."""
    ends = np.array([_critical_row(source) for source in pure])
    computed = hasattr(locus, "critical_point")
    if computed:
        locus = _of_mixture(locus)
    elif not isinstance(locus, CriticalLocus):
        raise InputError(
            "locus must be a CriticalLocus(x, Tc, pc, rhoc_molar) or a Mixture of two components, "
            f"not {locus!r:.60}"
        )
    if locus.x_range != (0, 1):
        locus = _extended(locus, ends)
    point = locus.at(_GRID)
    rows = np.array([getattr(point, name) for name in COLUMNS])
    _compare_ends(ends[:, 0], rows[0, [0, -1]], quiet=computed)
    if computed:
        # An equation of state misses its components' critical points, above all in density.
        first, second = np.nan_to_num(ends.T / rows[:, [0, -1]], nan=1.0).T[..., None]
        rows *= (1 - _GRID) * first + _GRID * second
    return rows


def _of_mixture(mixture: Any) -> CriticalLocus:
    if np.size(mixture.z) != 2:
        raise InputError(f"the locus must be of two components, not of {np.size(mixture.z)}")
    found = mixture.critical_point(z=np.column_stack([1 - _GRID, _GRID]), on_error="nan")
    if not found.valid.all():
        raise InputError(
            f"the Mixture has no critical point at x = {_GRID[~found.valid][0]:.3g}, and the "
            "isomorphic model needs a locus that joins those of the two components"
        )
    return CriticalLocus(_GRID, found.T, found.p, found.rho_molar)


def _extended(locus: CriticalLocus, ends: Array) -> CriticalLocus:
    """With the fluids' own critical points, where the table lacks them."""
    table = np.array([locus.x, *(getattr(locus, name) for name in COLUMNS)]).T
    for each in locus.outliers:
        table[each.index, 1 + COLUMNS.index(each.quantity)] = np.nan
    for x, end in enumerate(ends):
        lacking = np.isnan(table[table[:, 0] == x, 1:]).all(axis=0)
        if np.isnan(end[lacking]).any():
            raise DataError(
                f"the critical locus does not reach x = {x}: add the critical point of component "
                f"{x + 1} to it, or give that component as a Fluid with a molar mass"
            )
        table = np.vstack([table, [x, *np.where(lacking, end, np.nan)]])
    return CriticalLocus(*table.T)


def _compare_ends(own: Array, of_locus: Array, *, quiet: bool) -> None:
    swapped = np.nansum(abs(own[::-1] - of_locus)) < np.nansum(abs(own - of_locus))
    for x, (fluid, end) in enumerate(zip(own, of_locus, strict=True)):
        message = f"component {x + 1} has Tc = {fluid:.5g} K, and the locus {end:.5g} K at x = {x}"
        if abs(fluid / end - 1) > (_SAME_TC if swapped else _WRONG_TC):
            raise InputError(message + ": are the components in the other order?" * bool(swapped))
        if abs(fluid / end - 1) > _SAME_TC and not quiet:
            warn(f"{message}: the model follows the locus")


def _locus_terms(rows: Array, values: dict[str, float]) -> dict[str, float]:
    """The polynomials are linear in their terms, so each term's own curve is a column."""
    found: dict[str, float] = {}
    for index, (name, row) in enumerate(zip(KERNELS.facts["locus"], rows, strict=True)):
        terms = [each for each in values if each.startswith(f"{name}_")]
        unit = (KERNELS.bind(values | {term: 1.0}, "numpy") for term in terms)
        design = np.transpose([each.call("linearised", _GRID)[index] for each in unit])
        rest = row - design[:, :2] @ row[[0, -1]]
        solved = [*row[[0, -1]], *np.linalg.lstsq(design[:, 2:], rest)[0]]
        if (error := abs(design @ solved / row - 1)).max() > _LOCUS_ERROR[index]:
            warn(
                f"the critical locus bends too sharply for the model, which misses its {name} by "
                f"{error.max():.1%} at x = {_GRID[error.argmax()]:.2g}"
            )
        found |= dict(zip(terms, map(float, solved), strict=True))
    return found


def _of_fluid(fluid: Any, end: int, values: dict[str, float]) -> tuple[Points, Points]:
    """Its saturation curve, scaled to the end of the locus."""
    top = fluid.critical_point()
    reach = min(1 - fluid.range.get("T", (0.0,))[0] / top.T, _FITTED_TO) * (1 - 1e-9)
    T = top.T * (1 - np.linspace(_NEAREST**0.5, max(reach, _NEAREST) ** 0.5, 30) ** 2)
    found = fluid.saturation(T, on_error="nan")
    Tc, pc, rhoc = (values[f"{name}_{end}"] for name in KERNELS.facts["locus"])
    pressures, *densities = (
        Points.of(T=T * Tc / top.T, value=value)[found.valid]
        for value in (
            found.p * pc / top.p,
            found.rho_liquid * rhoc / top.rho,
            found.rho_vapor * rhoc / top.rho,
        )
    )
    return pressures, Points.join(densities)


def _of_table(table: Any) -> tuple[Points, Points]:
    """Its densities are by mass or molar, as they come: their scale is fitted."""
    quantities = ("p_sat", "rho_sat")
    try:
        found = observe(table, quantities=quantities).points
    except DataError:
        found = observe(table, quantities=quantities, molar=True).points
    pressures, densities = (found.get(name, Points.join([])) for name in quantities)
    return pressures, densities


def _pure_terms(end: int, source: Any, values: dict[str, float]) -> tuple[dict[str, float], float]:
    """One component's coefficients, and the t down to which its curve is known."""
    Tc, rhoc = values[f"Tc_{end}"], values[f"rhoc_{end}"]
    given = _of_fluid(source, end, values) if _is_fluid(source) else _of_table(source)
    pressures, densities = (
        each[abs(1 - each.T / Tc - _FITTED_TO / 2) < _FITTED_TO / 2] for each in given
    )
    side, scale = _sides(end, pressures, densities, Tc)
    points = {"p": (pressures, 1.0), "rho_molar": (densities, side)}
    names = [f"{name}_{end}" for name in KERNELS.facts["saturation"]]

    def predict(trial: dict[str, float]) -> list[Prediction]:
        bound = KERNELS.bind(values | {name: trial[name] for name in names}, "numpy")
        found: list[Prediction] = []
        for quantity, (each, omega) in points.items():
            value, by = slopes_of(bound, quantity, end - 1.0, omega, 1 - each.T / Tc)
            shift = trial["ln_scale"] if quantity == "rho_molar" else 0.0
            ratio = np.exp(shift) / each.value
            slopes = {name: by[name] * ratio for name in names}
            found.append((value * ratio, slopes | {"ln_scale": value * ratio * (quantity != "p")}))
        return found

    free = [
        replace(each, fixed=False)
        for each in declared(KERNELS, KERNELS.defaults | values)
        if each.name in names
    ]
    unit = Parameter(
        "ln_scale",
        0.0 if _is_fluid(source) else np.log(scale / rhoc),
        fixed=_is_fluid(source),
        scale=1.0,
    )
    groups = [
        Observations(name, np.ones(len(each)), _SIGMA[name]) for name, (each, _) in points.items()
    ]
    solution = least_squares(
        predict, [*free, unit], groups, noise="by-group", noise_floor=1.0, tolerance=1e-8
    )
    if (worst := max(solution.rms.values())) > _POOR_FIT:
        warn(
            f"the model misses the saturation curve of component {end} by {worst:.0%} rms: is it "
            f"that of the fluid with Tc = {Tc:.5g} K, in SI units?"
        )
    reach = min(1 - each.T.min() / Tc for each in (pressures, densities))
    return {name: solution.values[name] for name in names}, float(reach)


def _sides(end: int, pressures: Points, densities: Points, Tc: float) -> tuple[Array, float]:
    """+1 for each liquid and −1 for each vapour, and about the critical density between them."""
    warmer = densities.value[np.argsort(-densities.T)[: len(densities) // 2 + 1]]
    middle = float(warmer.max(initial=0) + warmer.min(initial=np.inf)) / 2
    side = np.where(densities.value > middle, 1.0, -1.0)
    side[densities.phase == LIQUID], side[densities.phase == VAPOR] = 1, -1
    needed = {"vapour pressures": pressures.T}
    needed |= {"liquid densities": densities.T[side > 0], "vapour densities": densities.T[side < 0]}
    for what, T in needed.items():
        if np.unique(T).size < _FEWEST_POINTS or T.min() > (1 - _SHORTEST_RANGE) * Tc:
            raise DataError(
                f"component {end} needs {what} at {_FEWEST_POINTS} temperatures or more between "
                f"{(1 - _FITTED_TO) * Tc:.5g} and {Tc:.5g} K, its end of the locus, and down to "
                f"{(1 - _SHORTEST_RANGE) * Tc:.5g} K at least: it has {np.unique(T).size}"
            )
    return side, middle
