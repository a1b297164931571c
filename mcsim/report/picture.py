"""A result's plot as a PNG that says which study it shows."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.report.kinds import reporter

if TYPE_CHECKING:
    import xarray as xr

_FINGERPRINT_KEY = "mcsim study"


def png(result: "xr.Dataset") -> bytes:
    content = io.BytesIO()
    metadata = {_FINGERPRINT_KEY: result.attrs["study_sha256"]}
    with warnings.catch_warnings():
        # A title in a script that the font lacks shows as boxes, which is warning enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        reporter(result).figure(result).savefig(content, format="png", dpi=120, metadata=metadata)
    return content.getvalue()


def png_fingerprint(path: Path) -> str | None:
    from PIL import Image

    try:
        with Image.open(path) as image:
            return image.info.get(_FINGERPRINT_KEY)
    except OSError:
        return None
