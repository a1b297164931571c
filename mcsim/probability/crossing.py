"""A root finder for rising functions. Importing scipy.optimize would take longer than the job."""

from collections.abc import Callable


def crossing(rising: Callable[[float], float], low: float, high: float, within: float) -> float:
    """Return the point between `low` and `high` where `rising` passes zero, to within `within`.

    The function must be at most zero at `low` and above zero at `high`. It may have steps.
    """
    under, over, side, widths = rising(low), rising(high), 0, [2 * (high - low)] * 3
    while (width := high - low) > within:
        # The Illinois variant of false position, with bisection where the bracket shrinks slowly.
        share = under / (under - over) if width < widths[-3] / 2 and under else 0.5
        middle = min(max(low + share * width, low + within / 2), high - within / 2)
        if (value := rising(middle)) <= 0:
            low, under, over, side = middle, value, over / (1 + (side < 0)), -1
        else:
            high, over, under, side = middle, value, under / (1 + (side > 0)), 1
        widths.append(width)
    return (low + high) / 2
