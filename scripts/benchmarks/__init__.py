"""The benchmark's cases. Each subject's module has ``cases()``, which yields ``Comparison``s."""
