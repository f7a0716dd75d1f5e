"""What a user can say about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gibbsmith.data.vocabulary import LABELS, QUANTITIES, si_unit
from gibbsmith.errors import InputError

# Above any molecule but a polymer, and below hydrogen's 2.016 typed in g/mol by mistake.
_HEAVIEST = 2.0


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of `read`, checked.

    A table of ``check_values`` also gives its energies, and the worth of each cell's last digit.
    """

    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    molar_masses: tuple[float, ...] = ()
    encoding: str | None = None
    decimal: str | None = None
    check_values: bool = False

    def __post_init__(self) -> None:
        _require_mapping("columns", self.columns, (str, int, type(None)), '{"T": "Temp"}')
        _require_mapping("units", self.units, (str,), '{"p": "bar"}')
        for name in self.columns:
            if name not in LABELS and si_unit(name.removeprefix("u_")) is None:
                raise InputError(
                    f"--column takes NAME=HEADER, and {name!r} is not a name. The names are "
                    f"{', '.join(QUANTITIES)}, x, x1, x2, w, w1, w2, phase and system; "
                    "rho_liquid and rho_vapor are of one phase, and u_T is an uncertainty"
                )
        if self.decimal not in (None, ".", ","):
            raise InputError(f'the decimal mark must be "." or ",", not {self.decimal!r}')
        if not isinstance(self.encoding, str | None):
            raise InputError(f'the encoding must be a name such as "cp1251", not {self.encoding!r}')
        for mass in self.molar_masses:
            if not 0 < mass < _HEAVIEST:
                raise InputError(
                    f"a molar mass must lie between 0 and {_HEAVIEST:g} kg/mol, not {mass:g}: "
                    "a plain number is in kg/mol, so argon is 0.039948, or on the command line "
                    '"39.948 g/mol"'
                )


def _require_mapping(name: str, value: object, kinds: tuple[type, ...], example: str) -> None:
    if not isinstance(value, Mapping) or not all(
        isinstance(key, str) and isinstance(item, kinds) for key, item in value.items()
    ):
        raise InputError(f"{name} must be a dict such as {example}, not {value!r:.60}")
