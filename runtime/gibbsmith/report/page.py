"""Sections as one HTML page that needs no network and runs no script."""

import base64
from collections.abc import Sequence

import jinja2

from gibbsmith._plotting import render as render_figure
from gibbsmith._version import __version__
from gibbsmith.report.blocks import Plot, Section


def render(sections: Sequence[Section]) -> str:
    """The page. Every text is escaped, unless it is ``Markup`` already."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gibbsmith.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(image=_image, kind=lambda block: type(block).__name__)
    return environment.get_template("page.html.jinja").render(
        sections=sections, version=__version__
    )


def drawn(section: Section) -> Section:
    """With each figure as its image, which can pass between processes."""
    blocks = [Plot(_png(x), x.caption) if isinstance(x, Plot) else x for x in section.blocks]
    return Section(section.title, blocks)


def _png(plot: Plot) -> bytes:
    return plot.figure if isinstance(plot.figure, bytes) else render_figure(plot.figure, "png")


def _image(plot: Plot) -> str:
    return "data:image/png;base64," + base64.b64encode(_png(plot)).decode()
