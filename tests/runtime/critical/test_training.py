"""The learnt files keep the numbers of a training in miniature, which is repeated here."""

import importlib

import numpy as np
import pytest

from gibbsmith.critical.components import DISCREPANCY_FILE
from gibbsmith.critical.library import LIBRARY_FILE


@pytest.mark.parametrize(
    ("trainer", "file", "option"),
    [("training", LIBRARY_FILE, ""), ("discrepancy", DISCREPANCY_FILE, " --components")],
    ids=["library", "discrepancy"],
)
def test_what_a_file_was_trained_from_has_not_changed(
    trainer, file, option, project_root, monkeypatch
):
    pytest.importorskip("teqp")
    monkeypatch.syspath_prepend(project_root / "scripts")
    found = importlib.import_module(f"critical_calibration.{trainer}").probe()
    with np.load(file) as stored:
        advice = f"{file.name} is stale: run scripts/calibrate_critical_point.py train{option}"
        np.testing.assert_allclose(found, stored["probe"], rtol=1e-4, atol=1e-5, err_msg=advice)
