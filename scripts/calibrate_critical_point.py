"""Rebuild the critical-point estimator's library of shapes, or measure how well it does.

    python scripts/calibrate_critical_point.py train       # about 6 minutes
    python scripts/calibrate_critical_point.py evaluate    # about 10 minutes

Both need teqp and CoolProp. The library is trained on seed 1. The widths in critical/posterior.py
and the limits in critical/trust.py were chosen on seed 2. The documented figures are of seed 3.
"""

import argparse
import io
import os
from collections.abc import Sequence

import numpy as np

from critical_calibration import evaluation, training
from critical_calibration.families import sample
from gibbsmith._files import write_atomically
from gibbsmith.critical.library import LIBRARY_FILE

TRAINING_SEED, EVALUATION_SEED = 1, 3
TRAINING_CURVES = {
    "isoplere": 6000,
    "Leung-Griffiths": 3000,
    "multi-fluid": 1750,
    "GERG-2008": 1750,
    "cubic": 1250,
    "PC-SAFT": 1000,
    "CoolProp": 2000,
    "featureless": 1000,
}
ABOUT = (
    "Computed, not measured: a Gaussian mixture fitted to the shapes of simulated dew-bubble "
    "curves. Rebuild it with `python scripts/calibrate_critical_point.py train`."
)


def train() -> None:
    curves = {name: sample(name, count, TRAINING_SEED) for name, count in TRAINING_CURVES.items()}
    library = training.train(curves)
    stream = io.BytesIO()
    arrays = {"kinds": library.kinds, "weights": library.weights, "means": library.means}
    np.savez(stream, about=ABOUT, modes=library.modes.astype(np.float32), **arrays)
    write_atomically(LIBRARY_FILE, stream.getvalue())
    print(f"Wrote {library.weights.size} components to {LIBRARY_FILE}")


def evaluate(seed: int) -> None:
    print_row(evaluation.HEADER)
    methods = []
    for number, experiment in enumerate(evaluation.EXPERIMENTS):
        curves = sample(experiment.family, experiment.curves, seed)
        outcomes = list(experiment.run(curves, 1000 * seed + number))
        print_row(evaluation.summary(experiment, outcomes))
        if experiment.curves >= 150:
            methods += [[experiment.family, *row] for row in evaluation.by_method(outcomes)]
    print()
    for row in [("Curves", "Method", "Answers", "Median error", "Own interval covers"), *methods]:
        print_row(row)


def print_row(cells: Sequence[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=("train", "evaluate"))
    parser.add_argument("--seed", type=int, default=EVALUATION_SEED, help="of the evaluation")
    arguments = parser.parse_args()
    os.environ.setdefault("GIBBSMITH_BACKEND", "numpy")
    if arguments.task == "train":
        train()
    else:
        evaluate(arguments.seed)
