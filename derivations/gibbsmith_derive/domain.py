"""Where a potential exists, which its derivatives alone may not show.

The van der Waals energy holds log(1 - b rho), and so ends at rho = 1/b. Its pressure holds only
1/(1 - b rho), which goes on giving numbers beyond.
"""

from collections.abc import Iterator

import sympy as sp
from sympy.codegen.cfunctions import log1p

from gibbsmith_derive.notation import Named

# For each function whose derivative is defined more widely than itself: what must not be negative.
_MARGINS = {sp.log: lambda x: x, log1p: lambda x: 1 + x, sp.atanh: lambda x: 1 - x**2}


def where_defined(value: sp.Expr, potential: sp.Expr) -> sp.Expr:
    """``value`` where the logarithms in ``potential`` exist, and NaN elsewhere."""
    for margin in _margins(potential, set()):
        outside = sp.Lt(margin, 0, evaluate=False)
        value = sp.Piecewise((sp.nan, outside), (value, True), evaluate=False)
    return value


def _margins(node: sp.Basic, seen: set[sp.Basic]) -> Iterator[sp.Expr]:
    # A branch may be unused, and the other notations bind symbols of their own.
    conditional = isinstance(node, sp.Piecewise | Named) and type(node) is not Named
    if node in seen or conditional:
        return
    seen.add(node)
    if node.func in _MARGINS and not (margin := _MARGINS[node.func](*node.args)).is_nonnegative:
        yield margin
    for part in node.args:
        yield from _margins(part, seen)
