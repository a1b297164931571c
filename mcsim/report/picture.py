"""A figure as a file's content, which says which study it shows."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
_FINGERPRINT_KEY = "mcsim study"


def picture(figure: "Figure", fingerprint: str, form: str = "png", dpi: int = 120) -> bytes:
    content = io.BytesIO()
    metadata = {_FINGERPRINT_KEY if form == "png" else "Title": fingerprint}
    with warnings.catch_warnings():
        # A title in a script that the font lacks shows as boxes, which is warning enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=form, dpi=dpi, metadata=metadata)
    return content.getvalue()


def png_fingerprint(path: Path) -> str | None:
    from PIL import Image

    try:
        with Image.open(path) as image:
            return image.info.get(_FINGERPRINT_KEY)
    except OSError:
        return None
