"""How many bins are needed, against how many are bought now."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from stochnet.core.arrays import Floats, Ints
from stochnet.output.pictures.maps import add_legend
from stochnet.output.pictures.view import View, drawer
from stochnet.output.style import BLACK, BLUE, GREEN, GREY, ORANGE, RED, chart, new_figure
from stochnet.problems.preplanning.bin_packing import BinPackingPlan, PreplanBinPacking


@drawer(PreplanBinPacking, variables=("first_stage",), options=())
def bins(view: View) -> Figure:
    problem, plan = view.problem, view.plan
    counts, weights = _needs(problem, plan or BinPackingPlan(0))
    chance = np.bincount(counts, weights) / weights.sum()
    needed = np.arange(counts.min(), len(chance))
    chance = chance[needed]
    figure = new_figure(10, 4.6)
    spread, tail = figure.subplots(1, 2, sharex=True)
    chart(spread, "bins needed", "probability", "How many bins the items need")
    chart(tail, "bin number", "chance that it is needed", "Which bins pay if bought now")

    keys = {}
    parts = {"bins needed": (needed >= 0, GREY)}
    if plan is not None:
        enough = needed <= plan.bins
        parts = {
            "those bought now suffice": (enough, BLUE),
            "more are bought later": (~enough, RED),
        }
    for name, (kept, colour) in parts.items():
        if kept.any():
            hatch = {"hatch": "///", "edgecolor": "white", "lw": 0} if colour == RED else {}
            keys[name] = spread.bar(needed[kept], chance[kept], 0.85, color=colour, **hatch)
    marks = {}
    if plan is not None:
        marks[f"bought now: {plan.bins:,g}"] = (plan.bins, BLACK, "-")
    if view.lp is not None:
        amount = next(iter(view.lp["first_stage"].values()))
        marks[f"LP solution: {amount:.4g}"] = (amount, ORANGE, "-.")
    for name, (at, colour, dashes) in marks.items():
        # Bar n reaches to n + ½, so the line parts the bins bought from the others.
        keys[name] = spread.axvline(at + 0.5, color=colour, ls=dashes)
        tail.axvline(at + 0.5, color=colour, ls=dashes)

    at_least = chance[::-1].cumsum()[::-1]
    start = min(needed[0] - 1, *(int(at) for at, _, _ in marks.values()), needed[0])
    numbers = [max(0, start), *needed, needed[-1] + 1]
    tail.plot(numbers, [1, *at_least, 0], color=GREY, marker="o" * (len(needed) < 60), ms=4)
    if problem.inflation >= 1:
        name = f"threshold 1/inflation = {1 / problem.inflation:.3g}"
        keys[name] = tail.axhline(1 / problem.inflation, color=GREEN, ls="--")
    for axes in (spread, tail):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    source = "all outcomes" if problem.listed is not None else f"{len(counts):,} sampled outcomes"
    rule = (plan or BinPackingPlan(0)).rule + (" or as planned" if plan and plan.packings else "")
    add_legend(figure, keys, f"Over {source}, packed by {rule}.")
    return figure


def _needs(problem: PreplanBinPacking, plan: BinPackingPlan) -> tuple[Ints, Floats]:
    """Return the bins that the plan's packing uses in each outcome, and the outcomes' weights."""
    bins_used = problem.bin_counter(plan)
    if problem.listed is not None:
        return bins_used(problem.listed[1]), problem.listed[0]
    counts = np.concatenate([bins_used(rows) for rows in problem.valuing_batches()])
    return counts, np.ones(len(counts))
