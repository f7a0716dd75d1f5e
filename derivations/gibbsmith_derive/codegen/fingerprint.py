"""A digest of a model and of the generator, under which generated code is cached."""

import hashlib
from functools import cache
from pathlib import Path

import sympy as sp

from gibbsmith_derive.notation import as_expression
from gibbsmith_derive.specification import Specification


def fingerprint(model: Specification) -> str:
    """It covers the expressions, not the source text, so values captured by a closure count."""
    digest = hashlib.sha256(_generator_digest())
    numbers: dict[sp.Basic, int] = {}

    def visit(node: sp.Basic) -> int:
        if node not in numbers:
            if node.args:
                entry = f"{type(node).__name__}{[visit(arg) for arg in node.args]}"
            elif node.is_Symbol:  # a Dummy's own index differs from run to run
                entry = f"{node.name!r}{sorted(node.assumptions0.items())}"
            else:
                entry = sp.srepr(node)
            numbers[node] = len(numbers)
            digest.update(f"{entry}\n".encode())
        return numbers[node]

    described: list[object] = [model.name, model.doc, model.defaults, model.facts]
    described.append(list(model.fixed.values()))
    described.append([visit(symbol) for symbol in (*model.parameters, *model.may_vanish)])
    for function in model.functions.values():
        outputs = {
            name: visit(as_expression(value, name)) for name, value in function.outputs.items()
        }
        described.append((function.name, function.doc, list(map(visit, function.states)), outputs))
        described.append(list(map(visit, function.by)))
    digest.update(ascii(described).encode())
    return digest.hexdigest()[:24]


@cache
def _generator_digest() -> bytes:
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for pattern in ("calculus/*.py", "codegen/**/*.py", "codegen/templates/*"):
        for path in sorted(package.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.digest()
