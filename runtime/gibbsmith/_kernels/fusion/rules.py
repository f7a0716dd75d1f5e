"""The numbers that kernels are built on."""

# Points per block: a multiple of every vector width, and no power of two, whose rows would
# compete for the same cache sets.
BLOCK = 160
# The solver for implicit quantities, which follows these in every language.
MAX_STEPS = 200
NEWTON_ONLY_STEPS = 20
STEP_TOLERANCE = 1e-11
ROUNDING = 4.5e-16
RESIDUAL_TOLERANCE = 1e-9
