"""How every figure looks. Importing this loads matplotlib, but never pyplot or a window."""

import io
import warnings
from typing import Any

from matplotlib.figure import Figure

from stochnet.display import printable

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
"""Seven of Okabe and Ito's colours, which colour-blind readers can tell apart, and a grey."""

BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK, GREY = PALETTE
FAINT = "#D5DADF"


class Picture(Figure):
    """A figure that pyplot does not hold: a notebook shows it once, and it needs no closing."""

    def draw(self, renderer: Any) -> None:
        with warnings.catch_warnings():  # a label in a script that the font lacks is no fault
            warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
            super().draw(renderer)

    def show(self, warn: bool = True) -> None:
        """Open a window, and wait until it is closed."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            adopt: Any = lambda **settings: self  # noqa: E731
            pyplot.figure(FigureClass=adopt)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        self.savefig(out, format="png")
        return out.getvalue()


def new_figure(width: float = 8.0, height: float = 4.5) -> Figure:
    """Return an empty figure of this size in inches, which lays itself out."""
    return Picture(figsize=(width, height), layout="constrained", facecolor="white")


def chart(axes: Any, x: str = "", y: str = "", title: str = "", grid: str = "y") -> Any:
    """Label `axes` with plain text, give them the palette and a light frame, and return them."""
    axes.set_prop_cycle(color=PALETTE)
    axes.set_xlabel(plain(x))
    axes.set_ylabel(plain(y))
    axes.set_title(plain(title), fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis=grid, color=FAINT, linewidth=0.6)
    axes.set_axisbelow(True)
    return axes


def plain(text: object, longest: int | None = None) -> str:
    """Return a label that matplotlib shows as it is, cut to `longest` characters."""
    shown = printable(text)
    if longest is not None and len(shown) > longest:
        shown = shown[: longest - 1] + "…"
    if shown.startswith("_"):  # a legend would leave it out
        shown = "\u200b" + shown
    return shown.replace("$", r"\$")
