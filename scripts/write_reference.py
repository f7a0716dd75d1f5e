"""Write docs/reference.md from the public names' signatures and docstrings."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import gibbsmith
import gibbsmith_derive
from gibbsmith._files import write_atomically
from gibbsmith.cli.main import COMMANDS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
_OPENING = """\
# Reference

<!-- Written by scripts/write_reference.py. Edit the docstrings instead. -->

This is the whole public interface. Units are SI. Results show their units when printed, and have
`to_dict()` and `to_dataframe()`. `help()` on any name or result tells more.

## Commands

`gibbsmith COMMAND --help` has the options and an example. `--json` prints strict JSON, alone on
stdout. A mistake gives one message on stderr and exit code 2.

| Command | |
|---|---|"""


def page() -> str:
    modules = {name: import_module(f"gibbsmith.cli.{name.replace('-', '_')}") for name in COMMANDS}
    rows = [f"| `{name}` | {_summary(module.command)} |" for name, module in modules.items()]
    parts = ["\n".join([_OPENING, *rows])]
    for package in (gibbsmith, gibbsmith_derive):
        parts.append(f"## `{package.__name__}`")
        for name in package.__all__:
            if callable(value := getattr(package, name)):
                parts += _entry(name, value)
    return "\n\n".join(parts) + "\n"


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if not inspect.isclass(value) or _has_public_constructor(value):
        yield f"`{name}{_signature(value)}`"
    yield _markdown(inspect.getdoc(value) or "")
    members = _members(value).items() if inspect.isclass(value) else ()
    if listed := [_member(value, key) for key, member in members if _is_public(key, member)]:
        yield "\n".join(listed)


def _members(cls: type) -> dict[str, Any]:
    """Its own, and those of its bases in the same subject."""
    subject = cls.__module__.rpartition(".")[0]
    bases = [base for base in cls.__mro__ if base.__module__.rpartition(".")[0] == subject]
    bases = [base for base in bases if not base.__name__.startswith("_")]
    return {name: member for base in reversed(bases) for name, member in vars(base).items()}


def _has_public_constructor(cls: type) -> bool:
    return cls.__name__ in {
        *("BinaryMixture", "BinarySystem", "IsomorphicSystem", "CriticalLocus"),
        *("Solid", "Solvent", "SolidLiquid", "Claim"),
    }


def _is_public(name: str, member: Any) -> bool:
    kinds = (property, cached_property, classmethod, staticmethod)
    return not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, kinds))


def _member(cls: type, name: str) -> str:
    member = getattr(cls, name)
    return f"- `{name}{_signature(member) if callable(member) else ''}`: {_summary(member)}".rstrip(
        ": "
    )


def _signature(function: Any) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if not re.match("self$|_", p.name)]
    return str(inspect.Signature(bare))


def _summary(value: Any) -> str:
    return " ".join(_markdown(inspect.getdoc(value) or "").split("\n\n")[0].split())


def _markdown(docstring: str) -> str:
    text = docstring.replace("``", "`").replace("::\n", ":\n")
    text = re.sub(r"^(Args|Attributes|Raises):\n((?:    .*\n?)+)", _as_list, text, flags=re.M)
    return text.replace("Example:\n", "Example:\n\n")


def _as_list(section: re.Match[str]) -> str:
    items = re.sub(r"^    ([\w, ]+): ", r"- `\1`: ", section[2], flags=re.M)
    return f"{section[1]}:\n\n{re.sub(r'(?m)^ +', '  ', items)}"


if __name__ == "__main__":
    write_atomically(PAGE, page())
    print(f"Wrote {PAGE}")
