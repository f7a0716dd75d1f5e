"""Liquid mixtures of any number of components, from an excess Gibbs energy."""

from gibbsmith.liquid.liquid import Liquid

__all__ = ["Liquid"]
