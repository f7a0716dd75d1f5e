"""Exported C and Fortran find saturation and the stable density with no help from the caller."""

import ctypes
import shutil
import subprocess

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import gibbsmith as gs

NAME = "coolprop_R32"


def needs(compiler):
    return pytest.mark.skipif(not shutil.which(compiler), reason=f"there is no {compiler}")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    from gibbsmith.cli.main import run

    out = tmp_path_factory.mktemp("exported")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIBBSMITH_BACKEND", "numpy")
        assert run(["generate", "coolprop:R32", "--lang", "c,fortran", "--out", str(out)]) == 0
    return out


@pytest.fixture(scope="module")
def cases():
    """Rows of T, p and CoolProp's density: beside the saturation line, and all around it."""
    random = np.random.default_rng(3)
    T = np.linspace(PropsSI("Ttriple", "R32") + 20, 0.999 * PropsSI("Tcrit", "R32"), 30)
    line = PropsSI("P", "T", T, "Q", 0, "R32")
    T = np.concatenate([T, T, random.uniform(150, 435, 100)])
    p = np.concatenate([1.0001 * line, 0.9999 * line, 10 ** random.uniform(2, 7.5, 100)])
    return T, p, PropsSI("D", "T", T, "P", p, "R32")


def saturated(T):
    return [PropsSI(key, "T", T, "Q", Q, "R32") for key, Q in (("P", 0), ("D", 0), ("D", 1))]


@needs("gcc")
def test_c(folder, cases):
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["gcc", *flags, f"{NAME}.c", "-o", "lib.so", "-lm"], cwd=folder, check=True)
    library = ctypes.CDLL(folder / "lib.so")
    solver = getattr(library, f"{NAME}_stable_density")
    solver.restype, solver.argtypes = ctypes.c_double, [ctypes.c_double] * 2

    def saturation(T):
        out = (ctypes.c_double * 3)()
        getattr(library, f"{NAME}_saturation")(ctypes.c_double(T), out)
        return list(out)

    T, p, expected = cases
    np.testing.assert_allclose(list(map(solver, T, p)), expected, rtol=1e-7)
    np.testing.assert_allclose(
        np.transpose([saturation(x) for x in T[:30]]), saturated(T[:30]), 1e-7
    )
    fluid = gs.Fluid.load("coolprop:R32")
    top = fluid.critical_point()
    for near in top.T * (1 - np.append(0, np.geomspace(1e-13, 1e-4, 21))):
        line = fluid.saturation(near)
        assert saturation(near) == pytest.approx([line.p, line.rho_liquid, line.rho_vapor], 1e-6)
    assert solver(top.T, top.p) == pytest.approx(top.rho, rel=1e-4)
    assert np.isnan([saturation(T) for T in (400.0, 1.0, -5.0, np.nan)]).all()
    nowhere = [(-1.0, 1e5), (300.0, 0.0), (np.nan, 1e5), (300.0, saturation(300.0)[0])]
    assert np.isnan([solver(*state) for state in nowhere]).all()


@needs("gfortran")
def test_fortran(folder, cases):
    (folder / "main.f90").write_text(f"""
        use {NAME}
        double precision :: T, p
        do
          read (*, *, end=9) T, p
          print *, {NAME}_stable_density(T, p), {NAME}_saturation(T)
        end do
      9 end""")
    build = ["gfortran", "-std=f2008", "-Wall", "-Werror", f"{NAME}.f90", "main.f90", "-o", "main"]
    subprocess.run(build, cwd=folder, check=True)
    T, p, expected = cases
    lines = "".join(f"{each_T!s} {each_p!s}\n" for each_T, each_p in zip(T, p, strict=True))
    printed = subprocess.check_output([folder / "main"], input=lines, text=True)
    rho, *line = np.array(printed.split(), dtype=float).reshape(-1, 4).T
    np.testing.assert_allclose(rho, expected, rtol=1e-7)
    np.testing.assert_allclose(np.array(line)[:, :30], saturated(T[:30]), rtol=1e-7)
    assert (np.isnan(line[0]) == (PropsSI("Tcrit", "R32") < T)).all()
