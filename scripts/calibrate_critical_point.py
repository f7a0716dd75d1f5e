"""Rebuild the critical-point estimator's library of shapes, or measure how well it does.

    python scripts/calibrate_critical_point.py train       # about 6 minutes
    python scripts/calibrate_critical_point.py evaluate    # about 10 minutes

Both need teqp and CoolProp. The library is trained on seed 1. The widths in critical/posterior.py
and the limits in critical/trust.py were chosen on seed 2. The documented figures are of seed 3.

With --components, either task is of the estimator that knows them, and takes about 4 minutes. That
is trained, and the constants in critical/known.py were chosen, on the tuning set of reference.py.
"""

import argparse
import io
import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from critical_calibration import discrepancy, evaluation, training
from critical_calibration.families import sample
from critical_calibration.reference import GROUPS, reference_curves
from gibbsmith._files import write_atomically
from gibbsmith.critical.components import DISCREPANCY_FILE, Prior
from gibbsmith.critical.library import LIBRARY_FILE

EVALUATION_SEED = 3
ABOUT = (
    "Computed, not measured: a Gaussian mixture fitted to the shapes of simulated dew-bubble "
    "curves. Rebuild it with `python scripts/calibrate_critical_point.py train`."
)
ABOUT_COMPONENTS = (
    "Computed, not measured: how Peng-Robinson's dew-bubble curves differ from those of reference "
    "equations. Rebuild it with `python scripts/calibrate_critical_point.py train --components`."
)
HELD_OUT_CURVES = 17  # of each group


def train() -> None:
    library = training.train(training.samples(training.CURVES))
    stream = io.BytesIO()
    arrays = {"kinds": library.kinds, "weights": library.weights, "means": library.means}
    np.savez(
        stream,
        about=ABOUT,
        modes=library.modes.astype(np.float32),
        probe=training.probe(),
        **arrays,
    )
    write_atomically(LIBRARY_FILE, stream.getvalue())
    print(f"Wrote {library.weights.size} components to {LIBRARY_FILE}")


def train_components() -> None:
    priors = discrepancy.train(discrepancy.discrepancies(discrepancy.tuning_curves()))
    write_components(priors)


def write_components(priors: Sequence[Prior]) -> None:
    weights, means, roots = map(np.array, zip(*priors, strict=True))
    stream, probe = io.BytesIO(), discrepancy.probe()
    np.savez(stream, about=ABOUT_COMPONENTS, weights=weights, means=means, roots=roots, probe=probe)
    write_atomically(DISCREPANCY_FILE, stream.getvalue())
    print(f"Wrote {weights.size} Gaussians to {DISCREPANCY_FILE}")


def evaluate_components() -> None:
    print_row(evaluation.HEADER)
    groups = {name: reference_curves(name, HELD_OUT_CURVES, held_out=True) for name in GROUPS}
    whole = [curve for curves in groups.values() for curve in curves]
    first, *others = evaluation.WITH_COMPONENTS
    outcomes = list(first.run(whole, 0))
    print_row(evaluation.summary(first, outcomes))
    for name, curves in groups.items():
        own = [each for each in outcomes if any(each[0] is curve for curve in curves)]
        print_row(evaluation.summary(replace(first, family=name), own))
    for seed, experiment in enumerate(others, 1):
        print_row(evaluation.summary(experiment, list(experiment.run(whole[seed::4], seed))))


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
    parser.add_argument("--components", action="store_true", help="the estimator that uses them")
    arguments = parser.parse_args()
    if arguments.components:
        train_components() if arguments.task == "train" else evaluate_components()
    else:
        os.environ.setdefault("GIBBSMITH_BACKEND", "numpy")
        train() if arguments.task == "train" else evaluate(arguments.seed)
