import warnings

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith.fits.kinds import kind_of


@pytest.fixture(scope="session")
def fit():
    """``gs.fit`` without its warnings, which the tests read from the result."""

    def quietly(*arguments, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gs.GibbsmithWarning)
            return gs.fit(*arguments, **options)

    return quietly


@pytest.fixture(scope="session")
def check_slopes():
    """Compare the derivatives of every residual with central differences, and return ``solved``."""

    def check(start, data, free, rel=1e-5):
        kind = kind_of(start)
        points = kind.relevant(kind.observe(data), free).points
        values = {each.name: each.value for each in kind.parameters()}
        found = kind.predict(values, points)
        for name in free:
            step = 1e-4 * values[name]
            low, high = (
                kind.predict(values | {name: values[name] + s}, points) for s in (-step, step)
            )
            for key, each in found.items():
                expected = (high[key].residual - low[key].residual) / (2 * step)
                floor = rel * max(np.abs(expected).max(), 1e-2 / abs(values[name]))
                assert each.derivatives[name] == pytest.approx(expected, abs=floor), (name, key)
        return {key: each.solved for key, each in found.items()}

    return check
