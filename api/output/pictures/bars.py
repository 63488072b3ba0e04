"""Bar charts that stay quick and legible with thousands of bars."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter

from stochnet.core.arrays import Floats
from stochnet.display import readable
from stochnet.output.style import plain

_MOST_BARS = 120  # more are drawn as one outline


def draw_bars(axes: Any, parts: list[tuple[Floats, str]], horizontal: bool = False) -> list[Any]:
    """Stack the (amounts, colour) parts at 0, 1, 2, …, and return their keys for a legend."""
    count = len(parts[0][0])
    base, keys = np.zeros(count), []
    for amounts, colour in parts:
        if count > _MOST_BARS:
            way = "horizontal" if horizontal else "vertical"
            look = {"baseline": base, "fill": True, "color": colour, "orientation": way}
            keys.append(axes.stairs(base + amounts, np.arange(count + 1) - 0.5, **look))
        else:
            draw = axes.barh if horizontal else axes.bar
            keys.append(draw(np.arange(count), amounts, 0.75, base, color=colour))
        base = base + amounts
    top = 1.05 * base.max(initial=0.0) or 1.0
    (axes.set_xlim if horizontal else axes.set_ylim)(0, top)
    spell_out(axes.xaxis if horizontal else axes.yaxis)
    return keys


def spell_out(axis: Any) -> None:
    """Write the ticks in full, with no common factor or offset to overlook."""
    axis.set_major_formatter(FuncFormatter(lambda x, _: readable(x)))


def name_ticks(axis: Any, labels: Sequence[Hashable], most: int) -> None:
    """Name the places 0, 1, 2, … along an axis, or none if they are more than `most`."""
    names = [plain(label, 14) for label in labels] if len(labels) <= most else []
    is_crowded = axis.axis_name == "x" and len(names) * (1 + max(map(len, names), default=0)) > 100
    axis.set_ticks(range(len(names)), names, fontsize=8, rotation=90 if is_crowded else 0)


def legend_above(axes: Any, keys: list[Any], names: list[str]) -> None:
    look = {"frameon": False, "fontsize": 8.5, "borderaxespad": 0, "ncols": len(keys)}
    axes.legend(keys, names, loc="lower right", bbox_to_anchor=(1, 1), **look)
