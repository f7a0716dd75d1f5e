"""Which of several fits to the same points to believe."""

from collections.abc import Sequence

from gibbsmith.solid_liquid.fit_result import LiquidusFit

# Liquidus measurements scatter by less than this, in K.
POOR_FIT = 3.0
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
    """Of the first by merit and those that may be as good, the one with the fewest warnings."""
    first, *rest = by_merit(fits)
    equals = (
        fit
        for fit in rest
        if fit.aicc - first.aicc < _AS_GOOD and _faults(fit, fits) == _faults(first, fits)
    )
    return min([first, *equals], key=lambda fit: len(fit.warnings))


def _faults(fit: LiquidusFit, fits: Sequence[LiquidusFit]) -> tuple[bool, bool]:
    """Whether it has run away, and whether it misses points that a sound rival fits."""
    spare = 1 if fit.rms > _GROSS else 2
    rivals = (f for f in fits if not f._runs_away and f.T.size - len(f.parameters) >= spare)
    beaten = any(2 * rival.rms < fit.rms for rival in rivals)
    return fit._runs_away, fit.rms > POOR_FIT and beaten
