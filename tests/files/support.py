"""Short cuts for the tests of file readers."""

import re

import numpy as np

from mcsim.files.notes import listening
from tests.support import DATA, run_file

# Studies whose files are in the forms of catalogues and filings. Most have a clean twin.
FORMS = DATA / "forms"


def remarks(read):
    """Call `read`, and return its value, what it said of its files, and what it warned of."""
    with listening() as heard:
        value = read()
    understood = "\n".join(each for notes in heard for each in notes.understood)
    return value, understood, "\n".join(each for notes in heard for each in notes.warnings)


def assert_like_twin(name, warning="", overrides=None):
    """The study has its clean twin's margins, and warns of its file only as `warning` matches."""
    found, clean = (
        run_file(FORMS / f"{name}.toml", overrides),
        run_file(FORMS / f"{name}-clean.toml"),
    )
    assert found.margin_db.shape == clean.margin_db.shape
    np.testing.assert_allclose(found.margin_db, clean.margin_db, rtol=0, atol=1e-6)
    on_files = "\n".join(re.findall(rf"^In {name}\..*", found.warnings.item(), re.MULTILINE))
    assert re.search(warning, on_files) if warning else not on_files, on_files
