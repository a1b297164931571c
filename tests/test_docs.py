import re

import pytest

import mcsim
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
EXAMPLES = [
    pytest.param(code, id=page.name)
    for page, text in TEXTS.items()
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL)
]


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
    for name in mcsim.__all__:
        assert {name, *getattr(getattr(mcsim, name), "model_fields", ())} <= words
