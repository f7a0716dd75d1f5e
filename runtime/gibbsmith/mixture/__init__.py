"""Mixtures of any number of components, from a residual Helmholtz energy."""

from gibbsmith.mixture.mixture import Mixture

__all__ = ["Mixture"]
