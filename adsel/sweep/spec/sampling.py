"""Quasi-random search: a grid's points, ordered so that any first few are well spread."""

import itertools
import math
from collections.abc import Iterator, Mapping
from hashlib import sha256

import numpy as np

SAMPLE = "sample"
"""The key that asks for a part of a policy's grid, unless the policy has a setting of that name."""
_BITS = 30
_BATCH = 256
_DRAWS_A_POINT = 8


def spread(sizes: Mapping[str, int]) -> Iterator[dict[str, int]]:
    """Yield each point once, as a position on each axis. The order depends on `sizes` alone.

    It is Sobol's sequence, with a digital shift that each axis's name seeds. SciPy's own scrambling
    may change between its versions, and a sweep would then lose its runs.
    """
    from scipy.stats import qmc  # slow to load

    names = sorted(name for name in sizes if sizes[name] > 1)
    shape = [sizes[name] for name in names]
    shifts = [int.from_bytes(sha256(name.encode()).digest()[:4]) >> 32 - _BITS for name in names]

    def drawn() -> Iterator[tuple[int, ...]]:
        sobol = qmc.Sobol(len(names), scramble=False, bits=_BITS)
        while names and sobol.num_generated < _DRAWS_A_POINT * math.prod(shape):
            digits = (sobol.random(_BATCH) * 2**_BITS).astype(np.int64) ^ shifts
            yield from map(tuple, (digits * shape >> _BITS).tolist())

    seen = set()
    for point in itertools.chain(drawn(), itertools.product(*map(range, shape))):
        if point not in seen:
            seen.add(point)
            yield dict.fromkeys(sizes, 0) | dict(zip(names, point, strict=True))
