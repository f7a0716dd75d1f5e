import types

import pytest


@pytest.fixture(scope="session")
def module_of():
    """A model's generated NumPy module, loaded with nothing but its own text."""

    def load(model):
        module = types.ModuleType(model.name)
        exec(model.sources(["numpy"])[f"{model.name}.py"], vars(module))
        return module

    return load
