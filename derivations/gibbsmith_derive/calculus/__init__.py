"""Differentiation on a graph of shared subexpressions."""
