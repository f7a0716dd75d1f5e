"""Fit an equation of state to measurements near the critical point."""
