"""Which of several fits to the same points to believe."""

from collections.abc import Sequence

from gibbsmith.solid_liquid.doubts import POOR_FIT
from gibbsmith.solid_liquid.fit_result import LiquidusFit

# A model that misses by this much, in K, loses even to one with a single point to spare.
_GROSS = 10.0
# The data do not tell apart models whose AICc differ by less.
_AS_GOOD = 2.0


def by_merit(fits: Sequence[LiquidusFit]) -> list[LiquidusFit]:
    """The fits by AICc; but those that miss come after those that fit, and runaways last.

    With few points, AICc's penalty outweighs any misfit.
    """
    return sorted(fits, key=lambda fit: (*_faults(fit, fits), fit.aicc, len(fit.parameters)))


def preferred(fits: Sequence[LiquidusFit]) -> LiquidusFit:
    """Of fits in order of merit, the one with the fewest warnings that may be as good as any."""
    return min(_as_good(fits), key=lambda fit: len(fit.warnings))


def with_rivals(fits: Sequence[LiquidusFit]) -> list[LiquidusFit]:
    """Fits in order of merit, each with intervals that hold the results of the best ones."""
    best = [fit for fit in _as_good(fits) if not fit._runs_away]
    return [fit._beside([each.model for each in best if each is not fit]) for fit in fits]


def _as_good(fits: Sequence[LiquidusFit]) -> list[LiquidusFit]:
    first, *rest = fits
    close = (fit for fit in rest if fit.aicc - first.aicc < _AS_GOOD)
    return [first, *(fit for fit in close if _faults(fit, fits) == _faults(first, fits))]


def _faults(fit: LiquidusFit, fits: Sequence[LiquidusFit]) -> tuple[bool, bool]:
    """Whether it has run away, and whether it misses points that a sound rival fits."""
    spare = 1 if fit.rms > _GROSS else 2
    rivals = (f for f in fits if not f._runs_away and f.T.size - len(f.parameters) >= spare)
    beaten = any(2 * rival.rms < fit.rms for rival in rivals)
    return fit._runs_away, fit.rms > POOR_FIT and beaten
