"""Sets of latitudes and longitudes that are awkward to tile, each in its own way."""

import numpy as np

_rng = np.random.default_rng(0)
_sines = _rng.uniform([-1, -180], [1, 180], (400, 2))

PLACES = {
    "regional": _rng.uniform([20, -20], [50, 20], (400, 2)),
    "global": np.column_stack([np.degrees(np.arcsin(_sines[:, 0])), _sines[:, 1]]),
    "polar": np.vstack([[70, 0], [90, 0], [90, 77], _rng.uniform([65, -180], [90, 180], (400, 2))]),
    "date-line": np.vstack(
        [[0, 180], [0, -180], (_rng.uniform([65, 340], [115, 380], (400, 2)) % 360 - [90, 180])]
    ),
    # The middle of these is straight above the pole, where a ring of satellites lies level.
    "parallel": np.array([[20.0, longitude] for longitude in range(0, 360, 10)]),
    "antipodes": np.array([[0.0, 0], [0, 180], [90, 0], [-90, 0], [0, 90], [0, -90]]),
    "duplicates": np.tile([[40.0, -4], [40, 356], [10, 30]], (100, 1)),
}
