"""How far a value is from a bound, and how near counts as a proof."""

OPTIMALITY_GAP = 1e-6
"""The largest relative gap that counts as a proof."""


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """Return |value − bound| over the larger of the two in size, or None if either is unknown."""
    if value is None or bound is None:
        return None
    return 0.0 if value == bound else abs(value - bound) / max(abs(value), abs(bound))
