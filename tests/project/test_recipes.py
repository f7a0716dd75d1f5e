"""Follow each recipe of docs/architecture.md, in a copy of the project."""

import json
import math
import os
import re
import shutil
import subprocess
import sys

import jinja2
import pytest
import sympy as sp

from gibbsmith_derive import helmholtz
from gibbsmith_derive.codegen import generate
from gibbsmith_derive.codegen.sections import lower
from gibbsmith_derive.codegen.statements import Module
from gibbsmith_derive.codegen.syntax import INFIX, Syntax

FLUID = """from sympy import log
from gibbsmith_derive import helmholtz
@helmholtz
def perfect(T, rho, *, R):
    return R * T * log(rho / T**1.5)
"""


@pytest.fixture(scope="module")
def python(project_root, tmp_path_factory):
    """Runs Python in a copy that has the page's edits, and one more fluid."""
    copy = tmp_path_factory.mktemp("project")
    roots = [copy / name for name in ("derivations", "generated", "runtime")]
    for root in roots:
        shutil.copytree(project_root / root.name, root)
    derive = roots[0] / "gibbsmith_derive"
    page = (project_root / "docs" / "architecture.md").read_text(encoding="utf-8")
    edits = "".join(re.findall(r"```diff\n(.*?)```", page, re.DOTALL)).split("+++ ")[1:]
    assert len(edits) == 3
    for name, *changes in map(str.splitlines, edits):
        path = (copy if name.startswith("runtime/") else derive) / name
        lines, place = path.read_text(encoding="utf-8").splitlines() if path.exists() else [], 0
        for change in changes:
            if change.startswith("+"):
                lines.insert(place, change[1:])
            place = place + 1 if change.startswith("+") else lines.index(change[1:], place) + 1
        path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    (derive / "models" / "perfect.py").write_text(FLUID)
    folder = roots[2] / "gibbsmith" / "builtin" / "fluid"
    saved = json.loads((folder / "argon-published.json").read_text(encoding="utf-8"))
    saved |= {"model": "perfect", "parameters": {"R": 200.0}, "range": {}}
    (folder / "perfect.json").write_text(json.dumps(saved))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, roots))}
    environment["GIBBSMITH_BACKEND"] = "numpy"

    def run(*arguments):
        command = [sys.executable, *arguments]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("-m", "gibbsmith", "regenerate", "porter", "perfect", "two_phase")
    return run


def test_add_a_model(python):
    program = "import gibbsmith as gs\n"
    program += "solids = gs.Solid('a', Tm=300, Hfus=2e4), gs.Solid('b', Tm=310, Hfus=3e4)\n"
    program += "for model, given in (('porter', {'w': 150}), ('qrsm', {'a': 0, 'b': 150})):\n"
    program += "    print(gs.SolidLiquid(solids, model, **given).eutectic().T)"
    new, old = map(float, python("-c", program).split())
    assert new == pytest.approx(old, rel=1e-10)


def test_add_a_fluid_and_a_property(python):
    program = "import gibbsmith as gs; print(gs.Fluid.load('perfect').state(300, 1).gruneisen)"
    assert float(python("-c", program)) == pytest.approx(2 / 3)


TEMPLATE = """from math import *
from types import SimpleNamespace
k = SimpleNamespace(**given)
{% for step in module.constants %}
{{ step.name }} = {{ step.text }}
{% endfor %}
{% for table in module.tables.values() %}
def {{ table.name }}({{ table.listing.states | join(", ") }}):
    d = SimpleNamespace()
{% for step in table.orders.values() | sum(start=[]) %}
    {{ step.name }} = {{ step.text }}
{% endfor %}
    return d
{% endfor %}
{% for listing in module.functions %}
def {{ listing.routine.name }}({{ listing.states | join(", ") }}):
{% for step in listing.steps %}
    {{ step.name }} = {{ step.text }}
{% endfor %}
    return {{ listing.results | join(", ") }}
{% endfor %}
"""


def test_add_a_target_language(monkeypatch):
    """The language is Python with no NumPy."""
    syntax = Syntax(INFIX, "{name}({0})", repr, reserved=dir(math))

    def context(model, calculus):
        sections = lower(calculus, model, [model.functions["cp"], model.functions["entropy"]])
        return {"module": Module(sections, syntax, "{name}({point})")}

    monkeypatch.setitem(generate.TARGETS, "plain", generate.Target(context, {".txt": "plain"}))
    monkeypatch.setattr(generate._templates(), "loader", jinja2.DictLoader({"plain": TEMPLATE}))

    @helmholtz
    def gas(T, rho, *, R):
        return R * T * sp.log(rho / T**2)

    module = {"given": {"R": 200.0}}
    exec(gas.sources(["plain"])["gas.txt"], module)
    assert module["cp"](300.0, 2.0) == pytest.approx(600)
    assert module["entropy"](1.0, 1.0) == pytest.approx(400)
