"""What a fitted fluid's data left open, and how the user gets to hear of it."""

import warnings
from collections.abc import Mapping
from typing import Any, ClassVar

from gibbsmith._results import Result
from gibbsmith.errors import DataError, GibbsmithWarning, warn


class Caveats:
    """Both mappings give reasons by key: a property of a state, or one like "saturation.p".

    An undetermined property is an error to ask for, and one with a caution is a warning.
    """

    def __init__(self, undetermined: Mapping[str, str], cautions: Mapping[str, str]) -> None:
        self.undetermined, self.cautions = undetermined, cautions
        self.keys = frozenset({*undetermined, *cautions})
        self._said: dict[str, object] = {}

    def check(self, key: str) -> None:
        if key in self.undetermined:
            raise DataError(f"{key} is not known for this fluid: {self.undetermined[key]}")
        if key in self.cautions:
            self.warn_once(f"{key}: {self.cautions[key]}", GibbsmithWarning, self.cautions[key])

    def warn_once(self, message: str, category: type[GibbsmithWarning], *topics: str) -> None:
        """Warn unless the first topic has come up; the warning then covers all of them.

        Like Python's own warnings, it comes again under other filters.
        """
        if self._said.get(topics[0]) is not warnings.filters:
            warn(message, category)
            self._said |= dict.fromkeys(topics, warnings.filters)

    def __reduce__(self) -> tuple[Any, ...]:
        return Caveats, (self.undetermined, self.cautions)


class Indexed(Result):
    """A result that remembers the pandas index of its inputs."""

    _index: Any = None

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with one row per point, and the index of a Series that was given."""
        frame = super().to_dataframe()
        if self._index is not None:
            frame.index = self._index
        return frame


class Guarded(Indexed):
    """A result whose fields pass through the fluid's caveats, under the keys "<topic>.<field>"."""

    _topic: ClassVar[str]
    _names: ClassVar[tuple[str, ...]]

    def __init__(self, caveats: Caveats, fields: dict[str, Any]) -> None:
        """``fields`` becomes the result's own."""
        self.__dict__ = fields
        self._caveats = caveats
        if caveats.keys:
            guarded = [name for name in self._names if self._key(name) in caveats.keys]
            self._guarded = {name: fields.pop(name) for name in guarded}

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_guarded", ()):
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
        self._caveats.check(self._key(name))
        return self._guarded[name]

    def _key(self, name: str) -> str:
        return f"{self._topic}.{name}"

    def _field_names(self) -> list[str]:
        return [name for name in self._names if self._key(name) not in self._caveats.undetermined]
