"""What a fitted fluid's data left open, and how the user gets to hear of it."""

import warnings
from collections.abc import Mapping
from typing import Any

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


class Guarded(Result):
    """A result whose fields pass through the fluid's caveats, under the keys "<topic>.<field>"."""

    def __init__(self, caveats: Caveats, topic: str, **fields: Any) -> None:
        self._caveats, self._topic, self._fields = caveats, topic, fields
        vars(self).update({k: v for k, v in fields.items() if self._key(k) not in caveats.keys})

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_fields", ()):
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
        self._caveats.check(self._key(name))
        return self._fields[name]

    def _key(self, name: str) -> str:
        return f"{self._topic}.{name}"

    def _field_names(self) -> list[str]:
        return [name for name in self._fields if self._key(name) not in self._caveats.undetermined]
