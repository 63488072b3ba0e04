"""Looking for sets that show a callable not to be monotone and submodular."""

import itertools
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from stochnet.core.errors import InputError, listing

Oracle = Callable[[frozenset[Hashable]], float]

_EXHAUSTIVE_UP_TO = 7
_TRIALS = 60
_ROUNDING = 1e-9


def spot_check(h: Oracle, labels: Sequence[Hashable]) -> None:
    """Refuse `h` if a fixed sample of sets, or with few labels any set, shows a fault."""
    if (empty := h(frozenset())) != 0:
        raise InputError(f"a set function must be 0 on the empty set, not {empty:g}")
    n = len(labels)
    if n <= _EXHAUSTIVE_UP_TO:
        for size in range(n):
            for smaller in itertools.combinations(labels, size):
                outside = [label for label in labels if label not in smaller]
                for extra, new in itertools.permutations(outside, 2):
                    _compare(h, smaller, [*smaller, extra], new)
        return
    rng = np.random.default_rng(0)
    for trial in range(_TRIALS):
        new, *others = (labels[i] for i in rng.permutation(n).tolist())
        # Many functions level off early, so half of the sizes are drawn on a log scale.
        size = n - 1 if trial == 0 else int(rng.integers(1, n) if trial % 2 else n ** rng.random())
        fewer = size - 1 if trial % 3 == 0 else int(rng.integers(size))
        _compare(h, others[:fewer], others[:size], new)


def check_chain(h: Oracle, listed: Sequence[Hashable], values: Sequence[float]) -> None:
    """Refuse `h` if its `values` on the prefixes of `listed` show a fault."""
    for k, new in enumerate(listed):
        gain = values[k + 1] - values[k]
        if gain < 0 or gain > h(frozenset([new])):
            _compare(h, [], listed[:k], new)


def _compare(
    h: Oracle, smaller: Sequence[Hashable], larger: Sequence[Hashable], new: Hashable
) -> None:
    sets = [smaller, [*smaller, new], larger, [*larger, new]]
    values = [h(frozenset(members)) for members in sets]
    slack = _ROUNDING * max(values)
    for a, b in ((0, 1), (2, 3), (0, 2)):
        if values[b] < values[a] - slack:
            raise InputError(
                f"the set function is not monotone: it is {values[a]:.12g} on {_shown(sets[a])}, "
                f"but {values[b]:.12g} on the larger set {_shown(sets[b])}"
            )
    early, late = values[1] - values[0], values[3] - values[2]
    if late > early + slack:
        raise InputError(
            f"the set function is not submodular: {new!r} adds {early:.12g} to "
            f"{_shown(smaller)}, but {late:.12g} to the larger set {_shown(larger)}"
        )


def _shown(members: Sequence[Hashable]) -> str:
    return "{" + listing(members, most=200) + "}"
