"""What the four papers print, as claims against the models that feed the generator."""

from importlib import import_module

from gibbsmith_derive.verify.paper import Paper

NAMES = ("belyakov", "kulikov", "rykov", "boytsova")


def load(name: str) -> Paper:
    """One of ``NAMES``. Its claims are derived here, and not yet checked."""
    return import_module(f"{__name__}.{name}").paper()
