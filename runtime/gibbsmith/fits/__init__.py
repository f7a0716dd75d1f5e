"""``fit``, for every kind of model."""

from gibbsmith.fits.kinds import fit
from gibbsmith.fitting import Fit

__all__ = ["Fit", "fit"]
