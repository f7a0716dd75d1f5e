"""C and Fortran, compiled with warnings as errors and compared with Python; and LaTeX."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

import gibbsmith as gs
from gibbsmith_derive import helmholtz, implicit, named
from gibbsmith_derive.model import Function, Model
from gibbsmith_derive.models.local_composition import nrtl
from gibbsmith_derive.models.rykov import rykov

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


@helmholtz
def awkward(T, rho, *, t, R, r, gamma, double, y1, out, dp, α, M_PI, unused, n=1.5):
    """Text that must stay a comment: */ ??/ /* & $ % # _ ~ ^ { \\input{x} é \\"""
    d = named("if", rho / 500 - 1)
    u = implicit("real", lambda u: u + sp.sinh(u) * t - rho / T, guess=0)
    signs = -(rho**2) / 2 - (-R) * (r - gamma) ** 3 / (-T) + 2 ** (-rho / T) - (double - y1) * rho
    kinks = abs(d) ** (n + 1) + sp.Piecewise((d**3, (d > 0) & sp.Ne(T, 1)), (-(d**4), True))
    small = expm1(out * rho / T) + log1p(dp * rho) + sp.Max(T, rho) ** 3 * α + M_PI * rho ** (1 / 3)
    ideal = 300 * T * sp.log(rho) - 500 * T * sp.log(T)
    return ideal + signs / 1000 + 1e3 * kinks + 100 * u + small + rho ** sp.Rational(1, 2) / 2


AWKWARD = dict(zip(awkward.parameters, [*np.linspace(1e-3, 0.03, 11).tolist(), 1.5], strict=True))
ARGON = gs.Fluid.load("argon-published").parameters
PLAIN = {"state": [(300.0, 500.0), (350.0, 20.0), (280.0, 640.0)], "pressure": [(300.0, 0.1)]}
PLAIN["cv_jacobian"] = PLAIN["pressure_jacobian"] = [(350.0, 20.0)]
SCALING = {
    "state": [(152.0, 600.0), (152.0, 450.0), (152.0, 535.1), (150.66, 535.1), (149.0, 500.0)],
    "cv": [(148.0, 800.0)],
    "density": [(152.0, 5.1e6, 700.0, 200.0, 900.0), (152.0, 9e9, 700.0, 200.0, 900.0)],
    "critical_point": [()],
}
CASES = {
    "awkward": (awkward, {symbol.name: value for symbol, value in AWKWARD.items()}, PLAIN),
    "rykov": (rykov.with_values("argon", ARGON), {}, SCALING),
    "nrtl": (
        nrtl,
        {"b12": 310.0, "b21": -120.0, **nrtl.defaults},
        {"ln_gamma": [(0.3, 0.7, 320.0), (0.0, 1.0, 300.0)]},
    ),
}


def tool(name):
    if not shutil.which(name) and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    return name


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr + done.stdout[-2000:]
    return done.stdout


def in_c(folder, name, calls):
    lines = [f'#include <stdio.h>\n#include "{name}.h"\nint main(void) {{ double out[99];']
    for function, arguments, count in calls:
        call = f"{name}_{function}({', '.join([*map(repr, arguments), *['out'] * (count > 1)])})"
        lines.append(f"{call};" if count > 1 else f"out[0] = {call};")
        lines += [f'printf("%.17g\\n", out[{i}]);' for i in range(count)]
    (folder / "main.c").write_text("\n".join([*lines, "return 0; }\n"]))
    flags = ["-std=c99", "-Wshadow", "-Wconversion", *STRICT]
    run(folder, tool("gcc"), *flags, f"{name}.c", "main.c", "-lm", "-o", "main")


def in_fortran(folder, name, calls):
    lines = [f"program main\nuse {name}\nimplicit none"]
    for function, arguments, _ in calls:
        listed = ", &\n".join(f"{value:.17e}".replace("e", "d") for value in arguments)
        lines.append(f"print '(es26.17e3)', {name}_{function}({listed})")
    (folder / "main.f90").write_text("\n".join([*lines, "end program main\n"]))
    run(folder, tool("gfortran"), "-std=f2008", *STRICT, f"{name}.f90", "main.f90", "-o", "main")


def write(folder, model, language):
    for name, text in model.sources([language]).items():
        (folder / name).write_text(text, encoding="ascii")


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("language", "build"), [("c", in_c), ("fortran", in_fortran)])
def test_compiled_code_agrees_with_python(case, language, build, module_of, tmp_path):
    model, parameters, points = CASES[case]
    module, calls, expected = module_of(model), [], []
    for function, states in points.items():
        for state in states:
            values = np.atleast_1d(getattr(module, function)(*state, **parameters))
            ordered = [parameters[name] for name in module.PARAMETERS]
            calls.append((function, [*state, *ordered], len(values)))
            expected += list(values)
    write(tmp_path, model, language)
    build(tmp_path, model.name, calls)
    found = [float(text) for text in run(tmp_path, "./main").split()]
    assert np.isfinite(expected).mean() > 0.7
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-15)


def test_fixed_values_give_the_fluid(module_of):
    state = module_of(CASES["rykov"][0]).state(152.0, 600.0)
    assert state == pytest.approx((5153442.153, 705.4492437, 42271.56823, 171.4959970), rel=1e-8)


def test_the_formula_sheet_shows_closed_forms():
    @helmholtz
    def vdw(T, rho, *, R, a, b):
        return R * T * sp.log(rho / (1 - b * rho)) - a * rho

    sheet = re.sub(r"\\(,|left|right)|\s", "", vdw.sources(["latex"])["vdw.tex"])
    assert r"RT(\frac{b\rho}{1-b\rho}+1)-a\rho" in sheet


def test_the_formula_sheet_keeps_text_as_text():
    sheet = awkward.sources(["latex"])["awkward.tex"]
    assert r"\& \$ \% \# \_ \textasciitilde{} \textasciicircum{} \{" in sheet
    assert r"\input" not in sheet
    assert sheet.isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("case", CASES)
def test_the_formula_sheet_typesets(case, tmp_path):
    model = CASES[case][0]
    write(tmp_path, model, "latex")
    run(tmp_path, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{model.name}.tex")
    assert (tmp_path / f"{model.name}.pdf").stat().st_size > 10_000


def sum_of(names):
    x, parameters = sp.Symbol("x", real=True), sp.symbols(names, real=True)
    value = sp.Add(*(parameter * x ** (i % 3) for i, parameter in enumerate(parameters)))
    functions = [Function("f", (x,), {"f": value}), Function("g", (x,), {"g": x})]
    return Model("many", "", parameters, lambda: functions)


def test_parameters_named_like_macros_leave_the_header_whole(tmp_path):
    names = (
        "EINVAL INT_MAX DBL_EPSILON EDOM E2BIG SIGINT BUFSIZ LC_ALL M_PI FE_INVALID PRId64 NDEBUG"
    )
    write(tmp_path, sum_of(f"{names} EOF L_tmpnam RAND_MAX SEEK_SET noreturn errno I"), "c")
    headers = "errno limits float signal stdio stdlib locale math fenv inttypes stdnoreturn complex"
    text = "".join(f"#include <{header}.h>\n" for header in headers.split())
    (tmp_path / "all.c").write_text(f'{text}#include "many.c"\n')
    run(tmp_path, tool("gcc"), "-std=gnu11", "-DNDEBUG=1", *STRICT, "-c", "all.c")


@pytest.mark.parametrize("stem", ["n", "a_coefficient_with_a_long_name_"])
def test_fortran_takes_1100_parameters(tmp_path, stem):
    write(tmp_path, sum_of(f"{stem}:1100"), "fortran")
    run(tmp_path, tool("gfortran"), "-std=f2008", *STRICT, "-fsyntax-only", "many.f90")


def test_the_numba_module_stands_alone(tmp_path):
    (tmp_path / "alone.py").write_text(awkward.sources(["numba"])["awkward_numba.py"], "utf-8")
    program = "import sys; sys.modules['gibbsmith'] = None; import alone\n"
    program += f"print(*alone.evaluate('pressure_jacobian', 300.0, 20.0, **{CASES['awkward'][1]}))"
    module = {}
    exec(awkward.sources(["numpy"])["awkward.py"], module)
    expected = module["pressure_jacobian"](300.0, 20.0, **CASES["awkward"][1])
    found = [float(text) for text in run(tmp_path, sys.executable, "-c", program).split()]
    np.testing.assert_allclose(found, expected, rtol=1e-11)
