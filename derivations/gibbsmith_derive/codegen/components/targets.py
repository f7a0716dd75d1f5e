"""Print a model of any number of components in each target language."""

from collections.abc import Sequence
from typing import Any

from gibbsmith.errors import ModelError
from gibbsmith_derive.codegen.components import arrays, compiled
from gibbsmith_derive.codegen.components.sections import Program
from gibbsmith_derive.codegen.generate import Target, _deep_recursion, _templates

TARGETS = {
    "numpy": Target(arrays.numpy_context, {".py": "components_numpy.py.jinja"}),
    "numba": Target(compiled.numba_context, {"_numba.py": "components_numba.py.jinja"}),
}


def generate(model: Any, languages: Sequence[str]) -> dict[str, str]:
    """The text of each file, by file name."""
    try:
        with _deep_recursion():
            program, files = Program(model), {}
            for target in (TARGETS[language] for language in languages):
                context = {"model": model, "program": program} | target.context(model, program)
                for ending, template in target.templates.items():
                    files[model.name + ending] = _templates().get_template(template).render(context)
            return files
    except ModelError as error:
        raise ModelError(f"model {model.name}: {error}") from None
