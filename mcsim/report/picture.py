"""Render figures as image files whose metadata says which study they show."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
_FINGERPRINT_KEY = "mcsim study"


def picture(figure: "Figure", fingerprint: str, form: str = "png", dpi: int = 150) -> bytes:
    """Return a figure as PNG, SVG or PDF bytes, with the study's `fingerprint` in the metadata."""
    from mcsim.report.lettering import any_script

    content = io.BytesIO()
    metadata = {_FINGERPRINT_KEY if form == "png" else "Title": fingerprint}
    with any_script():
        figure.savefig(content, format=form, dpi=dpi, metadata=metadata)
    return content.getvalue()


def png_fingerprint(path: Path) -> str | None:
    """Return the study's fingerprint that `picture` put in a PNG file, or None if it has none."""
    from PIL import Image

    try:
        with Image.open(path) as image:
            return image.info.get(_FINGERPRINT_KEY)
    except OSError:
        return None
