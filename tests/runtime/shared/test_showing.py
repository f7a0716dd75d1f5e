"""Notebook tables, progress on a terminal, and tasks in other processes."""

import io
import os
import re
import sys
import time
from functools import partial

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith import _processes, _progress


def cells(result):
    rows = re.findall("<tr>(.*?)</tr>", result._repr_html_())
    return [re.findall("<t[hd]>(.*?)</t[hd]>", row) for row in rows]


def test_results_show_as_tables(monkeypatch):
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numpy")
    argon = gs.Fluid.load("argon-published")
    assert ["p", "5153442", "Pa"] in cells(argon.state(152, 600))
    header, *rows = cells(argon.state(np.linspace(152, 158, 1000), 600))
    assert (len(rows), rows[0][header.index("p, Pa")]) == (21, "5153442")
    assert ["rho_liquid", "736.6857", "kg/m3"] in cells(argon.saturation(149))


def test_a_name_in_a_table_stays_text():
    solids = [gs.Solid(name, Tm=300, Hfus=2e4) for name in ("<b>one</b>", "two")]
    shown = gs.SolidLiquid(solids).eutectic()._repr_html_()
    assert "&lt;b&gt;one" in shown
    assert "<b>" not in shown


def test_tasks_within_tasks_share_one_line(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(_progress, "_DELAY", 0)
    with _progress.progress("Fitting") as step, _progress.progress("Compiling"):
        step("[ethane]")
        for _ in range(600):
            if "Fitting: [ethane] · Compiling" in sys.stderr.getvalue():
                break
            time.sleep(0.05)
    assert "Fitting: [ethane] · Compiling" in sys.stderr.getvalue()
    assert not _progress._lines


@pytest.mark.parametrize("possible", [True, False])
def test_tasks_run_elsewhere_or_else_here(monkeypatch, possible):
    def refuse(*_):
        raise OSError("no semaphores")

    monkeypatch.setenv("GIBBSMITH_THREADS", "2")
    if not possible:
        monkeypatch.setattr(_processes, "ProcessPoolExecutor", refuse)
    done = _processes.in_processes({"who": os.getpid, "sum": partial(sum, [1, 2])}, print)
    assert (done["who"] != os.getpid(), done["sum"]) == (possible, 3)


def test_a_task_that_fails_gives_its_own_error(monkeypatch):
    monkeypatch.setenv("GIBBSMITH_THREADS", "2")
    with pytest.raises(gs.DataError, match="no-such-fluid"):
        _processes.in_processes({"a": partial(gs.read, "no-such-fluid"), "b": list}, print)
