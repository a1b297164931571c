"""How a run is cut into chunks. Nothing here depends on the number of workers."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

# Chunks start small, so that an easy study stops early, and grow, so that overhead fades.
_SMALLEST, _LARGEST = 2**13, 2**18
_SMALLEST_S, _LARGEST_S, _TINIEST = 0.3, 2.0, 2**9
_CHUNKS_PER_DOUBLING = 16
_CHUNKS_PER_LOOK = 8
# Each look at the stopping rule is a chance to stop on a lucky estimate, so the number of samples
# grows by at least this share between looks.
_GROWTH_PER_LOOK = 0.25
_BLOCK = 2**16


@dataclass(frozen=True)
class Chunk:
    """One task's share of a run's samples. `seed` and `index` settle its random numbers."""

    seed: int
    index: int
    samples: int

    def stream(self, name: str) -> np.random.Generator:
        """Return a fresh generator for the source of randomness called `name`.

        Its numbers depend only on the seed, the chunk's index and that name, so adding a source to
        a study does not change the draws of the others.
        """
        label = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "little")
        return np.random.default_rng(
            np.random.SeedSequence(self.seed, spawn_key=(self.index, label))
        )

    def blocks(self) -> Iterator[int]:
        """Yield numbers of samples that add up to the chunk's, each small enough to fit memory."""
        for start in range(0, self.samples, _BLOCK):
            yield min(_BLOCK, self.samples - start)


def task_size(most: int, work_ns: float, seconds: float = _SMALLEST_S) -> int:
    """Return the power of two, up to `most`, of samples that take about `seconds` at `work_ns`."""
    return min(most, max(1 << int(seconds * 1e9 / max(work_ns, 1)).bit_length() - 1, _TINIEST))


def rounds(seed: int, most_samples: int, work_ns: float = 0.0) -> Iterator[list[Chunk]]:
    """Yield the chunks to sample between one look at the stopping rule and the next.

    The chunks of all the rounds add up to exactly `most_samples`. They are smaller if a sample's
    `work_ns` is long, which must be an estimate from the study, since a measured time would vary.
    """
    smallest, largest = task_size(_SMALLEST, work_ns), task_size(_LARGEST, work_ns, _LARGEST_S)
    index = planned = 0
    while planned < most_samples:
        target = math.ceil(planned * (1 + _GROWTH_PER_LOOK)) + 1
        chunks = []
        while planned < most_samples and (planned < target or index % _CHUNKS_PER_LOOK):
            size = min(smallest << min(index // _CHUNKS_PER_DOUBLING, 20), largest)
            chunks.append(Chunk(seed, index, min(size, most_samples - planned)))
            planned += chunks[-1].samples
            index += 1
        yield chunks
