"""The manual as a searchable site: ``sphinx-build -W -c docs . site``, in the project's root."""

import re

from gibbsmith import __version__

project, release = "gibbsmith", __version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
html_theme, html_title = "furo", f"gibbsmith {release}"
html_show_copyright = html_copy_source = False
html_extra_path = ["index.html"]


def _add_navigation(app, name, source):
    """The README's table of pages is the one list of them."""
    if name == root_doc:
        pages = re.findall(r"^\| \[.*?\]\((docs/[\w-]+)\.md\)", source[0], re.MULTILINE)
        source[0] += "\n```{toctree}\n:hidden:\n\n" + "\n".join(pages) + "\n```\n"


def setup(app):
    app.connect("source-read", _add_navigation)
