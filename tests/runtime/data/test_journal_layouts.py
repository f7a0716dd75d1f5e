"""Known values in random combinations of journals' layouts come back, or else a message does."""

import io
import random
import warnings

import numpy as np
import pytest
from openpyxl import Workbook

import gibbsmith as gs

# header: the factor from a cell to SI
PRESSURES = {"p/MPa": 1e6, "p/MPaᵃ": 1e6, "p/kPab": 1e3, "p (bar)*": 1e5, "p/(10⁵ Pa)": 1e5}
DENSITIES = {"ρ/(kg·m⁻³)": 1, "10⁻³ρ/(kg·m⁻³)": 1e3, "10−3ρ/(kg·m−3)": 1e3, "ρ/(g/cm3)": 1e3}
FRACTIONS = {"10²x1": 1e-2, "103 x1": 1e-3, "x1·104": 1e-4, "x1, 10³": 1e-3, "100 x1exp": 1e-2}
CELLS = [
    *("{v:.2f}", "{v:.2f}", "{v:.2f}(4)", "{v:.2f} (0.04)", "{v:.2f} ± 0.04", "{v:.2f}±0.04"),
    *("({t:.3f} ± 0.004) × 10¹", "{h:.1f} × 10−1", "{h:.1f}(4)·10⁻¹"),
]
MARKS = ["", "", "", "", "a", " b", "ᶜ", "*", " [12]", "†"]
SUBHEADINGS = ["T = {} K", "T/K = {}", "T = ({} ± 0.02) K", "T={}K", "{} K", "T = {}(2) K"]
UNKNOWN = ["T ≈ {} K", "heated to {} K", "T = {} K or so", "next: {}"]
SYSTEMS = ["octane (1) + decane (2)", "octane (1) + n-eicosane (2)", "benzene + acetic acid"]


def random_table(rng):
    """Rows of cells, and the points in them: (system, T, p, the measured value)."""
    p_header, p_factor = rng.choice(list(PRESSURES.items()))
    name, headers = rng.choice([("rho", DENSITIES), ("x1", FRACTIONS)])
    header, factor = rng.choice(list(headers.items()))
    rival = rng.choice([None, None, "before", "after"]) if "exp" not in header else None
    top, under = [p_header, header], None
    if rival:
        words = [rng.choice(["this work", "exp."]), rng.choice(["lit.", "calc", "Ref. [3]", "Lee"])]
        top, under = (
            [*top, rng.choice(["", header])],
            ["", *words[:: 1 if rival == "after" else -1]],
        )
    style, has_systems, points = rng.choice(CELLS), rng.random() < 0.3, set()
    subheading, marks = rng.choice(SUBHEADINGS), MARKS[: rng.choice([1, len(MARKS)])]

    def cell(value):
        text = style.format(v=value, t=value / 10, h=value * 10)
        return text + rng.choice(marks)

    def block():
        rows, padding, system = [], [""] * (len(top) - 1), ""
        for number in range(rng.randint(1, 3)):
            if has_systems and (not number or rng.random() < 0.5):
                rows.append([named := rng.choice(SYSTEMS), *padding])
                system = named.replace(" (1)", "").replace(" (2)", "")
            T = rng.randint(25000, 45000) / 100
            form = rng.choice(UNKNOWN) if rng.random() < 0.03 else subheading
            rows.append([form.format(f"{T:.2f}"), *padding])
            for _ in range(rng.randint(1, 3)):
                p, value, other = (rng.randint(100, 999) / 100 for _ in range(3))
                values = {None: [value], "before": [other, value], "after": [value, other]}[rival]
                rows.append([cell(each) for each in (p, *values)])
                points.add(rounded(system, T, p * p_factor, value * factor))
        return rows

    blocks = [block() for _ in range(rng.randint(1, 3))]
    gap, blank = [""] * rng.choice([0, 0, 1]), [""] * len(top)
    heads = [top, under] if under else [top]
    columns = [heads + rows + [blank] * (max(map(len, blocks)) - len(rows)) for rows in blocks]
    grid = [[c for part in parts for c in (*part, *gap)] for parts in zip(*columns, strict=True)]
    title = [["Table 2. Results at 3 pressures"]] * rng.randint(0, 1)
    footnote = [["a Standard uncertainties are u(T) = 0.01 K, ur(p) = 0.002."]] * rng.randint(0, 1)
    return title + grid + footnote, name, points


def rounded(system, *values):
    return system, *(float(f"{value:.9g}") for value in values)


def saved(rows, form):
    if form == "workbook":
        book, stream = Workbook(), io.BytesIO()
        for row in rows:
            book.active.append([cell or None for cell in row])
        book.save(stream)
        return stream.getvalue()
    if form == "aligned":
        return "\n".join("".join(f"{cell:32}" for cell in row).rstrip() for row in rows)
    if form == "spaces":
        return "\n".join(" ".join(filter(None, row)) for row in rows)
    return "\n".join(form.join(row) for row in rows)


def outcome(seed, form, write):
    """ "read" or "message". Other numbers than those written fail, even with a warning."""
    rows, name, points = random_table(random.Random(seed))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            sets = gs.read(write(saved(rows, form)))
        except gs.DataError:
            return "message"
    found = set()
    for data in (data for data in sets if all(key in data for key in ("T", "p", name))):
        system = " + ".join(component.name for component in data.components)
        values = np.column_stack([data["T"], data["p"], data[name]])
        found |= {rounded(system, *point) for point in values if np.isfinite(point).all()}
    if not caught:
        assert found == points, seed
        return "read"
    # After a line that is not understood, the system is not known.
    assert found <= points | {("", *point[1:]) for point in points}, seed
    return "message"


@pytest.mark.parametrize(
    ("form", "least_read"),
    [("\t", 0.7), (";", 0.7), ("workbook", 0.7), ("aligned", 0.3), ("spaces", 0.1)],
)
def test_values_come_back_or_a_message_does(write, form, least_read):
    outcomes = [outcome(seed, form, write) for seed in range(60)]
    assert outcomes.count("read") >= least_read * len(outcomes)
