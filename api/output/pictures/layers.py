"""Lines and marks, and how one panel draws them."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from stochnet.core.arrays import Floats, Ints
from stochnet.output.pictures.ground import Ground
from stochnet.output.pictures.view import TRACE
from stochnet.output.style import BLACK, FAINT, plain

SHADES = "viridis_r"
"""As a style's colour: each mark is coloured by its entry of the layer's `shades`."""

_MOST_VECTORS = 1500  # more go into a page as pixels
_MOST_ARROWS = 150
_TEXTS_PER_SQUARE_INCH = 1.6


class Style(NamedTuple):
    label: str
    colour: str
    marker: str = ""
    """Without one, a line."""
    size: float = 1.0
    dashes: Any = "solid"
    hollow: bool = False
    named: bool = False
    """Whether the nodes' labels are shown, where there is room."""
    arrows: bool = False

    def key(self) -> Line2D:
        """Return what stands for this style in the legend."""
        colour = "#21918C" if self.colour == SHADES else self.colour
        if not self.marker:
            return Line2D([], [], color=colour, lw=2.2 * self.size, ls=self.dashes)
        face, size = "white" if self.hollow else colour, min(10, 7 * self.size)
        return Line2D([], [], color=colour, ls="", marker=self.marker, mfc=face, ms=size)


class Layer(NamedTuple):
    style: Style
    at: Ints
    """Nodes for marks, or pairs of nodes for lines."""
    amounts: Floats | None = None
    """They set the lines' width or the marks' area."""
    full: float = 1.0
    """The amount that gets the style's whole size."""
    written: str = ""
    """Which amounts are written out, where there is room: ``all``, or the ``fractions``."""
    shades: Floats | None = None


def bought(style: Style, items: Ints, amounts: Any, written: str = "fractions") -> Layer:
    """Return the layer of the `items` whose amount, in a plan or an LP solution, is not 0."""
    amounts = np.asarray(amounts, dtype=np.float64)
    kept = amounts > TRACE
    return Layer(style, items[kept], amounts[kept], amounts.max(initial=1.0), written)


def sized(style: Style, nodes: Ints, amounts: Floats, among: Floats | None = None) -> Layer:
    """Return marks whose area shows their amount, against the largest `among` all."""
    return Layer(style, nodes, amounts, (amounts if among is None else among).max(initial=0) or 1)


def draw_layers(axes: Any, ground: Ground, layers: list[Layer], area: float) -> None:
    """Draw one panel of `area` square inches."""
    points = ground.points
    assert points is not None
    count = max(1, int(np.isfinite(points[:, 0]).sum()))
    scale = float(np.clip(0.95 * (4 * area / count) ** 0.3, 0.28, 1.0))
    room = int(_TEXTS_PER_SQUARE_INCH * area)
    _lines(axes, points[ground.ends], colors=FAINT, linewidths=0.9 * scale, zorder=1)
    named: dict[int, None] = {}
    for order, layer in enumerate(layers):
        style, where = layer.style, points[layer.at]
        share = np.ones(len(where)) if layer.amounts is None else layer.amounts / layer.full
        if style.marker:
            # A few marks stay large on a crowded map.
            own = max(scale, min(1.0, (area / (1 + len(where))) ** 0.3))
            _marks(axes, layer, where, (7 * style.size * own) ** 2 * (0.15 + 0.85 * share))
            if style.named and len(named) + len(where) <= room:
                named |= dict.fromkeys(layer.at.tolist())
        else:
            width = 2.6 * style.size * max(scale, 0.45) * (0.22 + 0.78 * share)
            look = {"colors": style.colour, "linestyles": [style.dashes], "zorder": 2 + order / 99}
            ends = "round" if style.dashes == "solid" else "butt"
            _lines(axes, where, linewidths=width, capstyle=ends, **look)
            if style.arrows and 0 < len(where) <= _MOST_ARROWS:
                _arrows(axes, where, style.colour, scale)
    _amounts(axes, points, layers, room)
    for node in named:
        _text(axes, plain(ground.labels[node], 16), points[node], BLACK, (4, 4), "left", "bottom")
    axes.update_datalim(points[np.isfinite(points[:, 0])])
    axes.margins(0.07)
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_color(FAINT)


def _lines(axes: Any, segments: Any, **look: Any) -> None:
    if len(segments):
        lines = LineCollection(segments, rasterized=len(segments) > _MOST_VECTORS, **look)
        axes.add_collection(lines, autolim=False)


def _marks(axes: Any, layer: Layer, where: Floats, areas: Floats) -> None:
    style = layer.style
    look: dict[str, Any] = {"facecolors": style.colour, "edgecolors": "white", "linewidths": 0.4}
    if style.hollow:
        look = {"facecolors": "none", "edgecolors": style.colour, "linewidths": 1.1}
    elif style.colour == SHADES:
        look = {"c": layer.shades, "cmap": SHADES, "vmin": 0, "vmax": 1, "linewidths": 0}
    many = len(where) > _MOST_VECTORS
    axes.scatter(*where.T, s=areas, marker=style.marker, zorder=3, rasterized=many, **look)


def _arrows(axes: Any, segments: Floats, colour: str, scale: float) -> None:
    step = segments[:, 1] - segments[:, 0]
    length = np.linalg.norm(step, axis=1, keepdims=True)
    where, way = segments[:, 0] + 0.72 * step, step / np.where(length > 0, length, 1.0)
    size = 0.11 * max(scale, 0.6)
    head = {"headwidth": 4, "headlength": 5, "headaxislength": 4.5, "width": size / 5}
    look = {"units": "inches", "scale_units": "inches", "scale": 1 / size, "pivot": "middle"}
    axes.quiver(*where.T, *way.T, color=colour, zorder=2.9, **head, **look)


def _amounts(axes: Any, points: Floats, layers: list[Layer], room: int) -> None:
    texts = [
        (layer.style, at, amount)
        for layer in layers
        if layer.written and layer.amounts is not None
        for at, amount in zip(layer.at, layer.amounts.tolist(), strict=True)
        if layer.written == "all" or abs(amount - round(amount)) > TRACE
    ]
    for style, at, amount in texts if len(texts) <= 1.5 * room else ():
        text = f"{amount:,.0f}" if amount >= 100 else f"{amount:.{2 if amount < 1 else 3}g}"
        if style.marker:
            _text(axes, text, points[at], style.colour, (0, -6), "center", "top")
        else:
            where = np.average(points[at], axis=0, weights=(3, 2) if style.arrows else None)
            _text(axes, text, where, style.colour, (0, 0), "center", "center")


def _text(axes: Any, text: str, point: Floats, colour: str, shift: Any, ha: str, va: str) -> None:
    # An outline would turn the letters into shapes, which fails where the font lacks them.
    halo = [withStroke(linewidth=2.2, foreground="white")] if text.isascii() else []
    look = {"ha": ha, "va": va, "color": colour, "fontsize": 7.5, "path_effects": halo}
    note = axes.annotate(text, point, shift, textcoords="offset points", zorder=4, **look)
    note.set_in_layout(False)
