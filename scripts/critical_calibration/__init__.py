"""Simulated dew-bubble curves with known critical points, to train and to test the estimator."""
