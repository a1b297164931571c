"""The itur package, held to known editions of the Recommendations and to one thread at a time."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mcsim.base.hushed import hushed

# The edition of each Recommendation of the P series that a P.618 fade draws on.
EDITIONS = {453: 13, 618: 13, 676: 12, 835: 6, 836: 6, 837: 7, 838: 3, 839: 4, 840: 7}
EDITIONS |= {1510: 1, 1511: 2}
# Each module of itur keeps its chosen edition, with the maps that it has loaded, under this name.
_MODEL = "__model"
# itur fills its maps on first use, without a lock of its own.
_LOCK = threading.RLock()
_PINNED: dict[int, Any] = {}


def edition_names() -> str:
    """Return the editions in use as text, such as "P.453-13, P.618-13", without importing itur."""
    return ", ".join(f"P.{number}-{edition}" for number, edition in EDITIONS.items())


@contextmanager
def pinned_itur() -> Iterator[Any]:
    """Yield the itur module set to `EDITIONS`, and afterwards restore the user's own editions.

    Other threads wait until the block ends. The warnings of itur are silenced, because `P618Fade`
    checks the ranges that they are about.
    """
    # Importing itur changes NumPy's error settings, and astropy takes over showing warnings.
    with _LOCK, np.errstate(all="ignore"), hushed("itur", "astropy", "pyproj"):
        show = warnings.showwarning
        import itur

        warnings.showwarning = show
        modules = {number: getattr(itur.models, f"itu{number}") for number in EDITIONS}
        chosen = {number: getattr(module, _MODEL) for number, module in modules.items()}
        try:
            for number, module in modules.items():
                _pin(number, module)
            yield itur
        finally:
            for number, module in modules.items():
                setattr(module, _MODEL, chosen[number])


def _pin(number: int, module: Any) -> None:
    """Set one module of itur to its edition in `EDITIONS`.

    The model object is kept between calls, because `change_version` would load its maps again.
    """
    if number not in _PINNED:
        if module.get_version() != EDITIONS[number]:
            module.change_version(EDITIONS[number])
        _PINNED[number] = getattr(module, _MODEL)
    setattr(module, _MODEL, _PINNED[number])
