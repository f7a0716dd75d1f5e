"""Imports go one way, and the public names are the listed ones."""

import ast
import graphlib
import importlib
import os
import subprocess
import sys

import gibbsmith

# A part may import itself and those of a lower rank. The shared modules have rank 0.
RANKS = {"cli": 5, "report": 4, "fluid_fit": 3.8, "critical": 3, "data": 1, "fitting": 1.5}
RANKS |= {"liquid": 1}
RANKS |= {"fits": 3.5, "mixture": 2.5}
RANKS |= {"fluid": 2, "isopleres": 2, "solid_liquid": 2, "__main__.py": 6, "__init__.py": 6}


def imports(folder):
    """(the file, its first path component, a module that it imports), for every import."""
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            else:
                continue
            yield from ((path, path.relative_to(folder).parts[0], n.split(".")) for n in names)


def test_the_runtime_imports_only_downwards(project_root):
    found = list(imports(project_root / "runtime" / "gibbsmith"))
    assert len(found) > 500
    for path, part, (package, *inside) in found:
        assert package not in ("sympy", "mpmath"), path
        may_derive = part == "cli" or (part, path.name) == ("fluid", "published.py")
        assert package != "gibbsmith_derive" or may_derive, path
        if package == "gibbsmith" and inside and inside[0] in RANKS and inside[0] != part:
            assert RANKS[inside[0]] < RANKS.get(part, 0), f"{path} imports {inside[0]}"


def test_derivations_use_nothing_that_they_generate(project_root):
    for path, _, (package, *inside) in imports(project_root / "derivations"):
        assert package != "gibbsmith_generated", path
        shared = (
            "errors",
            "_files",
            "_progress",
            "_processes",
            "_results",
            "_saved",
            "data",
            "_kernels",
        )
        assert package != "gibbsmith" or inside[0] in shared, path


def test_generated_modules_need_only_numpy(project_root):
    for path, _, (package, *inside) in imports(project_root / "generated"):
        is_support = (package, *inside[:1]) == ("gibbsmith_generated", "_support")
        assert package in {"numpy", *sys.stdlib_module_names} or is_support, path


def test_no_modules_import_each_other_in_a_circle(project_root):
    """Not even inside a function, or for typing."""
    names, needs = {}, {}
    for root in (project_root / "runtime", project_root / "derivations"):
        for path in root.rglob("*.py"):
            name = ".".join(path.relative_to(root).with_suffix("").parts)
            names[path] = name.removesuffix(".__init__")
        for path, _, parts in imports(root):
            needs.setdefault(names[path], []).append(parts)
    modules = set(names.values())
    # "from a import b" needs the module a.b if there is one, and else a.
    graph = {
        name: {
            next(m for m in (".".join(x), ".".join(x[:-1]), "") if m in {*modules, ""}) for x in of
        }
        for name, of in needs.items()
    }
    assert "gibbsmith._kernels.bound" in graph["gibbsmith._kernels.modules"]
    graphlib.TopologicalSorter(graph).prepare()  # raises, and names the circle


def test_a_built_in_fluid_compiles_without_sympy():
    program = "import gibbsmith as gs, sys; gs.Fluid.load('argon').state([152.0], 600.0).p\n"
    program += "print(*sys.modules)"
    environment = os.environ | {"GIBBSMITH_BACKEND": "numba"}
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True, env=environment)
    assert "gibbsmith._kernels.fusion.primitives" in loaded.split()
    assert not {"sympy", "gibbsmith_derive"} & set(loaded.split())


def test_the_runtime_loads_neither_sympy_nor_matplotlib():
    program = "from gibbsmith import *; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "gibbsmith.solid_liquid" in loaded
    assert not {"sympy", "matplotlib", "gibbsmith_derive", "numba", "pint", "pandas"} & set(loaded)


def test_each_subject_exports_what_the_package_lists():
    for subject, names in gibbsmith._SUBJECTS.items():
        assert sorted(importlib.import_module(f"gibbsmith.{subject}").__all__) == sorted(names)
