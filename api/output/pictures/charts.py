"""Charts of several results: a budget curve, and a comparison of methods."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stochnet.comparison import Comparison
from stochnet.core.errors import InputError
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.output.pictures.bars import spell_out
from stochnet.output.pictures.layers import Style
from stochnet.output.pictures.maps import add_legend
from stochnet.output.style import BLACK, BLUE, GREY, ORANGE, RED, chart, new_figure, plain

_FIGURES = {
    "plan": Style("", BLUE, "o"),
    "plan that breaks limits": Style("", RED, "X"),
    "bound": Style("", ORANGE, "D", 0.85),
}


def budget_curve(curve: Curve) -> Figure:
    if not curve:
        raise InputError("the curve is empty")
    results = sorted(curve, key=lambda result: result.details.get("budget", 0.0))
    budgets = [result.details.get("budget", np.nan) for result in results]
    values, bounds = (
        np.array([getattr(r, name) for r in results], float) for name in ("value", "bound")
    )
    problem: Any = results[0].problem
    figure = new_figure(7.5, 4.6)
    counts_repairs = getattr(problem, "budget_unit", "money") != "money"
    meaning = f"value ({problem.objective})" if hasattr(problem, "objective") else "value"
    axes = chart(figure.subplots(), "repairs allowed" if counts_repairs else "budget", meaning)
    keys = {}
    if np.isfinite(values).any():
        (keys["plan"],) = axes.plot(budgets, values, color=BLUE, marker="o" * (len(curve) < 60))
    if any(r.bound is not None and r.status != "optimal" for r in results):
        (keys["bound"],) = axes.plot(budgets, bounds, color=ORANGE, ls="--", marker="_")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=counts_repairs, steps=[1, 2, 2.5, 5, 10]))
    for axis in (axes.xaxis, axes.yaxis):
        spell_out(axis)
    figure.suptitle(plain(f"{results[0].kind}, {results[0].method}: the value at each budget"))
    lacking = int((np.isnan(values) & np.isnan(bounds)).sum())
    add_legend(figure, keys, f"No plan at {lacking} of the budgets." if lacking else "")
    return figure


def comparison_chart(comparison: Comparison) -> Figure:
    """A row for each method: its value and bound against the optimum, and its time."""
    results, figure = comparison.results, new_figure(9, 1.9 + 0.34 * len(comparison))
    quality, time = figure.subplots(1, 2, sharey=True, width_ratios=[5, 2])
    better = "lower" if results[0].sense == "min" else "higher"
    chart(quality, f"value ({better} is better)")
    chart(time, "seconds", grid="x")
    keys: dict[str, Any] = {}
    if comparison.optimum is not None:
        keys["optimum"] = quality.axvline(comparison.optimum, color=BLACK, ls=":", lw=1.2)
    for row, result in enumerate(results):
        figures = _figures(result)
        for name, at in figures.items():
            style = _FIGURES[name]
            error = 2 * result.stderr if name == "plan" and result.stderr else None
            look = {"marker": style.marker, "ms": 7 * style.size, "zorder": 3 + (name == "plan")}
            quality.errorbar(at, row, xerr=error, color=style.colour, capsize=3, **look)
            keys[name] = style.key()
        if not figures:
            where = quality.get_yaxis_transform()
            look = {"color": GREY, "va": "center", "backgroundcolor": "white", "fontsize": 9}
            quality.text(0.02, row, f"no answer ({result.status})", transform=where, **look)
    seconds = [result.seconds for result in results]
    bars = time.barh(range(len(results)), seconds, 0.6, color=GREY)
    time.bar_label(bars, [f"{s:.2f}" for s in seconds], padding=3, fontsize=8)
    time.set_xlim(0, 1.3 * max(seconds) or 1)
    time.tick_params(left=False)
    quality.set_yticks(range(len(results)), [plain(result.method, 28) for result in results])
    quality.set_ylim(len(results) - 0.4, -0.6)
    quality.xaxis.set_major_locator(MaxNLocator(5))
    spell_out(quality.xaxis)
    figure.suptitle(plain(f"{results[0].kind}: methods compared"))
    is_sampled = any(result.stderr for result in results)
    add_legend(figure, keys, "Whiskers span two standard errors each way." if is_sampled else "")
    return figure


def _figures(result: Result) -> dict[str, float]:
    broken = None if result.bicriterion is None else result.bicriterion.cost
    named = zip(_FIGURES, (result.value, broken, result.bound), strict=True)
    return {name: figure for name, figure in named if figure is not None}
