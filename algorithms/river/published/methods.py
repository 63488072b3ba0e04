"""The methods, their options, and what each may claim."""

from collections.abc import Sequence

import numpy as np

from stochnet.algorithms.river.published import bidirected, directed
from stochnet.algorithms.river.published.sweep import Sweep
from stochnet.algorithms.river.published.tables import Table, Z, added_up, at_the_sea
from stochnet.core.errors import InputError, UnsuitedError, unknown_name
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.river import BarrierRemoval

_EPSILON = 0.1
_SCALINGS = {"lemma4": directed.lemma4_steps, "lemma3": directed.lemma3_steps}


@method(BarrierRemoval, "dp")
def dp(problem: BarrierRemoval, run: Run) -> None:
    """The exact dynamic program over every value, or tuple, that a catchment can reach.

    Exponential in the worst case.

    It is from the two papers of Wu, Sheldon and Zilberstein (2014).
    """
    sweep = Sweep(problem, run)
    _conclude(sweep, _within(sweep, 0.0), 0.0)


@method(BarrierRemoval, "rdp")
def rdp(
    problem: BarrierRemoval,
    run: Run,
    epsilon: float | None = None,
    scaling: str | None = None,
    alpha: float | None = None,
    beta: float | None = None,
) -> None:
    """Rounded dynamic programming: at least 1 − ε of the optimum (Wu, Sheldon and Zilberstein).

    `epsilon` is 0.1 by default. With habitats of like size, the time is O(n²/ε²) for ``upstream``
    and O(n⁸/ε⁶) for ``connectivity``. For ``upstream``, `scaling` picks the steps of ``lemma4`` or
    ``lemma3``, `beta` multiplies them, and `alpha` replaces them by one amount of habitat.
    """
    if problem.objective != "upstream" and (scaling, alpha, beta) != (None, None, None):
        raise UnsuitedError(
            "scaling, alpha and beta are for the upstream objective; "
            "for coarser rounding of connectivity, use adaptive-rdp"
        )
    if alpha is not None and (epsilon, scaling, beta) != (None, None, None):
        raise InputError("alpha sets the rounding by itself; leave out epsilon, scaling and beta")
    if scaling is not None and (not isinstance(scaling, str) or scaling not in _SCALINGS):
        raise unknown_name("scaling", scaling, _SCALINGS)
    loss = _EPSILON if epsilon is None else checks.proper_fraction(epsilon, "epsilon")
    loss *= 1.0 if beta is None else _positive(beta, "beta")

    sweep = Sweep(problem, run)
    if alpha is not None:
        steps = directed.constant_steps(sweep, _positive(alpha, "alpha"))
        _conclude(sweep, added_up(sweep, directed.upstream_tables(sweep, steps)), None)
        run.note("no guarantee: none is proved for a constant alpha")
    else:
        _conclude(sweep, _within(sweep, loss, scaling), loss if loss < 1 else None)
        if loss >= 1:
            run.note("no guarantee: it needs beta × epsilon below 1")


@method(BarrierRemoval, "adaptive-rdp")
def adaptive_rdp(
    problem: BarrierRemoval, run: Run, levels: Sequence[int] | str = (50, 50, 150)
) -> None:
    """Rounded dynamic programming for connectivity, with so many `levels` of ν, μ and z a vertex.

    Linear in the barriers, quadratic in the tuples reached, and without a guarantee.

    It is from Wu, Sheldon and Zilberstein, Stochastic Network Design in Bidirected Trees (2014).
    """
    given: object = levels
    if isinstance(levels, str):
        given = [int(x) if x.strip().isdecimal() else x for x in levels.split(",")]
    counts = [checks.count(x, "a number of levels") for x in checks.items(given, "levels")]
    if len(counts) != 3:
        raise InputError(f"levels takes three numbers, for ν, μ and z, not {len(counts)}")
    if problem.objective != "connectivity":
        raise UnsuitedError("adaptive-rdp is for connectivity; for upstream habitat, use rdp")
    sweep = Sweep(problem, run)
    rivers = bidirected.connectivity_tables(sweep, bidirected.adaptive_grid(counts))
    _conclude(sweep, at_the_sea(sweep, rivers, 1 / counts[-1]), None)


def _within(sweep: Sweep, loss: float, scaling: str | None = None) -> Table:
    """Return a table that undervalues the optimum by at most the fraction `loss`.

    The sea has no habitat to scale by, and without rounding there a forest takes exponential
    time. So it gets a share of `loss`. Up to two rivers need none, as the last join is exact.
    """
    sea_loss = min(loss, _EPSILON) / 2 if np.count_nonzero(sweep.river.parent < 0) > 2 else 0.0
    if sweep.problem.objective == "upstream":
        steps = _SCALINGS[scaling or "lemma4"](sweep, loss - sea_loss)
        rivers = directed.upstream_tables(sweep, steps)
    else:
        rivers = bidirected.connectivity_tables(
            sweep, bidirected.proportional_grid(loss - sea_loss)
        )
    return at_the_sea(sweep, rivers, sea_loss)


def _conclude(sweep: Sweep, table: Table, loss: float | None) -> None:
    """Offer the best row. The optimum's own rounded value is no higher, which gives the bound."""
    best = int(np.argmax(table.rows[:, Z]))
    sweep.run.offer(sweep.plan(table.entry, best))
    if loss is not None:
        sweep.run.guarantee = 1 / (1 - loss)
        sweep.run.prove(sweep.weight * table.rows[best, Z] / (1 - loss))


def _positive(value: object, what: str) -> float:
    if (number := checks.real(value, what)) <= 0:
        raise InputError(f"{what} must be positive, but is {number:g}")
    return number
