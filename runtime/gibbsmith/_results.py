"""What every result can do: show itself with units, and become a dict or a DataFrame."""

import dataclasses
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, ClassVar

import numpy as np

from gibbsmith.errors import GibbsmithError

_ROWS = 21  # the most that a notebook shows


class Result:
    """Base of result classes, usually ``@dataclass(frozen=True, repr=False, eq=False)``.

    ``units`` maps a field to its unit. Fields with ``repr=False`` or a leading underscore stay
    out of the repr, the dict and the DataFrame.
    """

    __slots__ = ()
    units: ClassVar[Mapping[str, str]] = {}

    def _field_names(self) -> list[str]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return [field.name for field in fields if field.repr and not field.name.startswith("_")]

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, in SI units."""
        return {name: _plain(getattr(self, name)) for name in self._field_names()}

    def _columns(self) -> dict[str, Any]:
        """What a table shows."""
        return self.to_dict()

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with one row per point, and the units in ``attrs["units"]``."""
        try:
            import pandas as pd
        except ImportError:
            raise GibbsmithError("to_dataframe needs pandas: pip install pandas") from None
        fields = self._columns()
        shapes = {value.shape for value in fields.values() if isinstance(value, np.ndarray)}
        if len(shapes) == 1:
            size = int(np.prod(shapes.pop()))
            frame = pd.DataFrame(
                {
                    name: value.ravel() if isinstance(value, np.ndarray) else [value] * size
                    for name, value in fields.items()
                }
            )
        else:
            frame = pd.DataFrame([fields])
        frame.attrs["units"] = dict(self.units)
        return frame

    def _repr_html_(self) -> str:
        """For a notebook: a row for each point, and a list of what belongs to them all."""
        fields = self._columns()
        shape = next((x.shape for x in fields.values() if isinstance(x, np.ndarray)), None)
        columns = {
            f"{name}, {self.units.get(name, '')}".rstrip(", "): fields.pop(name).ravel()
            for name, value in list(fields.items())
            if isinstance(value, np.ndarray) and value.shape == shape
        }
        size = len(next(iter(columns.values()), ()))
        shown = np.unique(np.linspace(0, size - 1, min(size, _ROWS)).astype(int))
        rows = [[_cell(column[row]) for column in columns.values()] for row in shown]
        note = f"<p>{len(shown)} of {size} points</p>" * (len(shown) < size)
        rest = [(name, _cell(value), self.units.get(name, "")) for name, value in fields.items()]
        heading = (type(self).__name__, "value", "unit")
        return html_table(list(columns), rows) + note + html_table(heading, rest)

    def __repr__(self) -> str:
        fields = (
            f"{name}={_brief(getattr(self, name))} {self.units.get(name, '')}".rstrip()
            for name in self._field_names()
        )
        return f"{type(self).__name__}({', '.join(fields)})"


def html_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """For a notebook. Every cell stays text."""
    lines = (
        "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in row)
        for tag, row in [("th", header), *(("td", row) for row in rows)]
    )
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>" if rows else ""


def parameter_table(title: str, parameters: Mapping[str, Any]) -> str:
    """For a notebook: a model's parameters, or just its title if it has none."""
    rows = [(name, _cell(value)) for name, value in parameters.items()]
    return html_table((title, "value"), rows) or escape(title)


def _cell(value: Any) -> str:
    return str(value) if isinstance(value, str | np.bool_ | np.integer) else _brief(value)


def _plain(value: Any) -> Any:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, np.ndarray):
        text = np.array2string(value, precision=6, threshold=6, edgeitems=2, separator=", ")
        return " ".join(text.split())
    if type(value) is tuple:
        return f"({', '.join(map(_brief, value))})"
    return repr(value)
