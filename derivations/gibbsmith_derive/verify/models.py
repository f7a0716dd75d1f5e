"""What a claim takes from a model: a property, the names of its symbols, and their ranges."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.component_model import ComponentModel
from gibbsmith_derive.model import Model
from gibbsmith_derive.verify.forms import symbols_of
from gibbsmith_derive.verify.subscripted import numbered


class Terms(NamedTuple):
    """``domain`` has what holds whatever the paper says, such as that fractions add up to 1."""

    properties: Mapping[str, Any]
    symbols: Mapping[str, Any]
    domain: Mapping[str, Any]

    def quantity(self, name: Any) -> Any:
        if not isinstance(name, str) or name not in self.properties:
            raise ModelError(f"its model has no {name!r:.60}, but {', '.join(self.properties)}")
        return self.properties[name]

    def spare_names(self) -> dict[str, sp.Expr]:
        """So that a text may use Z, p or c_v, and a parameter that the property is free of."""
        known = {**self.symbols, **self.properties}
        known.setdefault("p", known.get("pressure"))
        return {name: value for name, value in known.items() if isinstance(value, sp.Expr)}

    def tables(self) -> dict[str, Any]:
        return {name: value for name, value in self.symbols.items() if isinstance(value, tuple)}


def terms_of(model: Any, components: int) -> Terms:
    if isinstance(model, ComponentModel):
        return _written_out(model, components)
    if not (isinstance(model, Model) and hasattr(model, "properties")):
        kinds = "@helmholtz, @mixture_helmholtz or @excess_gibbs"
        raise ModelError(f"its model must be a function marked {kinds}, not {model!r:.60}")
    fractions = tuple(getattr(model, "fractions", ()))
    symbols = {symbol.name: symbol for symbol in model.parameters}
    properties = {"potential": getattr(model, "potential"), **model.properties}  # noqa: B009
    return Terms(properties, symbols | ({"x": fractions} if fractions else {}), _simplex(fractions))


@lru_cache(maxsize=16)
def _written_out(model: ComponentModel, components: int) -> Terms:
    written = model.written_out(components)
    symbols = {each.name: written.symbols[each.name] for each in (*model.states, *model.parameters)}
    own = {symbol for table in symbols.values() for _, symbol in numbered(table)}
    properties = {"potential": written.potential} | {
        name: value
        for name, value in written.properties.items()
        if own.issuperset(symbols_of(next(numbered(value))[1]))  # the rest serve solvers
    }
    return Terms(properties, symbols, _simplex(symbols[model.x.name]))


def _simplex(fractions: tuple[sp.Symbol, ...]) -> dict[str, Any]:
    rests = {each.name: 1 - sp.Add(*fractions[:place]) for place, each in enumerate(fractions)}
    return {name: rest if name == fractions[-1].name else (0, rest) for name, rest in rests.items()}
