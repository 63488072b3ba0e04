"""The marks that the maps of several families share."""

from typing import Any

import numpy as np

from stochnet.output.pictures.layers import Layer, Style
from stochnet.output.pictures.maps import (
    ROOT,
)
from stochnet.output.style import BLACK, BLUE

TREE = Style("edge bought", BLUE)
CLIENT = Style("client (area: probability)", BLACK, "o", named=True)


def root_of(problem: Any) -> Layer:
    return Layer(ROOT, np.array([problem.root_number] * int(problem.root_number >= 0), dtype=int))
