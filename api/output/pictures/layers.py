"""Lines and marks, and how one panel draws them."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D

from stochnet.core.arrays import Floats, Ints
from stochnet.output.pictures.captions import Caption, write_captions
from stochnet.output.pictures.ground import Ground
from stochnet.output.pictures.view import TRACE
from stochnet.output.style import BLACK, FAINT, SKY, plain

LP_COLOUR = "#A86F00"
"""For what only an LP solution has. It is dark enough for text."""

SHADES = "shades"
"""As a style's colour: each mark is coloured by its entry of the layer's `shades`."""

RAMP = LinearSegmentedColormap.from_list(SHADES, ["#DCCFB4", SKY, "#00305C"])

_MOST_VECTORS = 1500  # more go into a page as pixels
_MOST_ARROWS = 150
_SHORTEST_WITH_TEXT = 0.2  # in inches; the text would hide a shorter line
_TEXTS_PER_SQUARE_INCH, _MOST_TEXTS = 1.6, 40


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
        colour = self.colour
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


def sized(style: Style, at: Ints, amounts: Floats, among: Floats | None = None) -> Layer:
    """Return the layer in which sizes show the amounts, against the largest `among` all."""
    return Layer(style, at, amounts, (amounts if among is None else among).max(initial=0) or 1)


def draw_layers(axes: Any, ground: Ground, layers: list[Layer], size: tuple[float, float]) -> None:
    """Draw one panel, whose width and height are `size` inches."""
    points, area = ground.points, size[0] * size[1]
    assert points is not None
    count = max(1, int(np.isfinite(points[:, 0]).sum()))
    scale = float(np.clip(0.95 * (4 * area / count) ** 0.3, 0.28, 1.0))
    room = min(_MOST_TEXTS, int(_TEXTS_PER_SQUARE_INCH * area))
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
                _arrows(axes, where, style.colour, max(0.11 * max(scale, 0.6), width.max() / 26))
    drawn = points[np.isfinite(points[:, 0])]
    names = [_name(ground.labels[v], points[v], drawn) for v in named]
    if len(drawn):
        inches = 0.85 * np.min(np.array(size) / np.maximum(np.ptp(drawn, axis=0), 1e-100))
        amounts = _amounts(points, layers, _SHORTEST_WITH_TEXT / inches)
        write_captions(axes, (amounts if len(amounts) <= 2 * room else []) + names[::-1], inches)
    axes.update_datalim(drawn)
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
        look = {"c": layer.shades, "cmap": RAMP, "vmin": 0, "vmax": 1, "linewidths": 0}
    many, level = (
        len(where) > _MOST_VECTORS,
        5 if style.marker == "*" else 3,
    )  # no text hides a root
    axes.scatter(*where.T, s=areas, marker=style.marker, zorder=level, rasterized=many, **look)


def _arrows(axes: Any, segments: Floats, colour: str, size: float) -> None:
    step = segments[:, 1] - segments[:, 0]
    length = np.linalg.norm(step, axis=1, keepdims=True)
    where, way = segments[:, 0] + 0.72 * step, step / np.where(length > 0, length, 1.0)
    head = {"headwidth": 4, "headlength": 5, "headaxislength": 4.5, "width": size / 5}
    look = {"units": "inches", "scale_units": "inches", "scale": 1 / size, "pivot": "middle"}
    axes.quiver(*where.T, *way.T, color=colour, zorder=2.9, **head, **look)


def _name(label: Any, point: Floats, drawn: Floats) -> Caption:
    """A long name near the right edge goes to the left of its node."""
    text, (left, right) = plain(label, 16), (drawn[:, 0].min(), drawn[:, 0].max())
    is_tight = len(text) > 3 and point[0] > right - 0.2 * (right - left)
    return Caption(text, point, BLACK, "left" if is_tight else "right")


def _amounts(points: Floats, layers: list[Layer], shortest: float) -> list[Caption]:
    captions = []
    for style, items, amounts, _, written, _ in layers:
        for at, amount in (
            zip(items, amounts, strict=True) if written and amounts is not None else ()
        ):
            if written == "all" or abs(amount - round(amount)) > TRACE:
                text = f"{amount:,.0f}" if amount >= 100 else f"{amount:.{2 if amount < 1 else 3}g}"
                if style.marker:
                    captions.append(Caption(text, points[at], style.colour, "below"))
                elif np.linalg.norm(points[at[0]] - points[at[1]]) >= shortest:
                    # Off the middle for an arc, whose reverse may have an amount too.
                    where = np.average(points[at], axis=0, weights=(3, 2) if style.arrows else None)
                    captions.append(Caption(text, where, style.colour, "on"))
    return captions
