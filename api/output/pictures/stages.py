"""What is bought now against what is bought later, with a panel for each scenario."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Ints
from stochnet.output.pictures.ground import Ground
from stochnet.output.pictures.layers import Layer, Style, bought
from stochnet.output.pictures.maps import (
    LATER,
    NOW,
    Panel,
    beside,
    draw_maps,
    first_stage_title,
)
from stochnet.output.pictures.view import View, dense, percent

TWO_STAGES: dict[str, Any] = {
    "variables": ("first_stage", "recourse"),
    "options": ("positions", "scenarios"),
}


def two_stages(
    view: View,
    ground: Ground,
    items: Ints,
    amounts: Callable[[Any], Any],
    needs: Callable[[int | None], list[Layer]],
    styles: tuple[Style, Style] = (NOW, LATER),
    written: str = "fractions",
) -> Figure:
    """`amounts` turns a part of the plan into one per item; `needs(None)` is the first stage's."""
    chances = view.problem.probabilities
    shown = view.chosen(chances)

    def panels(now: Any = None, later: Any = None) -> list[Panel]:
        first: list[Layer] = []
        second: dict[int, list[Layer]] = {k: [] for k in shown}
        if now is not None:
            full = max(np.max(x, initial=0.0) for x in (now, *later)) if written == "all" else 1.0
            first = [bought(styles[0], items, now, written)._replace(full=full)]
            for k, more in zip(shown, later, strict=True):
                added = bought(styles[1], items, more, written)._replace(full=full)
                second[k] = [first[0]._replace(written=""), added]
        return [Panel(first_stage_title(now), needs(None) + first)] + [
            Panel(f"scenario {k + 1} ({percent(chances[k])})", needs(k) + second[k]) for k in shown
        ]

    def of_plan() -> list[Any]:
        return [amounts(view.plan.first_stage), [amounts(view.plan.recourse[k]) for k in shown]]

    def of_lp(lp: Any) -> list[Any]:
        later = dense(lp["recourse"], len(chances), len(items))
        return [dense(lp["first_stage"], len(items)), later[shown]]

    remark = view.selection(len(shown), len(chances))
    return draw_maps(ground, beside(view, panels, of_plan, of_lp), remark)
