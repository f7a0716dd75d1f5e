"""The one reader: tables, Excel and ThermoML become data sets in SI units."""

from gibbsmith.data.components import Component
from gibbsmith.data.dataset import Citation, DataSet, Skipped
from gibbsmith.data.reader import read

__all__ = ["Citation", "Component", "DataSet", "Skipped", "read"]
