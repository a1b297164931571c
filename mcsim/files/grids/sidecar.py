"""Read the .aux.xml file in which GDAL keeps what a format such as ESRI ASCII has no place for."""

from pathlib import Path

from mcsim.base.errors import StudyError
from mcsim.files.documents import parse_xml
from mcsim.files.notes import Notes
from mcsim.files.text import read_text

_BAND_TAGS = {
    "Scale": "scale_factor",
    "Offset": "add_offset",
    "UnitType": "units",
    "Description": "long_name",
}


def sidecar_attributes(grid: Path, notes: Notes) -> dict[str, str]:
    """Return the first band's attributes, by CF's names, and its frame as `crs`; or nothing."""
    if not (path := grid.with_name(f"{grid.name}.aux.xml")).is_file():
        return {}
    text = read_text(path)
    try:
        root = parse_xml(text)
    except StudyError as error:
        raise StudyError(f"has {path.name} beside it, which {error.problem}") from None
    found = {"crs": root.findtext("SRS")}
    if (band := root.find("PAMRasterBand")) is not None:
        # GDAL applies a band's own scale and offset, and never those among its metadata.
        items = {each.get("key", ""): each.text for each in band.findall("Metadata/MDI")}
        found |= {key.upper(): each for key, each in items.items()}
        found |= {key: band.findtext(tag) for tag, key in _BAND_TAGS.items()}
    notes.say(f"any scale, offset and units are taken from {path.name}")
    return {key: each for key, each in found.items() if each}
