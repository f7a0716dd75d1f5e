"""Each exported language, compiled with warnings as errors and compared with the runtime."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from gibbsmith._kernels import ComponentKernels
from gibbsmith_derive.models.cubic import peng_robinson

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
CUBIC = {"Tc": [190, 305, 425], "pc": [4.6e6, 4.9e6, 3.8e6], "acentric": [0.01, 0.1, 0.2]}


class Case:
    """Every function in turn on one workspace, while T, the density and x change one by one."""

    def __init__(self, model, parameters):
        self.name = model.name
        kernels = ComponentKernels.from_model(model)
        bound, rng = kernels.bind(parameters, backend="numpy"), np.random.default_rng(0)
        self.parameters = list(bound.parameters.values())
        self.files = model.sources(["c", "fortran", "numba", "latex"])
        self.calls, expected = [], []
        points = [(400.0, 3e3, [0.3, 0.0, 0.7]), (400.0, 5e3, [0.3, 0.0, 0.7])]
        points += [(400.0, 5e3, [0.2, 0.5, 0.3]), (450.0, 5e3, [0.2, 0.5, 0.3])]
        for T, rho, x in points:
            for name, (ranks, _) in kernels.function_ranks.items():
                states = [x, T] if ranks[0] else [T, rho, x]
                more = [rng.normal(size=(3,) * rank) for rank in ranks[len(states) :]]
                states += [a + a.T if model.symmetric else a for a in more]
                expected.append(np.concatenate(bound.call(name, *states), axis=None))
                self.calls.append((name, states, len(expected[-1])))
        self.expected = np.concatenate(expected)

    def write(self, folder):
        for name, text in self.files.items():
            (folder / name).write_text(text, encoding="utf-8")

    def check(self, found):
        np.testing.assert_allclose(np.array(found, float), self.expected, rtol=1e-10, atol=1e-13)


@pytest.fixture(scope="module", params=["peng_robinson", "tangle", "knot"])
def case(request, users):
    if request.param == "peng_robinson":
        return Case(peng_robinson, CUBIC | {"kij": 0.03, "volume_shift": 2e-6})
    model = getattr(users, request.param)
    return Case(model, users.parameters_of(model, 3))


def run(folder, *command):
    if not command[0].startswith(".") and not shutil.which(command[0]) and not os.environ.get("CI"):
        pytest.skip(f"{command[0]} is not installed")
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr + done.stdout[-2000:]
    return done.stdout


def test_c(case, tmp_path):
    def text(value):
        numbers = ", ".join(map(repr, np.ravel(value).tolist()))
        return f"(double[]){{{numbers}}}" if np.ndim(value) else numbers

    name = case.name
    lines = [f'#include <stdio.h>\n#include "{name}.h"\nint main(void) {{']
    lines.append(f"double out[99], w[{name}_workspace_size(3)];")
    lines.append(f"{name}_prepare(w, 3, {', '.join(map(text, case.parameters))});")
    for function, states, count in case.calls:
        lines.append(f"{name}_{function}(w, {', '.join(map(text, states))}, out);")
        lines.append(f'for (int i = 0; i < {count}; i++) printf("%.17g\\n", out[i]);')
    (tmp_path / "main.c").write_text("\n".join([*lines, "return 0; }\n"]))
    case.write(tmp_path)
    flags = ["-std=c99", "-Wshadow", "-Wconversion", *STRICT]
    run(tmp_path, "gcc", *flags, f"{name}.c", "main.c", "-lm", "-o", "main")
    case.check(run(tmp_path, "./main").split())


def test_fortran(case, tmp_path):
    def text(value):
        numbers = ", &\n".join(f"{number!r}_8" for number in np.ravel(value, "F").tolist())
        return f"reshape([{numbers}], {[3] * np.ndim(value)})" if np.ndim(value) else numbers

    name, comma = case.name, ", &\n"
    lines = [f"program main\nuse {name}\nreal(8) :: out(99)\nreal(8), allocatable :: w(:)"]
    lines.append(f"allocate(w({name}_workspace_size(3)))")
    lines.append(f"call {name}_prepare(w, 3, {comma.join(map(text, case.parameters))})")
    for function, states, count in case.calls:
        lines.append(f"call {name}_{function}(w, {comma.join(map(text, states))}, out)")
        lines.append(f"print '(es26.17e3)', out(:{count})")
    (tmp_path / "main.f90").write_text("\n".join([*lines, "end program\n"]))
    case.write(tmp_path)
    run(tmp_path, "gfortran", "-std=f2008", *STRICT, f"{name}.f90", "main.f90", "-o", "main")
    case.check(run(tmp_path, "./main").split())


def test_numba(case):
    """Compiling every function takes long, so most run as the plain Python that they are."""
    source = case.files[f"{case.name}_numba.py"]

    def results(text, calls):
        exec(text, module := {"__name__": "exported"})
        work = module["workspace"](3, *case.parameters)
        for function, states, count in calls:
            module[function](work, *(np.asarray(a)[()] for a in states), out := np.empty(count))
            yield from out

    plain = re.sub(r"^@_(public|part)\n(?!def solve)", "", source, flags=re.MULTILINE)
    with np.errstate(all="ignore"):
        case.check(list(results(plain + "_at = lambda w, start: w[start:]", case.calls)))
    if case.name == "peng_robinson":
        assert list(results(source, case.calls[:1])) == pytest.approx(case.expected[:1], rel=1e-12)


def test_latex_defines_each_sum_once_and_is_balanced(case):
    sheet = case.files[f"{case.name}.tex"]
    assert sheet.isascii()
    assert r"\sum_i" in sheet and r"\sum_j" in sheet
    assert sheet.count(r"\left") == sheet.count(r"\right")
    plain = re.sub(r"\\[{}]", "", sheet)
    assert plain.count("{") == plain.count("}")
    defined = re.findall(r"^(.*) =\{\}&", sheet, re.MULTILINE)
    defined = [left for left in defined if left != "0" and not left.startswith(r"\text")]
    assert len(defined) == len(set(defined)) > 10
