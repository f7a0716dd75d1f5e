"""The rules of the solver for implicit quantities, which every language follows."""

MAX_STEPS = 200
NEWTON_ONLY_STEPS = 20
STEP_TOLERANCE = 1e-11
ROUNDING = 4.5e-16
RESIDUAL_TOLERANCE = 1e-9
