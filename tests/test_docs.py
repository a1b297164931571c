import re
import runpy
from importlib import import_module
from types import SimpleNamespace

import pytest

import mcsim
from mcsim.base.described import descriptions
from mcsim.base.keys import Keys
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
EXAMPLES = [
    pytest.param(code, id=page.name)
    for page, text in TEXTS.items()
    for file, code in re.findall(r"(<!-- file: \S+ -->\s+)?```python\n(.*?)```", text, re.DOTALL)
    if not file  # rebuild_examples.py runs those
]
SCRIPT = SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "rebuild_keys.py")))


@pytest.mark.parametrize("code", EXAMPLES)
def test_each_python_example_runs_and_prints(code, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(code, {"__name__": "example"})
    assert capsys.readouterr().out


def test_links_lead_somewhere():
    for page, text in TEXTS.items():
        for target in re.findall(r"\]\(([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_public_name_and_key_is_in_the_manual():
    words = set(re.findall(r"\w+", " ".join(TEXTS.values())))
    for module in ("", ".plots", ".testing", ".itu.sa1160", ".itu.bo1293", ".itu.m1315"):
        own = import_module(f"mcsim{module}")
        for name in own.__all__:
            assert {name, *getattr(getattr(own, name), "model_fields", ())} <= words


def test_the_tables_of_keys_are_current():
    stale = [page.name for page, text in TEXTS.items() if SCRIPT.rebuilt(text) != text]
    assert not stale, f"Run `python docs/rebuild_keys.py` to update {', '.join(stale)}"


def test_every_key_of_every_public_class_is_in_a_table_of_keys():
    markers = [marker for text in TEXTS.values() for marker in SCRIPT.BLOCK.findall(text)]
    listed = {key.origin for marker in markers for key in SCRIPT.keys_of(marker)}
    missing = [
        f"{name}.{key}"
        for name in mcsim.__all__
        if isinstance(cls := getattr(mcsim, name), type) and issubclass(cls, Keys)
        for key in descriptions(cls)
        if SCRIPT.Key(cls, key).origin not in listed
    ]
    assert not missing, f"No <!-- keys: ... --> block in docs/ lists {', '.join(missing)}"


@pytest.mark.parametrize(
    ("marker", "names"),
    [
        ("Station", ["latitude_deg", "longitude_deg"]),
        ("Shell only planes phasing", ["planes", "phasing"]),
        ("LognormalFade without Fade model", ["median_db", "sigma", "percent"]),
        ("Victim.pointing", ["azimuth_deg", "elevation_deg"]),
        ("Fade Fade.power_control only shared range_db", ["shared", "power_control.range_db"]),
    ],
)
def test_a_marker_chooses_its_keys(marker, names):
    block = SCRIPT.rebuilt(f"<!-- keys: {marker} -->\n<!-- end keys -->")
    assert re.findall(r"^\| `(.+?)`", block, re.MULTILINE) == names


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("<!-- keys: Shell only plane -->\n<!-- end keys -->", "plane is not a key"),
        ("<!-- keys: Shell -->\nProse that must not be lost.\n<!-- end keys -->", "only a table"),
    ],
)
def test_a_faulty_block_is_refused(text, problem):
    with pytest.raises(ValueError, match=problem):
        SCRIPT.rebuilt(text)
