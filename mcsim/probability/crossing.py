"""Where a rising function passes zero. Importing scipy.optimize would take longer than the job."""

from collections.abc import Callable


def crossing(rising: Callable[[float], float], low: float, high: float, within: float) -> float:
    """The function is at most zero at `low`, and above it at `high`. It may have steps."""
    under, over, side, widths = rising(low), rising(high), 0, [2 * (high - low)] * 3
    while (width := high - low) > within:
        # False position, with the end that stays halved (Illinois); halving where that is slow.
        share = under / (under - over) if width < widths[-3] / 2 and under else 0.5
        middle = min(max(low + share * width, low + within / 2), high - within / 2)
        if (value := rising(middle)) <= 0:
            low, under, over, side = middle, value, over / (1 + (side < 0)), -1
        else:
            high, over, under, side = middle, value, under / (1 + (side > 0)), 1
        widths.append(width)
    return (low + high) / 2
