"""Check flashes, isopleres and critical points against independent calculations.

    python scripts/check_mixtures.py [FLASHES]

It prints a Markdown table, and exits with 1 if any figure misses its aim.
"""

import sys

import numpy as np

from mixture_checks import feeds, textbook
from mixture_checks.audit import audit, isoplere_error

AIMS = {"failed": 0, "trivial": 0, "missed": 0, "balance": 1e-9, "fugacities": 1e-9}
AIMS |= {"isopleres": 1e-5, "critical point": 1e-5}


def figures(amounts: dict[str, float], count: int) -> dict[str, float]:
    mix = feeds.mixture(amounts)
    found = audit(mix, *feeds.states(mix, count), textbook.peng_robinson(mix.parameters))
    ours = mix.critical_point()
    guess = round(ours.T), round(ours.rho_molar, -2)
    exact = textbook.critical_point(mix.parameters, mix.z, *guess)
    apart = abs(np.divide([ours.T, ours.p, ours.rho_molar], exact) - 1).max()
    return found | {"isopleres": isoplere_error(mix), "critical point": apart}


def main(count: int = 10_000) -> int:
    rows = {name: figures(amounts, count) for name, amounts in feeds.FEEDS.items()}
    header = next(iter(rows.values()))
    print(f"| Feed | {' | '.join(header)} |\n|---|{'--:|' * len(header)}")
    for name, row in rows.items():
        cells = (f"{each:.0e}" if isinstance(each, float) else str(each) for each in row.values())
        print(f"| {name} | {' | '.join(cells)} |")
    return int(not all(row[key] <= aim for row in rows.values() for key, aim in AIMS.items()))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
