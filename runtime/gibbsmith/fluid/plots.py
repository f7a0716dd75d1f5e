"""A fluid's isotherms and isochores."""

import warnings
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from gibbsmith._inputs import as_array
from gibbsmith._plotting import axes_or_new, literal
from gibbsmith.errors import RangeWarning
from gibbsmith.fluid.results import Branches, FluidCriticalPoint, Saturation
from gibbsmith.fluid.state import State

_DENSITY = "Density, kg/m³"


class Drawable(Protocol):
    """What the plots read of a fluid."""

    name: str
    range: Mapping[str, tuple[float, float]]
    undetermined: Mapping[str, str]

    def state(self, T: Any, rho: Any, *, on_error: str) -> State: ...
    def saturation(self, T: Any, *, on_error: str) -> Saturation: ...
    def spinodal(self, T: Any, *, on_error: str) -> Branches: ...
    def critical_point(self) -> FluidCriticalPoint: ...


def isotherms(fluid: Drawable, temperatures: Any, ax: Any) -> Any:
    ax = axes_or_new(ax)
    (cold, hot), (thin, dense) = _window(fluid)
    top = fluid.critical_point()
    if temperatures is None:
        temperatures = [(cold + 2 * top.T) / 3, top.T, (2 * top.T + hot) / 3, hot]
    rho = np.linspace(thin, dense, 600)
    temperatures = np.ravel(as_array("T", temperatures, "K"))
    for T in temperatures:
        ax.plot(rho, fluid.state(T, rho, on_error="nan").p / 1e6, label=f"{T:.5g} K")
    if cold < top.T and not any(key.startswith("saturation.") for key in fluid.undetermined):
        T = top.T - (top.T - cold) * np.linspace(1, 0, 100) ** 3
        with warnings.catch_warnings():  # what lies beyond the range is cut off below
            warnings.simplefilter("ignore", RangeWarning)
            dome, limit = fluid.saturation(T, on_error="nan"), fluid.spinodal(T, on_error="nan")
        for line, p, style, label in (
            (dome, (dome.p, dome.p), "-", "saturation"),
            (limit, (limit.p_vapor, limit.p_liquid), ":", "spinodal"),
        ):
            across = np.concatenate([line.rho_vapor, line.rho_liquid[::-1]])
            ax.plot(across, np.concatenate([p[0], p[1][::-1]]) / 1e6, "k" + style, label=label)
    # The scale suits the middle of the isotherms, and cuts off their steep ends.
    middle = [top.p, *fluid.state([*temperatures, cold], top.rho, on_error="nan").p]
    low, high = np.nanmin(middle) / 1e6, np.nanmax(middle) / 1e6
    ax.set_ylim(max(low - 0.1 * (high - low), 0), high + 0.45 * (high - low))
    ax.plot(top.rho, top.p / 1e6, "ko", label="critical point")
    ax.set(xlabel=_DENSITY, ylabel="Pressure, MPa", xlim=(thin, dense), title=literal(fluid.name))
    ax.legend(fontsize="small", ncols=2, loc="upper left")
    return ax


def isochores(fluid: Drawable, densities: Any, ax: Any) -> Any:
    ax = axes_or_new(ax)
    (cold, hot), (thin, dense) = _window(fluid)
    top = fluid.critical_point()
    if densities is None:
        densities = [(top.rho + 2 * thin) / 3, top.rho, (top.rho + 2 * dense) / 3]
    T = np.linspace(cold, hot, 1500)
    for rho in np.ravel(as_array("rho", densities, "kg/m^3")):
        ax.plot(T, fluid.state(T, rho, on_error="nan").cv / 1e3, label=f"{rho:.4g} kg/m³")
    ax.set(xlabel="Temperature, K", ylabel="$c_v$, kJ/(kg K)", title=literal(fluid.name))
    ax.legend(fontsize="small")
    return ax


def _window(fluid: Drawable) -> tuple[tuple[float, float], tuple[float, float]]:
    top = fluid.critical_point()
    cold, hot = fluid.range.get("T", (0.0, np.inf))
    if "rho" not in fluid.range:  # a range for the whole fluid would dwarf its critical region
        cold, hot = max(cold, 0.85 * top.T), min(hot, 1.15 * top.T)
    elif "T" not in fluid.range:
        cold, hot = 0.85 * top.T, 1.15 * top.T
    return (cold, hot), fluid.range.get("rho", (0.05 * top.rho, 2.1 * top.rho))
