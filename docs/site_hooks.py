"""What MkDocs needs to build the site from pages that also read well in the repository."""

import json
import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
# A search for a key should lead to its description before the studies that use it.
SEARCH_WEIGHTS = {"reference/keys/": 8, "studies/": 0.05, "tests/": 0.05, "results/": 0.2}
# Browsers refuse a worker's script from a folder, but accept the same text as a blob.
WORKER = """\
if (location.protocol === "file:") {
  const script = URL.createObjectURL(new Blob([%s]));
  window.Worker = class extends Worker { constructor() { super(script); } };
}
"""


def on_files(files, config):
    """Add the files outside docs/ that pages link to, such as the gallery and the studies."""
    pages = list(files.documentation_pages())
    while pages:
        page = pages.pop()
        for link in LINK.findall(page.content_string):
            path = _target(page, link)
            if not (ROOT / path).is_file() or files.get_file_from_path(_in_site(path)):
                continue
            if path.endswith(".toml"):  # as a page, since a browser would only download it
                text = (ROOT / path).read_text(encoding="utf-8")
                source = {"content": f"# {Path(path).name}\n\n```toml\n{text}```\n"}
            else:
                source = {"abs_src_path": str(ROOT / path)}
            files.append(added := File.generated(config, _in_site(path), **source))
            if path.endswith(".md"):
                pages.append(added)


def on_page_markdown(markdown, page, **_):
    """Turn each link within the repository into one within the site, and weight the page."""
    for start, weight in SEARCH_WEIGHTS.items():
        if page.file.src_uri.startswith(start):
            page.meta["search"] = {"boost": weight}
    folder = posixpath.dirname(page.file.src_uri) or "."
    return LINK.sub(
        lambda link: posixpath.relpath(_in_site(_target(page.file, link[0])), folder), markdown
    )


def on_post_build(config):
    """Let the search work when the site is opened from a folder."""
    assets = Path(config.site_dir, "assets")
    (script,) = assets.glob("javascripts/workers/search.*.js")
    shim = WORKER % json.dumps(script.read_text(encoding="utf-8"))
    (assets / "iframe-worker.js").write_text(shim, encoding="utf-8")


def _target(page, link):
    """Return the path, from the repository's root, of the file that a page's link names."""
    source = posixpath.join("docs" * (ROOT / "docs" / page.src_uri).exists(), page.src_uri)
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))


def _in_site(path):
    return path.removeprefix("docs/") + ".md" * path.endswith(".toml")
