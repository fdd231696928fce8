"""What every picture starts from. Matplotlib is imported only once something is drawn."""

from __future__ import annotations

import io
from functools import partial
from typing import TYPE_CHECKING, Any

from cutwright.support.errors import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def canvas(ax: Any, inches: tuple[float, float] = (7, 4.5)) -> tuple[Figure, Any]:
    """A new figure stays outside pyplot, so it needs no display and is freed like any object."""
    if ax is not None:
        return ax.figure, ax
    figure = require("matplotlib.figure").Figure(inches, layout="constrained")
    figure._repr_png_ = partial(_png, figure)  # a notebook shows it even if pyplot is not set up
    return figure, figure.add_subplot()


def _png(figure: Figure) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png")
    return buffer.getvalue()
