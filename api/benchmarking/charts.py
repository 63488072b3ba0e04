"""The four charts of a study. Each is None where the rows hold nothing for it."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from stochnet.benchmarking.rows import Row
from stochnet.benchmarking.tables import grouped
from stochnet.output.style import BLACK, GREY, PALETTE, chart, new_figure, plain

_MARKERS = "osD^vP<>X*"
_DASHES = ("-", "--", "-.", ":")
_QUICKEST = 1e-3
"""Times below a millisecond are noise, and count as that."""


def ratios(rows: Sequence[Row]) -> Figure | None:
    """Each plan's ratio, beside the factor that its method guarantees."""
    rated = [r for r in rows if r.value is not None and 0 < (r.ratio or 0) < math.inf]
    if not (methods := grouped(rated, _label)):
        return None
    figure = new_figure(9, 1.3 + 0.36 * len(methods))
    near, far = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    chart(near, "ratio", title="Each run, and the mean (black)", grid="x")
    chart(far, "factor", title="Worst ratio, and guarantee (bar)", grid="x")
    styles, jitter, widest = _styles(rows), np.random.default_rng(0), 2.0
    for line, (label, own) in enumerate(methods.items()):
        found, colour = [row.ratio or 1.0 for row in own], styles[label]["color"]
        heights = line + jitter.uniform(-0.22, 0.22, len(found)) * (len(found) > 1)
        near.scatter(found, heights, s=16, color=colour, alpha=0.55, linewidths=0)
        near.scatter(fmean(found), line, marker="|", s=260, color=BLACK)
        far.scatter(max(found), line, s=28, color=colour, zorder=3)
        if factors := [factor for row in own if (factor := row.promised_factor)]:
            far.barh(line, max(factors) - 1, 0.4, left=1, color=colour, alpha=0.25)
            words = f"{max(factors):.3g}" + (" in the mean" if own[0].randomized else "")
            end = max(*factors, *found)
            far.annotate(
                words, (end, line), (6, 0), textcoords="offset points", va="center", size=8
            )
        widest = max(widest, *factors, *found)
    near.set_yticks(range(len(methods)), [plain(label, 32) for label in methods])
    near.set_ylim(len(methods) - 0.5, -0.5)
    _stretched_near_one(near, [row.ratio or 1.0 for row in rated])
    far.set_xlim(min(1.0, *(row.ratio or 1.0 for row in rated)) / widest**0.04, widest**1.45)
    _logarithmic(far, "x")
    return figure


def integrality_gaps(rows: Sequence[Row]) -> Figure | None:
    """The optimum over the LP bound, for the instances that have both."""
    relaxed = [r for r in rows if r.method == "lp" and r.reference_is == "optimum" and r.ratio]
    if not (models := grouped(relaxed, _label)):
        return None
    figure, styles = new_figure(9, 3.2), _styles(rows)
    axes = chart(figure.subplots(), "instances, in order of their gap", "integrality gap")
    for label, own in models.items():
        gaps = {row.instance: max(1.0, 1 / (row.ratio or 1.0)) for row in own}
        widest = max(gaps, key=lambda name: gaps[name])
        where = f", on {widest}" if gaps[widest] > 1 + 1e-6 else ""
        words = plain(f"{label}: at most {gaps[widest]:.4f}{where}", 80)
        heights = sorted(round(gap, 6) for gap in gaps.values())
        axes.plot(range(1, len(gaps) + 1), heights, **styles[label], ms=4, lw=0.8, label=words)
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_ylim(bottom=1 - 0.05 * (axes.get_ylim()[1] - 1))
    axes.legend(frameon=False, fontsize=9, loc="upper left")
    return figure


def times(rows: Sequence[Row]) -> Figure | None:
    """Seconds against the size of the data. A hollow mark is a run that a limit ended."""
    timed = [
        r
        for r in rows
        if r.size and r.seconds is not None and (r.status == "timeout" or not r.failed)
    ]
    if not (methods := grouped(timed, _label)):
        return None
    figure, styles = new_figure(9, 4), _styles(rows)
    axes = chart(figure.subplots(), "numbers and labels in the instance", "seconds", grid="both")
    for label, own in methods.items():
        colour, marker = styles[label]["color"], styles[label]["marker"]
        axes.plot([], [], color=colour, marker=marker, ls="", label=plain(label, 32))
        faces = ["w" if (r.seconds or 0) >= (r.time_limit or math.inf) else colour for r in own]
        seconds = [max(row.seconds or 0.0, _QUICKEST) for row in own]
        sizes = [row.size for row in own]
        axes.scatter(
            sizes, seconds, 24, marker=marker, facecolors=faces, edgecolors=colour, alpha=0.75
        )
    _logarithmic(axes, "x")
    _logarithmic(axes, "y")
    figure.legend(frameon=False, fontsize=9, loc="outside right upper")
    return figure


def profiles(rows: Sequence[Row]) -> Figure | None:
    """Dolan and Moré's performance profiles, of the value and of the time to the best value."""
    planners = {row.label for row in rows if row.value is not None}
    if len(planners) < 2:
        return None
    runs = [row for row in rows if row.label in planners]
    figure, styles = new_figure(9, 3.8), _styles(rows)
    by_value, by_time = figure.subplots(1, 2, sharey=True)
    chart(by_value, "factor from the best method's value", "share of instances", "Value")
    chart(
        by_time, "factor from the quickest such method", title="Time, where the value is the best"
    )
    value_factors, time_factors = performance_factors(runs)
    for axes, factors in ((by_value, value_factors), (by_time, time_factors)):
        end = max(x for own in factors.values() for x in [1.01, *own] if x < math.inf) ** 1.06
        for label, own in factors.items():
            steps = sorted(x for x in own if x < math.inf)
            shares = np.arange(len(steps) + 1) / len(own)
            style = styles[label] | {"marker": "", "label": plain(label, 32)}
            axes.step([1, *steps, end], [*shares, shares[-1]], where="post", **style)
        if axes is by_value:
            _stretched_near_one(axes, [end])
        else:
            axes.set_xlim(1 / end**0.02, end)
            _logarithmic(axes, "x")
    by_value.set_ylim(-0.02, 1.03)
    by_value.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(
        *by_value.get_legend_handles_labels(), frameon=False, fontsize=9, loc="outside right upper"
    )
    return figure


def performance_factors(
    rows: Sequence[Row],
) -> tuple[dict[str, list[float]], dict[str, list[float]]]:
    """Return each method's factors from the best value and the best time, one for each instance.

    Seeds are averaged. A method without a plan, or for time without the best value, gets infinity.
    """
    by_value: dict[str, list[float]] = {label: [] for label in grouped(rows, _label)}
    by_time: dict[str, list[float]] = {label: [] for label in by_value}
    for block in grouped(rows, lambda row: row.instance).values():
        methods = grouped(block, _label)
        quality = _relative(methods, lambda row: row.ratio if row.value is not None else None)
        best = {label: own for label, own in methods.items() if quality[label] <= 1 + 1e-6}
        speed = _relative(best, lambda row: max(row.seconds or 0.0, _QUICKEST))
        for label in by_value if best else ():
            by_value[label].append(quality.get(label, math.inf))
            by_time[label].append(speed.get(label, math.inf))
    return (
        {label: own for label, own in by_value.items() if own},
        {label: own for label, own in by_time.items() if own},
    )


def _relative(
    methods: dict[str, list[Row]], measure: Callable[[Row], float | None]
) -> dict[str, float]:
    means = {
        label: fmean(measure(row) or math.inf for row in own) for label, own in methods.items()
    }
    least = min(means.values(), default=math.inf)
    return {label: mean / least if mean < math.inf else mean for label, mean in means.items()}


def _label(row: Row) -> str:
    return row.label or ""


def _styles(rows: Sequence[Row]) -> dict[str, dict[str, Any]]:
    """A method looks the same in every chart."""
    colours = [colour for colour in PALETTE if colour != BLACK]
    return {
        label: {
            "color": colours[n % len(colours)],
            "marker": _MARKERS[n % len(_MARKERS)],
            "linestyle": _DASHES[n % len(_DASHES)],
        }
        for n, label in enumerate(grouped(rows, _label))
    }


def _stretched_near_one(axes: Any, ratios: Sequence[float]) -> None:
    """Spread out ratios close to 1, so that one poor method does not flatten the others."""
    low, high = min(1.0, *ratios), max(1.001, *ratios)
    unit = 10.0 ** (math.floor(math.log10(min(high - 1, 1.0))) - 1) / 2
    axes.set_xscale(
        "function",
        functions=(lambda x: np.arcsinh((x - 1) / unit), lambda y: 1 + unit * np.sinh(y)),
    )
    steps = [step * 10.0**power for power in range(-4, 7) for step in (1, 3)[: 1 + (high < 12)]]
    ticks = [1.0, *(1 + step for step in steps if unit <= step <= high - 1)]
    axes.set_xticks(ticks, [f"{tick:.7g}" for tick in ticks])
    axes.set_xlim(low - unit / 3, 1 + (high - 1) * 1.15)


def _logarithmic(axes: Any, which: str) -> None:
    """A log scale with plain numbers, at enough ticks however narrow it is."""
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(
        LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5) if high > 8 * low else "all")
    )
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
