"""The documented examples of each earlier release still run, unchanged.

tests/released/VERSION/ has the code blocks of its pages and of its ``--help``. Never edit them.
"""

from pathlib import Path

import pytest

PAGES = sorted((Path(__file__).parents[1] / "released").glob("*/*.md"))
pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_a_released_page_runs(page, run_page):
    assert run_page(page) > 0
