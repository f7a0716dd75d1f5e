"""The inner loops. Numba compiles them once for all models; without it they run as they stand."""
