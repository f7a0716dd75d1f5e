"""The look of every figure, and how figures are saved. Matplotlib loads on first use."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gibbsmith._files import PathLike, is_stream, write_atomically
from gibbsmith.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which readers with the common colour-vision deficiencies tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "v", "D", "P", "X")


def new_figure(rows: int = 1, columns: int = 1) -> tuple["Figure", Any]:
    """A figure and its axes for a file or the report: no window, and no pyplot state."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(1.0 + 5.0 * columns, 0.4 + 3.9 * rows), layout="constrained")
    axes = figure.subplots(rows, columns)
    for each in figure.axes:
        _style(each)
    return figure, axes


def axes_or_new(ax: Any, rows: int = 1, columns: int = 1) -> Any:
    """The caller's axes, or new pyplot ones, which notebooks and ``plt.show()`` display."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    size = (1.0 + 5.0 * columns, 0.4 + 3.9 * rows)
    figure, axes = plt.subplots(rows, columns, figsize=size, layout="constrained")
    for each in figure.axes:
        _style(each)
    return axes


def literal(text: str) -> str:
    """A user's text as a label that Matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def render(figure: "Figure", file_format: str) -> bytes:
    """The figure as the bytes of an image file."""
    stream = io.BytesIO()
    figure.savefig(stream, format=file_format, dpi=130)
    return stream.getvalue()


def image_format(path: PathLike) -> str:
    """The format that the file's ending names."""
    ending = Path(path).suffix.lstrip(".").lower() or ("png" if is_stream(path) else "")
    if ending not in ("png", "svg", "pdf", "jpg", "jpeg", "eps"):
        raise InputError(f"cannot draw to {path}: end the name in .png, .svg, .pdf, .jpg or .eps")
    return ending


def save_figure(figure: "Figure", path: PathLike) -> Path:
    """Write a figure atomically."""
    return write_atomically(path, render(figure, image_format(path)))


def _style(axes: "Axes") -> None:
    axes.set_prop_cycle(color=COLOURS)
    axes.grid(alpha=0.25)
