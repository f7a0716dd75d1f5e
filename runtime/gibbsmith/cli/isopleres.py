"""``gibbsmith isopleres``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from gibbsmith._progress import progress
from gibbsmith.cli import backend, composition
from gibbsmith.cli.arguments import OwnModel
from gibbsmith.cli.composition import Components, Composition, Pairs, Stands
from gibbsmith.cli.mixture_options import system_from_locus, with_parameters
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, print_table, printable, write_csv
from gibbsmith.cli.overwriting import INPUT
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.reading import ReadOptions, read_files, with_reading_options
from gibbsmith.errors import InputError, warn

if TYPE_CHECKING:
    from gibbsmith.fitting import Fit
    from gibbsmith.isopleres import BinaryMixture
    from gibbsmith.mixture import Mixture

_DEFAULT_MODEL = "methane-ethane"
_MAXIMA = ("cricondentherm", "cricondenbar")
_COLUMNS = {
    "omega": "omega",
    "t": "reduced distance",
    "T": "T (K)",
    "p": "p (Pa)",
    "rho_molar": "rho (mol/m3)",
    "dp_dT": "dp/dT (Pa/K)",
    "drho_molar_dT": "drho/dT (mol/(m3 K))",
}
_POINT_HEADER = ("omega", "T, K", "p, MPa", "rho, mol/m3")


def _option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


_MODEL = typer.Argument(
    metavar="MODEL",
    help=f"A saved mixture or system, or {_DEFAULT_MODEL}[-isomorphic]. With a composition, an "
    f"equation of state as for flash: by default {composition.DEFAULT_MODEL}.",
)
_X = _option("X", "The mole fraction of component 2.", "--x")
_OMEGA = _option("W", "An isoplere, from -1 (dew) to 1 (bubble). Repeatable.")
_T = _option("T", "Give the dew and bubble points and the liquid dropout at T.", "--T", "-T")
_P = _option(
    "P", "Give the dew and bubble points at p; with --T, the liquid fraction.", "--p", "-p"
)
_PARAMETER = _option("NAME=VALUE", "Set one parameter, or without MODEL all of them. Repeatable.")
_LOCUS = _option("FILE", "In place of MODEL, a table of x, Tc, pc and the critical density.")
_PURE = _option("NAME=V1,V2", "With --locus: the components' dpdT_cxc, A0, B0, d1 and a21.")
_SYSTEM = _option("NAME", "Which system to read, if a file holds several.")
_FIT = _option("FILE", "First fit the mixture to these dew, bubble or liquid-fraction points.")
_FREE = _option("NAME", "A parameter for --fit to adjust. Repeatable. Default: the amplitudes.")
_CSV = _option("FILE", "Write the dew-bubble curve and the isopleres, with their slopes.")


@with_reading_options
def command(
    model: Annotated[str | None, _MODEL] = None,
    x: Annotated[float | None, _X] = None,
    component: Components = None,
    analysis: Composition = None,
    substance: Stands = None,
    kij: Pairs = None,
    omega: Annotated[list[float] | None, _OMEGA] = None,
    T: Annotated[str | None, _T] = None,
    p: Annotated[str | None, _P] = None,
    parameter: Annotated[list[str] | None, _PARAMETER] = None,
    own: OwnModel = None,
    locus: Annotated[Path | None, _LOCUS, INPUT] = None,
    pure: Annotated[list[str] | None, _PURE] = None,
    system: Annotated[str | None, _SYSTEM] = None,
    fit: Annotated[Path | None, _FIT, INPUT] = None,
    free: Annotated[list[str] | None, _FREE] = None,
    points: Annotated[int, typer.Option(metavar="N", help="Points on each curve.")] = 201,
    csv: Annotated[Path | None, _CSV] = None,
    out: Annotated[Path | None, _option("FILE", "Save the mixture as JSON.")] = None,
    plot: PlotFile = None,
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Trace a mixture's phase envelope and its lines of constant liquid volume fraction.

    An isoplere with liquid volume fraction f is labelled omega = 2 f - 1. Given a composition,
    the curves are those of an equation of state, and otherwise of a binary's scaling model.

    \b
    Example:
    gibbsmith isopleres methane-ethane --x 0.5 --T 264 --csv curves.csv --plot curves.png
    gibbsmith isopleres methane-ethane --x 0.5 --fit examples/methane_ethane_dew_bubble.csv
    gibbsmith isopleres --component methane=0.85 --component ethane=0.15 --omega 0 --points 11
    """
    from gibbsmith import fits
    from gibbsmith.isopleres import BinaryMixture
    from gibbsmith.isopleres.plots import OMEGAS
    from gibbsmith.isopleres.tables import sets_to_fit

    composed = bool(component or analysis) or composition.names_an_equation(model)
    for clash, message in (
        (composed and (x is not None or locus), "--x and --locus are for the scaling model only"),
        (composed and fit, "fit an equation of state with gibbsmith fit, and give its file here"),
        (not composed and (kij or substance), "--kij and --substance go with a composition"),
        (not composed and own, "--model goes with a composition or a saved mixture"),
        (model and locus, "give either MODEL or --locus"),
        (pure and not locus, "--pure goes with --locus"),
        (free and not fit, "--free goes with --fit"),
        (system and not (locus or fit), "--system goes with --locus or --fit"),
        (locus and x is None, "--locus needs --x, the mole fraction of component 2"),
        (out and out.suffix.lower() == ".csv", "--out saves the model as JSON: use --csv"),
    ):
        if clash:
            raise InputError(message)
    mixture: Any
    if composed:
        options = component, analysis, substance, kij, parameter
        mixture = composition.mixture_of(model, *options, reading, backend.for_long_work(), own)
    else:
        if model is None and not (locus or parameter or fit):
            model = _DEFAULT_MODEL
        start = None if model is None else BinaryMixture.load(model, x)
        if locus and x is not None:
            start = system_from_locus(locus, system, pure or [], reading).mixture(x)
        mixture = with_parameters(start, x, parameter or [])
    fitted = None
    if fit:
        fitted = fits.fit(mixture, sets_to_fit(read_files([fit], reading), system), free or None)
        mixture = fitted.model

    omegas = list(dict.fromkeys(omega or OMEGAS))
    if composed:
        with progress("Tracing"):
            curves, result = _traced(mixture, omegas, points)
    else:
        curves = [mixture.envelope(points=points), mixture.isoplere(omegas, points=points)]
        result = {"model": model or locus, **_special_points(mixture, omegas)}
    result |= _asked(mixture, T, p, composed)
    if plot:
        _draw(mixture, omegas, fitted, result.get("dropout"), plot, composed)
    if csv:
        columns = (np.concatenate([getattr(c, name).ravel() for c in curves]) for name in _COLUMNS)
        write_csv(csv, list(_COLUMNS.values()), np.column_stack(list(columns)).tolist())
    if out:
        mixture.save(out)
    if as_json:
        print_json(result | ({"fit": fitted} if fitted else {}))
    elif composed:
        composition.print_mixture(mixture)
        _print_points(result, "")
        for end in result["ends"]:
            print(f"The dew-bubble curve ends {end}.")
        _print_answers(result)
    else:
        _print(result, fitted)


def _maxima(mixture: Any, omegas: list[float]) -> dict[str, Any]:
    def maxima(omega: float | None) -> dict[str, Any]:
        found: dict[str, Any] = {"absent": []}
        for name in _MAXIMA:
            try:
                found[name] = getattr(mixture, name)(omega)
            except InputError as why:
                found[name] = None
                found["absent"].append(str(why))
        return found

    return maxima(None) | {"isopleres": [{"omega": omega, **maxima(omega)} for omega in omegas]}


def _traced(mixture: "Mixture", omegas: list[float], points: int) -> tuple[Any, dict[str, Any]]:
    """An equation of state's curves and special points, as far as they exist."""
    from gibbsmith.isopleres.curves import checked_omega

    checked_omega(np.array(omegas))
    curves, found = [mixture.envelope(points=points)], _maxima(mixture, omegas)
    for omega in omegas:
        try:
            curves.append(mixture.isoplere(omega, points=points))
        except InputError as why:
            found["absent"].append(str(why))
    try:
        point = mixture.critical_point()
        critical = {"T": point.T, "p": point.p, "rho_molar": point.rho_molar}
    except InputError as why:
        critical = None
        found["absent"].append(str(why))
    found |= {"critical_point": critical, "closed": curves[0].closed, "ends": curves[0].ends}
    return curves, composition.described(mixture) | found


def _special_points(mixture: "BinaryMixture", omegas: list[float]) -> dict[str, Any]:
    try:
        psi = mixture.psi
    except InputError:
        psi = None
    return {
        "parameters": mixture,
        "critical_point": {"T": mixture.Tc, "p": mixture.pc, "rho_molar": mixture.rhoc_molar},
        **_maxima(mixture, omegas),
        "psi": psi,
    }


def _asked(mixture: Any, T_text: str | None, p_text: str | None, composed: bool) -> dict[str, Any]:
    """The answers to ``--T`` and ``--p``."""
    from gibbsmith.isopleres.inverse import collapse

    T = None if T_text is None else parse_quantity("--T", T_text, "K")
    p = None if p_text is None else parse_quantity("--p", p_text, "Pa")
    if T is None and p is None:
        return {}
    if T is not None and p is not None:
        state = mixture.state(T, p)
        if not (composed or state.in_range):
            warn(f"the state at {T:.7g} K and {p:.7g} Pa is outside the model's range")
        return {"state": state}
    found = mixture.dew_bubble_points(T=T, p=p)
    answers: dict[str, Any] = {"dew_bubble_points": found}
    if T is not None and found.p.size and (composed or not collapse(mixture)):
        try:
            answers["dropout"] = mixture.dropout(T)
        except InputError as why:
            warn(f"there is no dropout curve: {why}")
    return answers


def _draw(
    mixture: Any, omegas: Any, fitted: "Fit | None", dropout: Any, path: Path, composed: bool
) -> None:
    from gibbsmith._plotting import new_figure, save_figure
    from gibbsmith.isopleres import plots

    figure, axes = new_figure(1, 2 + bool(dropout)) if composed else new_figure(2, 2)
    for ax, plane in zip(axes.flat, ("p-T", "T-rho"), strict=False):
        mixture.plot(plane, omega=omegas, ax=ax)
    if fitted:
        fitted.plot(next(iter(fitted.rms)) if hasattr(mixture, "fitted") else "p-T", ax=axes[1, 0])
    elif not composed:
        plots.plot_retrograde(mixture, omegas, axes[1, 0])
    if dropout:
        dropout.plot(ax=axes.flat[-1])
    elif not composed:
        plots.plot_pressure_slopes(mixture, omegas, axes[1, 1])
    save_figure(figure, path)


def _row(omega: float | None, T: float, p: float, rho_molar: float) -> tuple[Any, ...]:
    return omega, T, p / 1e6, rho_molar


def _print_points(result: dict[str, Any], title: str) -> None:
    critical = result["critical_point"]
    rows = [("critical point", *_row(None, **critical))] if critical else []
    for prefix, curve in [("", result), *(("isoplere's ", each) for each in result["isopleres"])]:
        found = ((name, curve[name]) for name in _MAXIMA if curve[name])
        rows += [(prefix + name, *_row(at.omega, at.T, at.p, at.rho_molar)) for name, at in found]
    print_table(("Point", *_POINT_HEADER), rows, title)
    for why in result["absent"]:
        print(printable(f"Note: {why}."))
    for name in _MAXIMA:
        if without := [f"{each['omega']:g}" for each in result["isopleres"] if not each[name]]:
            print(f"No {name} on omega = {', '.join(without)}.")


def _print(result: dict[str, Any], fitted: "Fit | None") -> None:
    mixture = result["parameters"]
    _print_points(result, f"{result['model'] or 'Mixture'} at x = {mixture.x:g}")
    if result["psi"] is not None:
        print(f"psi = {result['psi']:.4g}")
    if fitted:
        _print_fit(fitted)
    elif not getattr(mixture, "fitted", False):
        print("Unless it has been fitted to measured points, the model is only qualitative.")
    _print_answers(result)


def _print_fit(fitted: "Fit") -> None:
    from gibbsmith.isopleres.results import UNITS

    print()
    rows = [
        (name, value, f"{fitted.stderr[name]:.2g}") for name, value in fitted.parameters.items()
    ]
    print_table(("Parameter", "Value", "Standard error"), rows, f"Fit to {fitted.points} points")
    spreads = (f"{key} {rms:.3g} {UNITS.get(key, '')}".strip() for key, rms in fitted.rms.items())
    print(f"rms distance from the model: {', '.join(spreads)}")


def _print_answers(result: dict[str, Any]) -> None:
    if state := result.get("state"):
        where = f"\nAt {state.T:.7g} K and {state.p / 1e6:.7g} MPa"
        if state.two_phase:
            print(
                f"{where} the liquid volume fraction is {state.liquid_volume_fraction:.4f}; the "
                f"phases hold {state.rho_molar_liquid:.5g} and {state.rho_molar_vapor:.5g} mol/m3."
            )
            if hasattr(state, "x_liquid"):
                print(f"Their mole fractions x are {state.x_liquid:.4f} and {state.x_vapor:.4f}.")
        else:
            print(f"{where} there is one phase.")
    if found := result.get("dew_bubble_points"):
        kinds = {-1: "dew point", 0: "critical point", 1: "bubble point"}
        each = np.column_stack([found.omega, found.T, found.p, found.rho_molar]).tolist()
        print("" if each else "\nThe model has no dew or bubble point there.")
        if each:
            print_table(("Point", *_POINT_HEADER), [(kinds[row[0]], *_row(*row)) for row in each])
    if dropout := result.get("dropout"):
        print()
        fraction = dropout.liquid_volume_fraction
        shown = sorted({*range(0, fraction.size, 10), np.nanargmax(fraction)})
        rows = zip(dropout.p[shown] / 1e6, fraction[shown].round(4), strict=True)
        print_table(("p, MPa", "Liquid volume fraction"), rows, f"Dropout at {dropout.T:.7g} K")
