"""The shipped notebooks, and what mcsim shows in Jupyter, in a real kernel."""

import json
import os
import re

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from mcsim.cli.examples import copy_example, list_examples
from tests.support import ROOT

# What each notebook's text relies on its output to say.
FINDINGS = {
    "own-model": ["Caught:\nfade: gives levels that rise", "No fault was found.", "within 0.05 dB"],
    "sweep": ["0.6 m passes at 5.0 degrees", "1.2 m passes at 5.0 degrees"],
    "two-methods": ["They agree on 4 of 4", "-inf", "which is conservative by"],
}
FIRST = {
    "figure": """
import mcsim, mcsim.plots
study = mcsim.SharingStudy(
    interferers={"a": mcsim.LognormalInterferer(median_i_over_n_db=-20, sigma_db=2)},
    criteria={"b": mcsim.Level(i_over_n_db=-10, percent=1)},
)
mcsim.plots.figure(mcsim.run(study))""",
    "progress": "mcsim.run(study, sweep={'run.seed': [1, 2]}, progress=True);",
}


class Recording(NotebookClient):
    """A client that also keeps the displays that later ones replace."""

    def process_message(self, msg, cell, cell_index):
        if msg["msg_type"] == "update_display_data":
            cell.metadata.setdefault("updates", []).append(msg["content"]["data"])
        return super().process_message(msg, cell, cell_index)


def printed(cells):
    outputs = [each for cell in cells for each in cell.get("outputs", ())]
    return "".join(each.get("text") or each.data.get("text/plain", "") for each in outputs)


def test_each_notebook_runs_in_an_empty_folder(tmp_path):
    """They share one kernel, to save its start, but no variables. Any error fails the test."""
    first = {name: new_code_cell(source) for name, source in FIRST.items()}
    cells, spans = list(first.values()), {}
    for name in FINDINGS:
        copy_example(name, tmp_path, overwrite=False)
        own = nbformat.read(tmp_path / f"{name}.ipynb", 4).cells
        spans[name] = slice(len(cells) + 1, len(cells) + 1 + len(own))
        code = [each.source if each.cell_type == "code" else "" for each in own]
        cells += map(new_code_cell, ["%reset -f", *code])
    client = Recording(new_notebook(cells=cells), resources={"metadata": {"path": tmp_path}})
    # The other tests need the other cores.
    cells = client.execute(env=os.environ | {"LOKY_MAX_CPU_COUNT": "1"}).cells

    for name, findings in FINDINGS.items():
        text = printed(cells[spans[name]])
        assert all(each in text for each in findings), text
        assert "Warning" not in text
    assert "short-term" in (tmp_path / "avoidance.html").read_text(encoding="utf-8")

    figure, progress = cells[:2]
    (drawn,) = figure.outputs
    assert "image/png" in drawn.data
    assert progress.metadata.updates[0]["text/html"].startswith("<progress")
    assert re.fullmatch(r"Finished in \d+ s\.", progress.outputs[0].data["text/plain"])


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_each_notebook_is_listed_and_stored_with_its_output(path, capsys):
    text = path.read_text(encoding="utf-8")
    notebook = nbformat.reads(text, 4)
    nbformat.validate(notebook)
    assert all(each in printed(notebook.cells) for each in FINDINGS[path.stem])
    assert len(text) < 200_000
    assert not re.search(r"\.py\b|site-packages|Traceback", json.dumps(notebook.cells))
    list_examples()
    assert re.search(f"{path.name} +{re.escape(notebook.metadata.title)}", capsys.readouterr().out)
