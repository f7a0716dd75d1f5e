"""A mixture of any number of components, from a residual Helmholtz energy."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, as_number, broadcast, require
from gibbsmith.errors import GibbsmithError, InputError, warn
from gibbsmith.isopleres.curves import checked_count, checked_omega
from gibbsmith.isopleres.plots import OMEGAS
from gibbsmith.isopleres.results import Dropout
from gibbsmith.mixture import binary, plots
from gibbsmith.mixture import points as found
from gibbsmith.mixture.boundary import Boundary
from gibbsmith.mixture.feed import UNITS, flat_states
from gibbsmith.mixture.flash import flash
from gibbsmith.mixture.following import P_MAX, P_MIN
from gibbsmith.mixture.homogeneous import Homogeneous
from gibbsmith.mixture.lines import Line, Nodes
from gibbsmith.mixture.results import Diagram, Flash, Lines, Locus, MixtureCriticalPoint, Points
from gibbsmith.mixture.solvers.continuation import LN_P, LN_T, K


class Mixture(Homogeneous):
    """A feed of any number of components, with an equation of state. No method needs a guess.

    Make one with ``from_names``, ``from_model`` or ``load``. Units are SI, inputs broadcast, and
    components lie along the last axis. A method's ``z`` replaces the feed by one or many others.
    A point with no answer raises an error that names it. With ``on_error="nan"`` it gives NaN,
    and ``valid`` is false.

    An isoplere is a line of constant liquid volume fraction f. It is labelled ``omega`` = 2 f − 1,
    so that −1 is the dew line and +1 the bubble line.

    Example:
        >>> mix = Mixture.from_names(["methane", "ethane"], "peng-robinson", z=[0.85, 0.15])
        >>> round(mix.flash(T=200.0, p=3e6).vapor_fraction, 2)
        0.79
    """

    def flash(self, T: Any, p: Any, *, z: Any = None, on_error: str = "raise") -> Flash:
        """The stable phase or pair of phases at T and p. A third phase is an error."""
        return flash(self._equation, self._feeds(z), T, p, on_error)

    def state(self, T: Any, p: Any) -> Flash:
        """``flash``, by the name that ``BinaryMixture`` has for it."""
        return self.flash(T, p)

    def liquid_volume_fraction(self, T: Any, p: Any) -> Any:
        """The share of the volume that is liquid. One-phase states give NaN and a warning."""
        state = self.flash(T, p)
        if single := np.size(state.two_phase) - np.sum(state.two_phase):
            warn(f"{single} of {np.size(state.T)} states have one phase, and no liquid fraction")
        return state.liquid_volume_fraction

    def bubble_point(
        self,
        T: Any = None,
        *,
        p: Any = None,
        branch: str | None = None,
        z: Any = None,
        on_error: str = "raise",
    ) -> Points:
        """The bubble point at each T or p.

        Of two, ``branch`` picks the one at the "lower" or "upper" p or T. By default it is the one
        that the liquid meets first as it expands or warms.
        """
        return self._saturated(1.0, T, p, branch, z, on_error)

    def dew_point(
        self,
        T: Any = None,
        *,
        p: Any = None,
        branch: str | None = None,
        z: Any = None,
        on_error: str = "raise",
    ) -> Points:
        """The dew point at each T or p, with the arguments of ``bubble_point``.

        By default it is the one that the gas meets first as it is compressed or cooled. At a
        given T, ``branch="upper"`` gives the retrograde one.
        """
        return self._saturated(-1.0, T, p, branch, z, on_error)

    def dew_bubble_points(self, *, T: Any = None, p: Any = None) -> Points:
        """All the points of the dew-bubble curve at one T or one p, the other one rising.

        ``omega`` is −1 at a dew point, +1 at a bubble point and 0 at the critical point.
        The arrays are empty where the mixture has one phase throughout.
        """
        variable, name, value = _either(T, p)
        value = as_number(name, value, UNITS[name], positive=True)
        return found.dew_bubble_points(self._boundary, variable, value)

    def critical_point(self, *, z: Any = None, on_error: str = "raise") -> MixtureCriticalPoint:
        """The stable critical point; of several, the first from the dew line.

        Where there is none, InputError says why.
        """
        failures, feeds = flat_states(self._feeds(z), on_error)
        T, p, rho = states = np.full((3, len(feeds)), np.nan)
        for boundary, rows in self._boundaries(feeds, np.arange(len(feeds))):
            try:
                states[:, rows] = np.array(boundary.critical_point)[:, None]
            except GibbsmithError as error:
                if failures.raises and not failures.shape:
                    raise
                failures.add(rows, str(error), type(error))
        flat = {"T": T, "p": p, "rho_molar": rho, "z": feeds.copy(), "valid": ~np.isnan(p)}
        return MixtureCriticalPoint(**found.shaped(flat, failures.shape))

    def envelope(self, *, points: int = 101, p_min: Any = P_MIN, p_max: Any = P_MAX) -> Lines:
        """The dew-bubble curve: up the dew line, through the critical point, down the bubble line.

        Each branch has ``points`` points, and they share the critical one. Every point is stable.
        Unless the curve comes back down to ``p_min``, ``closed`` is false and ``ends`` says why.
        """
        p_min = as_number("p_min", p_min, "Pa", positive=True)
        p_max = as_number("p_max", p_max, "Pa", positive=True)
        if not p_max > max(p_min, P_MIN):
            raise InputError(f"p_max must be above both p_min and {P_MIN:g} Pa")
        return found.envelope(self._boundary.envelope(p_min, p_max), checked_count(points))

    def isoplere(self, omega: Any, t: Any = None, *, points: int = 101) -> Lines:
        """Points of the isoplere ``omega``, with the slopes along it.

        ``t`` runs from 0 at the critical point to 1 at the line's end, of which ``ends`` tells.
        Without it, the points cover the whole line, along a new last axis.
        """
        omega = checked_omega(as_array("omega", omega))
        if t is None:
            omega, t = omega[..., None], np.linspace(0.0, 1.0, checked_count(points))
        t = as_array("t", t)
        require((t >= 0) & (t <= 1), "it must lie between 0 and 1", t=(t, ""))
        omega, t = broadcast(omega=omega, t=t)
        if not omega.size:
            raise InputError("omega and t must not be empty")
        return found.isopleres(self._boundary, omega, t)

    def cricondentherm(self, omega: Any = None) -> Points:
        """The hottest point of the dew-bubble curve, or of the isoplere ``omega``.

        A line that still warms at its end has none, nor has an isoplere that only cools as it
        leaves the critical point: InputError.
        """
        return self._maximum(LN_T, omega)

    def cricondenbar(self, omega: Any = None) -> Points:
        """The point of highest pressure, under the same rules as ``cricondentherm``."""
        return self._maximum(LN_P, omega)

    def cricondentherm_line(self, *, points: int = 40) -> Points:
        """The isopleres' cricondentherms, from the envelope's to the critical point."""
        return found.line_of_maxima(self._boundary, LN_T, checked_count(points))

    def cricondenbar_line(self, *, points: int = 40) -> Points:
        """The isopleres' cricondenbars, from the envelope's to the critical point."""
        return found.line_of_maxima(self._boundary, LN_P, checked_count(points))

    def dropout(self, T: Any, *, points: int = 101) -> Dropout:
        """The liquid volume fraction across the two-phase part of an isotherm."""
        T = as_number("T", T, "K", positive=True)
        return found.dropout(self._boundary, T, checked_count(points))

    def plot(self, plane: str = "p-T", *, omega: Any = OMEGAS, ax: Any = None) -> Any:
        """Draw the dew-bubble curve and the isopleres ``omega``, in "p-T" or "T-rho"."""
        return plots.plot(self, plane, checked_omega(as_array("omega", omega)), ax)

    def critical_locus(self, *, points: int = 101) -> Locus:
        """A binary's critical points at every composition. If it breaks, ``ends`` says why."""
        return binary.locus(self._equation, checked_count(points), self._two_names())

    def pxy(self, T: Any, *, points: int = 101) -> Diagram:
        """A binary's tie lines at one temperature. They stop where a third phase appears."""
        T = as_number("T", T, "K", positive=True)
        return binary.diagram(self._equation, LN_T, T, checked_count(points), self._two_names())

    def txy(self, p: Any, *, points: int = 101) -> Diagram:
        """A binary's tie lines at one pressure, as ``pxy``."""
        p = as_number("p", p, "Pa", positive=True)
        return binary.diagram(self._equation, LN_P, p, checked_count(points), self._two_names())

    @cached_property
    def _boundary(self) -> Boundary:
        return Boundary(self._equation, self.z)

    def _boundaries(self, feeds: Array, rows: Any) -> Iterator[tuple[Boundary, Any]]:
        """Each distinct feed among ``rows``, with those of them that have it."""
        groups: dict[bytes, list[int]] = {}
        for row in rows.tolist():
            groups.setdefault(feeds[row % len(feeds)].tobytes(), []).append(row)
        for key, group in groups.items():
            own = key == self.z.tobytes()
            boundary = self._boundary if own else Boundary(self._equation, np.frombuffer(key))
            yield boundary, np.array(group)

    def _saturated(
        self, omega: float, T: Any, p: Any, branch: str | None, z: Any, on_error: str
    ) -> Points:
        if branch not in (None, "lower", "upper"):
            raise InputError(f"branch must be 'lower' or 'upper', not {branch!r}")
        variable, name, given = _either(T, p)
        failures, feeds, values = flat_states(self._feeds(z), on_error, **{name: given})
        line = Line.of_feed(self._equation, feeds)
        upper = branch == "upper" if branch else (omega > 0) == (variable == LN_T)
        states, tangents = np.full((2, len(values), K + len(self.z)), np.nan)
        nodes = Nodes(states, tangents, np.full(len(values), np.nan))
        possible = failures.remaining(np.arange(len(values)))
        for boundary, rows in self._boundaries(feeds, possible):
            asked = omega, variable, values[rows], upper
            found.one_saturated(boundary, *asked, rows, failures, nodes)
        return Points(**found.shaped(found.columns(line, nodes) | {name: values}, failures.shape))

    def _maximum(self, variable: int, omega: Any) -> Points:
        omegas = np.array(None) if omega is None else checked_omega(as_array("omega", omega))
        if not omegas.size:
            raise InputError("omega must not be empty")
        tops = [found.maximum(self._boundary, variable, each) for each in omegas.ravel().tolist()]
        return Points(**found.shaped(found.stacked(tops), omegas.shape))

    def _two_names(self) -> tuple[str, ...]:
        if len(self.z) != 2:
            raise InputError(f"this takes two components, and the mixture has {len(self.z)}")
        return self.names or ("component 1", "component 2")


def _either(T: Any, p: Any) -> tuple[int, str, Any]:
    if (T is None) == (p is None):
        raise InputError("give either T or p")
    return (LN_T, "T", T) if p is None else (LN_P, "p", p)
