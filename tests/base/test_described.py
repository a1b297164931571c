"""Every key explains itself, at the prompt, in the schema and to a type checker."""

import inspect
import pydoc
import runpy
import subprocess
import sys

import pytest

import mcsim
from mcsim.base.keys import Keys
from mcsim.study.schema import schema
from tests.support import DATA, ROOT

PUBLIC = [getattr(mcsim, name) for name in mcsim.__all__]
CLASSES = [each for each in PUBLIC if isinstance(each, type) and issubclass(each, Keys)]


def test_help_shows_every_key_with_its_description():
    for cls in CLASSES:
        shown = " ".join(pydoc.render_doc(cls, renderer=pydoc.plaintext).replace("|", "").split())
        parameters = inspect.signature(cls).parameters
        assert cls.__doc__.partition("Keys:")[0].strip(), cls
        for name, field in cls.model_fields.items():
            assert field.description, (cls, name)
            assert f"{name}: {field.description}".replace(" ", "") in shown.replace(" ", "")
            assert (parameters[name].default is inspect.Parameter.empty) == field.is_required()


def test_a_key_that_a_file_stands_for_is_in_the_signature_and_the_schema():
    assert "file" in inspect.signature(mcsim.TableFade).parameters
    assert "`degradation_db` and `percent`" in str(schema()["$defs"]["TableFade"]["properties"])


def test_the_schema_refers_to_the_element_sets_that_a_result_keeps():
    # pydantic lists a table that nothing refers to only while its owners are still unbuilt.
    choices = schema()["$defs"]["Constellation"]["properties"]["elements"]["anyOf"]
    assert {"$ref": "#/$defs/Elements"} in choices


def test_the_schema_describes_every_key_once():
    for name, table in schema()["$defs"].items():
        assert "Keys:" not in table.get("description", "")
        if name != "ElementSet":  # it comes from a file of orbital elements, and is never typed
            assert all(each.get("description") for each in table["properties"].values()), name


@pytest.mark.parametrize(
    ("cls", "key", "ending"),
    [
        (mcsim.Victim, "frequency_ghz", ". In GHz, from 0.03 to 1,000."),
        (mcsim.Level, "percent", ". In percent, above 0 and below 100."),
        (mcsim.Shell, "planes", ". At least 1."),
        (mcsim.Mask, "i_over_n_db", ". Up to 2,000 entries, in dB, from -300 to 300."),
        (mcsim.S672Antenna, "near_sidelobe_db", ". In dB, one of -20, -25 or -30."),
        (
            mcsim.Constellation,
            "min_elevation_deg",
            "satellite. In degrees, at least 0 and below 90.",
        ),
    ],
)
def test_the_unit_and_the_range_come_from_the_keys_name_and_type(cls, key, ending):
    assert cls.model_fields[key].description.endswith(ending)


def test_a_script_with_dictionaries_and_files_runs_and_passes_mypy():
    script = DATA / "typed_script.py"
    assert runpy.run_path(str(script))["latitude_deg"] == 40
    pytest.importorskip("mypy")
    words = [sys.executable, "-m", "mypy", str(script)]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
