"""A result as one HTML page that needs no other file."""

import base64
import hashlib
import json
import re
from importlib.resources import files
from pathlib import Path

import matplotlib.style
import xarray as xr

from mcsim.report.page.figures import Album
from mcsim.report.page.finding import finding
from mcsim.report.page.focus import focus_of
from mcsim.report.page.markup import Html, joined, tag
from mcsim.report.page.sections import sections

_FINGERPRINT = re.compile(rb'<meta name="mcsim-study" content="(\w+)">')
_SURROGATE = re.compile("[\ud800-\udfff]")


def page(result: xr.Dataset, file_name: str = "") -> str:
    """Return a result as HTML. `file_name` is that of its file, for the commands that repeat it."""
    title = result.attrs["title"] or f"An untitled {result.attrs['kind']} study"
    focus, album = focus_of(result), Album()
    # A user's own settings of matplotlib, such as a dark theme, would not suit the page.
    with matplotlib.style.context("default"):
        found = sections(result, focus, file_name, album)
    version, fingerprint = (
        json.loads(result.attrs["versions"])["mcsim"],
        result.attrs["study_sha256"],
    )
    origin = f"Interference study {fingerprint[:12]}, computed by mcsim {version}"
    contents = (tag("li", tag("a", each.heading, href=f"#{each.anchor}")) for each in found)
    body = [
        tag("header", tag("p", origin), tag("h1", title)),
        finding(result, focus),
        tag("nav", tag("ol", *contents), aria_label="Contents"),
        *(
            tag("section", tag("h2", heading), joined(content, "\n"), id=anchor, class_="numbered")
            for anchor, heading, content in found
        ),
    ]
    style = _shipped("page.css") + "".join(f".{k}{{{rule}}}\n" for k, rule in album.styles.items())
    script = _shipped("tables.js") + _shipped("curves.js")
    policy = (
        f"default-src 'none'; img-src data:; style-src {_hash(style)}; "
        f"script-src {_hash(script)}; base-uri 'none'; form-action 'none'"
    )
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        f'<meta name="mcsim-study" content="{joined([fingerprint])}">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", title),
        tag("style", Html(style)),
        tag("main", joined(body, "\n")),
        tag("script", Html(script)),
        "</html>\n",
    ]
    # A file's name need not be valid Unicode, but the page must be.
    return _SURROGATE.sub("\ufffd", "\n".join(parts))


def page_fingerprint(path: Path) -> str | None:
    """Return the fingerprint of the study that a page is of, or None if mcsim did not write it."""
    try:
        with path.open("rb") as file:
            found = _FINGERPRINT.search(file.read(400))
    except OSError:
        return None
    return found[1].decode() if found else None


def _shipped(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    """Return the source by which a Content-Security-Policy allows exactly this style or script."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
