"""Small texts on a map. One that would cover an earlier one is left out."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.patheffects import withStroke

from stochnet.core.arrays import Floats

_SIZE = 7.5  # in points, as are the shifts
_SIDES = {
    "right": ((4, 4), "left", "bottom"),
    "left": ((-4, 4), "right", "bottom"),
    "below": ((0, -6), "center", "top"),
    "on": ((0, 0), "center", "center"),
}
_TO_CENTRE = {"left": 0.5, "bottom": 0.5, "center": 0.0, "right": -0.5, "top": -0.5}


class Caption(NamedTuple):
    text: str
    point: Floats
    colour: str
    side: str


def write_captions(axes: Any, captions: list[Caption], inches_per_unit: float) -> None:
    taken: list[tuple[Floats, Floats]] = []
    for text, point, colour, side in captions:
        shift, ha, va = _SIDES[side]
        box = np.array([0.62 * _SIZE * len(text), _SIZE])
        centre = 72 * inches_per_unit * point + shift + box * (_TO_CENTRE[ha], _TO_CENTRE[va])
        is_covered = any((abs(centre - at) < (box + other) / 2).all() for at, other in taken)
        if is_covered or np.isnan(point).any():
            continue
        taken.append((centre, box))
        # An outline would turn the letters into shapes, which fails where the font lacks them.
        halo = [withStroke(linewidth=2.6, foreground="white")] if text.isascii() else []
        look = {"ha": ha, "va": va, "color": colour, "fontsize": _SIZE, "path_effects": halo}
        note = axes.annotate(text, point, shift, textcoords="offset points", zorder=4, **look)
        note.set_in_layout(False)
