import re
from importlib import import_module

import pytest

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


def test_the_tutorial_and_the_readme_print_what_they_show(command, tmp_path):
    def words(text):
        # Another processor may draw other last digits.
        return re.sub(r"(\d\.)\d+", r"\1", " ".join(text.split()))

    printed = ""
    tutorial = TEXTS[ROOT / "docs" / "tutorial.md"]
    for kind, block in re.findall(r"```(console|toml)\n(.*?)```", tutorial, re.DOTALL):
        if kind == "toml":
            with (tmp_path / "ku-shell.toml").open("a") as study:
                study.write(block)
        for line in block.splitlines() if kind == "console" else ():
            if line.startswith("$ mcsim "):
                done = command(*line.split()[2:])
                printed += done.stdout + done.stderr
            else:
                assert words(line) in words(done.stdout + done.stderr)
    (shown,) = re.findall(r"```text\n(.*?)```", TEXTS[ROOT / "README.md"], re.DOTALL)
    assert words(shown) in words(printed)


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
