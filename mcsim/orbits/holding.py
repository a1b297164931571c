"""Longest-hold tracking: keep a satellite while it is eligible, then take the longest-lasting."""

import heapq

import numpy as np

from mcsim.base.arrays import Ints


def passes(numbers: Ints, firsts: Ints, ends: Ints) -> Ints:
    """Join each satellite's adjoining spans of time steps into passes.

    Span i is of satellite `numbers[i]`, from step `firsts[i]` to just before `ends[i]`. Return rows
    of satellite, first step and end step, sorted by satellite and then by time.
    """
    order = np.lexsort((firsts, numbers))
    numbers, firsts, ends = numbers[order], firsts[order], ends[order]
    is_new = np.ones(len(order) + 1, dtype=bool)
    is_new[1:-1] = (numbers[1:] != numbers[:-1]) | (firsts[1:] != ends[:-1])
    return np.column_stack([numbers[is_new[:-1]], firsts[is_new[:-1]], ends[is_new[1:]]])


def holds(eligible_passes: Ints, antennas: int) -> Ints:
    """Return the parts of the passes during which one of a site's `antennas` tracks the satellite.

    A free antenna takes the untracked satellite whose pass ends last, and keeps it to that end. The
    passes and the result are both rows of satellite, first step and end step (exclusive).
    """
    waiting = sorted(eligible_passes.tolist(), key=lambda row: (row[1], row[0]), reverse=True)
    risen: list[tuple[int, int]] = []  # a heap, with the pass that ends last on top
    busy_until: list[int] = []
    held = []
    for now in np.unique(eligible_passes[:, 1:]).tolist():
        while waiting and waiting[-1][1] <= now:
            number, _, end = waiting.pop()
            heapq.heappush(risen, (-end, number))
        while busy_until and busy_until[0] <= now:
            heapq.heappop(busy_until)
        while len(busy_until) < antennas and risen and -risen[0][0] > now:
            minus_end, number = heapq.heappop(risen)
            heapq.heappush(busy_until, -minus_end)
            held.append((number, now, -minus_end))
    return np.array(held, dtype=np.int64).reshape(-1, 3)
