"""Turn a figure into SVG that can stand inside a page."""

import hashlib
import io
import re
from html import escape
from xml.etree import ElementTree

import matplotlib as mpl
from matplotlib.collections import Collection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from mcsim.report.axes import WIDTH_IN
from mcsim.report.lettering import any_script
from mcsim.report.page.markup import Html

_MOST_PATHS, _MOST_VERTICES, _DPI = 600, 8000, 200
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_REFERENCE = re.compile(r"^#(.+)$|url\(#(.+?)\)")
_FINE_DIGITS = re.compile(r"(\.\d\d)\d+")


def inline_svg(figure: Figure, name: str, styles: dict[str, str]) -> Html:
    """Return a figure as an `svg` element. Its text stays text, and dense parts become images.

    The ids within it start with `name`. A page's security policy forbids styles on elements, so
    each becomes a class, whose rule is added to `styles`.
    """
    for each in figure.findobj(Collection):
        each.set_rasterized(_is_dense(each))
    text = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "none", "svg.image_inline": True}), any_script():
        figure.savefig(text, format="svg", dpi=_DPI)
    root = ElementTree.fromstring(_NOT_XML.sub("\ufffd", text.getvalue()))
    share = min(figure.get_figwidth() / WIDTH_IN, 1)
    root.attrib = {"viewBox": root.attrib["viewBox"], "width": f"{share:.0%}", "role": "img"}
    root.set("aria-labelledby", f"{name}-caption")
    # Matplotlib's ids differ from run to run, and the same result must give the same page.
    ids: dict[str, str] = {}
    for element in root.iter():
        for key, value in element.items():
            if found := _REFERENCE.search(value):
                old = found[1] or found[2]
                element.set(key, value.replace(old, ids.setdefault(old, f"{name}-{len(ids)}")))
    return Html(_written(root, ids, styles))


def _is_dense(drawn: Collection) -> bool:
    """Whether a collection would be large as vectors, or show seams between its cells."""
    if isinstance(drawn, QuadMesh) or (isinstance(drawn, ContourSet) and drawn.filled):
        return True
    paths = drawn.get_paths()
    return len(paths) > _MOST_PATHS or sum(map(len, paths)) > _MOST_VERTICES


def _written(element: ElementTree.Element, ids: dict[str, str], styles: dict[str, str]) -> str:
    """Return an element as markup, without namespaces, metadata, or groups that do nothing."""
    if (name := element.tag.rpartition("}")[2]) in ("metadata", "style"):
        return ""
    own = {key.rpartition("}")[2]: value for key, value in element.items()}
    if (old := own.pop("id", "")) in ids:
        own["id"] = ids[old]
    if style := own.pop("style", ""):
        own["class"] = f"s{hashlib.sha256(style.encode()).hexdigest()[:8]}"
        styles[own["class"]] = style.replace("<", "")
    if "d" in own:
        own["d"] = _FINE_DIGITS.sub(r"\1", " ".join(own["d"].split()))
    inner = escape(element.text or "") if name in ("text", "tspan") else ""
    inner += "".join(_written(child, ids, styles) for child in element)
    if name == "g" and not own:
        return inner
    attributes = "".join(f' {key}="{escape(value)}"' for key, value in own.items())
    return f"<{name}{attributes}>{inner}</{name}>"
