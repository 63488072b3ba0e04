"""A figure of panels on the same nodes, under one legend."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from stochnet.output.pictures.ground import NO_EDGES, Ground
from stochnet.output.pictures.layers import RAMP, SHADES, Layer, Style, draw_layers
from stochnet.output.pictures.view import LP_TITLE, PLAN_TITLE, View
from stochnet.output.style import BLACK, BLUE, RED, new_figure, plain

ROOT = Style("root", BLACK, "*", 2.0, named=True)
TERMINAL = Style("terminal", BLACK, "o", named=True)
NOW = Style("bought now", BLUE)
LATER = Style("bought later", RED, dashes=(0, (2.2, 0.9)))

_WIDTHS = {1: 7.5, 2: 5.4, 3: 3.8, 4: 3.0}  # of a panel in inches, by the number of columns


class Panel(NamedTuple):
    title: str
    layers: list[Layer]


def first_stage_title(amounts: Any, otherwise: str = "first stage") -> str:
    """Say so if nothing is bought, lest an empty map look like a fault."""
    is_empty = amounts is not None and not np.any(amounts)
    return "nothing is bought now" if is_empty else otherwise


def beside(
    view: View,
    panels: Callable[..., list[Panel]],
    of_plan: Callable[[], Sequence[Any]],
    of_lp: Callable[[Any], Sequence[Any]],
) -> list[list[Panel]]:
    """Return a series of panels for the LP solution and one for the plan, of those that exist.

    `panels` takes the amounts that `of_plan` or `of_lp` returns, and shows the bare problem when
    it is given none.
    """
    if view.lp is None:
        return [panels() if view.plan is None else panels(*of_plan())]
    series = {LP_TITLE: panels(*of_lp(view.lp))}
    if view.plan is not None:
        series[PLAN_TITLE] = panels(*of_plan())
    return [
        [Panel(f"{name}: {title}" if title else name, layers) for title, layers in row]
        for name, row in series.items()
    ]


def draw_maps(
    ground: Ground,
    series: list[list[Panel]],
    remark: str = "",
    side: Callable[[Any], None] | None = None,
) -> Figure:
    """Set the panels in a grid, a second series under the first. `side` draws a chart below."""
    numbered = [entry for row in series for panel in row for entry in enumerate(panel.layers)]
    layers = [layer for _, layer in sorted(numbered, key=lambda entry: entry[0]) if len(layer.at)]
    ground = ground.laid_out(
        np.vstack([NO_EDGES, *(layer.at for layer in layers if not layer.style.marker)]),
        np.concatenate([NO_EDGES[:, 0], *(layer.at for layer in layers if layer.style.marker)]),
    )
    cells = _cells(series)
    rows, columns = (1 + max(cell[axis] for cell in cells) for axis in (0, 1))
    width = _WIDTHS[columns]
    height = width * _shape(ground, tallest=0.8 if columns == 1 else 1.1)
    heights = [height + 0.3] * rows + ([2.2] if side else [])
    figure = new_figure(width * columns, sum(heights) + 1.2)
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    for cell, panel in cells.items():
        axes = figure.add_subplot(grid[cell])
        axes.set_title(plain(panel.title), fontsize=9.5)
        draw_layers(
            axes, ground, [layer for layer in panel.layers if len(layer.at)], (width, height)
        )
    styles = list({layer.style.label: layer.style for layer in layers}.values())
    for style in styles:
        if style.colour == SHADES:
            shades = ScalarMappable(cmap=RAMP)
            figure.colorbar(shades, ax=figure.axes, label=style.label, shrink=0.7, pad=0.01)
    if side:
        side(figure.add_subplot(grid[-1, :]))
    if series[0][0].title.startswith(LP_TITLE):
        remark = f"Sizes show LP values, and fractions are written where they fit. {remark}"
    keys = {s.label: s.key() for s in styles if s.label and s.colour != SHADES}
    add_legend(figure, keys, f"{remark} {ground.remark}".strip())
    return figure


def add_legend(figure: Figure, keys: dict[str, Any], remark: str = "") -> None:
    """Put the keys under the figure, headed by a remark on how to read it."""
    if not keys and not remark:
        return
    width = figure.get_figwidth()
    needed = sum(0.65 + 0.066 * len(label) for label in keys)  # in inches
    lines = 1 if needed <= width else math.ceil(1.3 * needed / width)
    keys = keys or {"": Style("", "none").key()}
    legend = figure.legend(
        list(keys.values()),
        [plain(label) for label in keys],
        loc="outside lower center",
        ncols=math.ceil(len(keys) / max(1, lines)),
        frameon=False,
        fontsize=9,
        title=textwrap.fill(remark, int(15 * width)),
        title_fontsize=8.5,
    )
    legend.get_title().set(color="#5A6875", multialignment="center")


def _cells(series: list[list[Panel]]) -> dict[tuple[int, int], Panel]:
    count = len(series[0])
    if count == 1:
        return {(0, column): row[0] for column, row in enumerate(series)}
    columns = 3 if count in (5, 6, 9) else min(count, 4)
    if count == 4 and len(series) == 1:
        columns = 2
    return {
        (k // columns * len(series) + s, k % columns): panel
        for s, row in enumerate(series)
        for k, panel in enumerate(row)
    }


def _shape(ground: Ground, tallest: float) -> float:
    """Return a panel's height over its width."""
    assert ground.points is not None
    drawn = ground.points[np.isfinite(ground.points[:, 0])]
    wide, high = np.ptp(drawn, axis=0) if len(drawn) else (0.0, 0.0)
    return float(np.clip(high / wide if wide else 1.0, 0.45, tallest))
