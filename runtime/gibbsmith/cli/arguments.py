"""What several commands do with their options: NAME=VALUE pairs and models."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer

from gibbsmith.errors import InputError, ModelError

OwnModel = Annotated[
    str | None,
    typer.Option(
        "--model", metavar="FILE.py[:NAME]", help="Your own potential, for a file saved from one."
    ),
]


def assignments(
    option: str, texts: Iterable[str] | None, example: str, kind: str = "VALUE"
) -> dict[str, str]:
    """The values of a repeated NAME=VALUE option, by name."""
    values: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"{option} {text!r}: expected NAME={kind}, as in {example}")
        if name in values:
            raise InputError(f"{option} gives {name} twice")
        values[name] = value
    return values


def model_in(text: str, kind: str | None = None) -> Any:
    """A built-in name as it is, or the model that FILE.py or FILE.py:NAME defines."""
    file, _, name = (text, "", "") if text.endswith(".py") else text.rpartition(":")
    if not file.endswith(".py"):
        return text
    from gibbsmith_derive.catalogue import models_among
    from gibbsmith_derive.user_files import run_file

    found = models_among(run_file(file).values())
    models = {each.name: each for each in found if each.facts.get("kind", "").endswith(kind or "")}
    if name in models or (not name and len(models) == 1):
        return models[name or next(iter(models))]
    if not models:
        raise ModelError(f"{file} defines no {f'@{kind} ' if kind else ''}model")
    raise ModelError(f"give one of the models in {file} as {file}:NAME; it has {', '.join(models)}")
