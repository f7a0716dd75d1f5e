"""Build a function of a generated NumPy module into a fused, vectorised Numba kernel."""
