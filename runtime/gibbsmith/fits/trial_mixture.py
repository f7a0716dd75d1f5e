"""A mixture at trial parameters: the state that answers to each point, and how far off it is.

A bubble point is taken at its temperature. A dew line turns back, and at its turn a small error in
T is a large one in p, so there the nearest point of the line is taken. A point beyond the end of
its line, such as the critical point, is compared with that end, and the distance in T counts too.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import GibbsmithError
from gibbsmith.fits import jets
from gibbsmith.fits.isotherms import match_densities
from gibbsmith.fits.jets import Match
from gibbsmith.fits.tie_lines import Directions, Moving, TieLines, by_parameters
from gibbsmith.fitting import LIQUID, VAPOR, Points
from gibbsmith.fitting.kind import compared
from gibbsmith.fitting.quantities import TEMPERATURE_WEIGHT
from gibbsmith.mixture import Mixture, critical
from gibbsmith.mixture.boundary import Boundary
from gibbsmith.mixture.lines import Curve, Line, Nodes, state_of
from gibbsmith.mixture.solvers.continuation import LN_P, LN_RHO, LN_T, K

# Phases that differ by less than the first are as good as critical. A tie line of the second
# length about the critical point moves as that does, to about its square.
_ALIKE, _SHORT = 4e-3, 2e-2
# In logarithms: a solution further than this from its guess may be of another part of the line.
_FOLLOWED = 0.5
# The weight of T that amounts to holding it.
_HELD = 1e7
_NARROWINGS, _NARROW = 5, np.linspace(-1, 1, 17)


class TrialMixture:
    """``memory`` keeps the states from one trial to the next, to start from.

    That is quick, but tests no stability. A trial that is solved ``afresh`` does.
    """

    def __init__(
        self, mixture: Mixture, directions: Directions, memory: dict[Any, Any], afresh: bool
    ) -> None:
        self._mixture, self._directions, self._memory = mixture, directions, memory
        self._equation, self._bound = mixture._equation, mixture._about.bound
        self._afresh = afresh
        self._boundaries: dict[bytes, Boundary] = {}

    def match(self, name: str, points: Points) -> Match:
        """One quantity's points beside the model."""
        if name == "rho":
            return self._densities(points)
        if name == "liquid_volume_fraction":
            return self._fractions(points)
        if name in ("Tc", "pc", "rhoc"):
            return self._critical(name, points)
        return self._on_boundary(name, points)[0]

    def _critical(self, name: str, points: Points) -> Match:
        T, rho, p = self._critical_points(points.x)
        ties = self._about_critical(T, rho, points.x)
        exact, moving = {"Tc": (T, ties.ln_T), "pc": (p, ties.ln_p), "rhoc": (rho, ties.ln_rho)}[
            name
        ]
        (found,) = ties.jets([ties.f, ties.contrast], moving.exp())
        found[0] = exact
        match = Match.of(name, found[:-1], points.value)
        if not self._afresh:
            return match
        states = zip(T, rho, p, points.x, strict=True)
        return match._replace(
            solved=[each[2] > 0 and critical.is_stable(self._equation, *each) for each in states]
        )

    def _densities(self, points: Points) -> Match:
        T, x = points.T, points.x

        def pressure(rho: Array) -> Array:
            slopes = by_parameters(self._bound, self._directions, T, rho, x)[0]
            return np.concatenate([[points.p], slopes.T])

        def isotherms(rho: Array, rows: Any) -> Any:
            return self._bound.call("pressure", T[rows], rho, x[rows])[:2]

        return match_densities(isotherms, pressure, points.p, points.rho)

    def _fractions(self, points: Points) -> Match:
        """Outside its envelope the model has that of the nearest boundary, at some distance."""
        name = "liquid_volume_fraction"
        split = self._mixture.flash(points.T, points.p, z=points.x, on_error="nan")
        amounts = (
            split.x * split.rho_molar_liquid[:, None],
            split.y * split.rho_molar_vapor[:, None],
        )
        ties = self._ties(points.T, split.liquid_volume_fraction, *amounts)
        inside = Match.of(name, ties.jets([ties.ln_T, ties.ln_p], ties.f)[0][:-1], points.value)
        if (found := np.isfinite(inside.residual).all(axis=0)).all():
            return inside
        edge, f = self._on_boundary("p_sat", points.measuring("p"))
        share = jets.constant(f, len(self._directions))
        return inside.where(found, Match.of(name, share, points.value, edge.residual))

    def _on_boundary(self, name: str, points: Points) -> tuple[Match, Array]:
        """Also the liquid's share of the volume at each of the model's states: 0 or 1."""
        pure = points.x.max(axis=1) == 1
        side = (points.phase == LIQUID) * 1 - (points.phase == VAPOR)
        side[pure & (side == 0) & (name != "rho_sat")] = 1
        held = (side > 0) | (pure & (side != 0))
        line = Line.of_feed(self._equation, points.x)
        states, liquid_fed, at_end = self._locate(name, points, line, side, held)
        f, T, amounts = liquid_fed * 1.0, np.exp(states[:, LN_T]), line.amounts(states)
        amounts[~liquid_fed] = amounts[~liquid_fed, ::-1]
        ties = self._ties(T, f, amounts[:, 0], amounts[:, 1])
        value, ln_T = ties.jets([ties.f, ties.along()], _quantity(name, ties, points), ties.ln_T)
        if (alike := line.contrast(states) < _ALIKE).any():
            top = self._about_critical(T[alike], np.exp(states[alike, LN_RHO]), points.x[alike])
            moves = top.jets([top.f, top.contrast], _quantity(name, top, points[alike]), top.ln_T)
            value[1:, alike], ln_T[1:, alike] = moves[0][1:], moves[1][1:]
            value[1:, alike] *= name not in ("y", "h_vap")  # there, always the feed's and zero
        ln_T[0] -= np.log(points.T)
        beyond = Match.of(name, value[:-1], points.value, TEMPERATURE_WEIGHT * ln_T[:-1])
        # Elsewhere the residual is the distance from the line's tangent.
        misfit, slope = compared(name, value[0], points.value)
        up, across = (
            np.concatenate([[misfit], slope * value[1:]]),
            ln_T * np.where(held, _HELD, TEMPERATURE_WEIGHT),
        )
        normal = np.array([across[-1], -up[-1]]) / np.copysign(
            np.hypot(across[-1], up[-1]), across[-1]
        )
        residual = normal[0] * up[:-1] + normal[1] * across[:-1]
        exact = self._at_T(line, states, points.T, np.where(liquid_fed, 1, -1))
        shown = value[0] if name == "h_vap" else _value(name, line, exact, points.component)
        solved = ~np.isnan(exact[:, 0]) & ~at_end
        on_line = Match(np.where(solved, shown, value[0]), residual, solved)
        reached = abs(ln_T[0]) < 1e-7
        ended = alike | ((at_end | held) & ~reached)
        return beyond._replace(solved=alike & reached).where(ended, on_line), f

    def _locate(
        self, name: str, points: Points, line: Line, side: Any, held: Any
    ) -> tuple[Array, Any, Any]:
        """The states, whether the feed is their liquid, and whether its stable line has ended."""
        key = (points.T.tobytes(), points.x.tobytes(), side.tobytes())
        states = np.full((len(points), K + points.x.shape[1]), np.nan)
        followed = self._at_T(line, self._memory.get(key, states), points.T, side * held)
        if not self._afresh:
            states = followed.copy()
        liquid_fed, at_end = side > 0, np.zeros(len(points), bool)
        lost = np.flatnonzero(np.isnan(states[:, 0]))
        feeds, groups = np.unique(points.x[lost], axis=0, return_inverse=True)
        for number, feed in enumerate(feeds):
            rows = lost[groups.ravel() == number]
            with suppress(GibbsmithError):  # its points keep no value, and the search steps back
                curve = self._boundary(feed).reaching(LN_T, np.log(points.T[rows].min())).curve
                nodes, at_end[rows] = _nearest(curve, name, points[rows], side[rows], held[rows])
                states[rows], liquid_fed[rows] = nodes.states, (nodes.denser > 0) | (side[rows] > 0)
        # Exactly at T. Where a third phase ends the line, the pair of phases still goes on.
        exact = self._at_T(line, states, points.T, side)
        states = np.where((held & ~np.isnan(exact[:, 0]))[:, None], exact, states)
        lost = np.isnan(states[:, 0])
        states[lost], at_end[lost] = followed[lost], True
        self._memory[key] = np.where(np.isnan(states), self._memory.get(key, np.nan), states)
        return states, liquid_fed, at_end

    def _at_T(self, line: Line, near: Array, T: Array, side: Any) -> Array:
        """The states at these temperatures, from near ones on the same side, or else NaN."""
        guesses = np.nan_to_num(near)
        guesses[:, LN_T] = np.log(T)
        states, _, denser = line.solve(guesses, LN_T)
        # A vapour's density follows its pressure, which may change by decades.
        moved = abs(states - near)[:, LN_RHO] > _FOLLOWED * (1 + abs(near[:, K:]).max(axis=1))
        kept = (denser * side > 0) & (line.contrast(states) > _ALIKE) & ~moved
        return np.where((kept & ~np.isnan(near[:, 0]))[:, None], states, np.nan)

    def _boundary(self, feed: Array) -> Boundary:
        return self._boundaries.setdefault(feed.tobytes(), Boundary(self._equation, feed))

    def _critical_points(self, x: Array) -> tuple[Array, Array, Array]:
        """T, the density and p. One that is not stable still shows the way."""
        last = self._memory.get(x.tobytes(), np.full((3, len(x)), np.nan))
        found = np.array(critical.refine(self._equation, last[0], last[1], x))
        for row in np.flatnonzero(~(found[2] > 0)):
            roots = np.transpose(critical.search(self._equation, x[row]))
            # The least dense is the one of liquid and vapour.
            found[:, row] = next((each for each in roots if each[2] > 0), np.nan)
        self._memory[x.tobytes()] = found
        return found[0], found[1], found[2]

    def _about_critical(self, T: Array, rho: Array, x: Array) -> TieLines:
        """Short tie lines of half-full cells, which end at these critical points."""
        k = _SHORT * np.nan_to_num(critical.softest(self._equation, T, rho, x)[1] / x)
        p, line = self._bound.call("pressure", T, rho, x)[0], Line.of_feed(self._equation, x, 0.5)
        states, _, denser = line.solve(state_of(T, p, rho, np.exp(k)), K + abs(k).argmax(axis=1))
        T = np.where(np.isnan(denser), np.nan, np.exp(states[:, LN_T]))
        return self._ties(T, np.full(T.size, 0.5), *line.amounts(states).swapaxes(0, 1))

    def _ties(self, *state: Array) -> TieLines:
        return TieLines(self._bound, self._directions, *state)


def _quantity(name: str, ties: TieLines, points: Points) -> Moving:
    if name == "y":
        return ties.y(points.component)
    if name == "h_vap":
        return ties.heat()
    return (ties.ln_p if name.startswith("p_") else ties.ln_rho).exp()


def _value(name: str, line: Line, states: Array, component: Any) -> Array:
    """``_quantity`` without its slopes, at states whose feed is the first phase."""
    if name != "y":
        return np.exp(states[:, LN_P if name.startswith("p_") else LN_RHO])
    vapor = line.amounts(states)[:, 1]
    return vapor[np.arange(len(vapor)), component] / vapor.sum(axis=1)


def _nearest(curve: Curve, name: str, points: Points, side: Any, held: Any) -> tuple[Nodes, Any]:
    """The nearest state on the points' side of a curve, and whether that side ends there."""
    each, last = np.arange(len(points)), len(curve) - 1

    def distances(positions: Array) -> Array:
        states, _, denser = curve.interpolate(positions.ravel())
        ln_T = states[:, LN_T].reshape(positions.shape) - np.log(points.T)[:, None]
        # At a held T the value only chooses, which matters if the line comes back.
        value = _value("p_sat" if name == "y" else name, curve.line, states, 0).reshape(ln_T.shape)
        misfit = np.where(held[:, None], 0.0, np.log(value / points.value[:, None]))
        absent = denser.reshape(ln_T.shape) * side[:, None] < 0
        absent |= np.isin(positions.astype(int), curve.breaks) & (positions % 1 > 0)
        absent |= (positions < 0) | (positions > last)
        return np.where(absent, np.inf, np.hypot(misfit, TEMPERATURE_WEIGHT * ln_T))

    step = 1 / 8
    positions = np.tile(np.arange(0, last + step, step), (len(points), 1))
    for _ in range(_NARROWINGS + 1):
        found = distances(positions)
        best = positions[each, found.argmin(axis=1)]
        positions, step = best[:, None] + step * _NARROW, step / 8
    nodes = curve.at(best)
    nodes.states[np.isinf(found).all(axis=1)] = np.nan
    return nodes, np.isinf(distances(best[:, None] + [-1e-6, 1e-6])).any(axis=1)
