"""`mcsim examples`, `check` and `schema`."""

import json
import tomllib

import jsonschema
import pytest

import mcsim
from mcsim.cli.examples import copy_example
from mcsim.study.overrides import changed
from mcsim.study.schema import schema
from mcsim.study.sweep.sweep import stored_json
from tests.support import KU_SHELL, STUDIES

VALIDATOR = jsonschema.Draft7Validator(schema())


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.toml")), ids=lambda path: path.stem)
def test_each_example_comes_with_its_files_and_fits_the_schema(path, tmp_path):
    copy_example(path.stem, tmp_path, overwrite=False)
    assert stored_json(mcsim.load_study(tmp_path / path.name)) == stored_json(
        mcsim.load_study(path)
    )
    VALIDATOR.validate(tomllib.loads(path.read_text()))


@pytest.mark.parametrize(
    "change",
    [
        {"victim.frequency": 1},
        {"victim.station.latitude_deg": 91},
        {"victim.antenna.pattern": "S.9"},
        {"interferers.leo.shells[0].planes": None},
        {"criteria.long-term.percent": "20"},
    ],
)
def test_the_schema_catches_slips(change):
    assert not VALIDATOR.is_valid(changed(tomllib.loads(KU_SHELL.read_text()), change))


def test_the_commands(command, tmp_path):
    assert "ku-shell " in command("examples").stdout
    (tmp_path / "ku-shell.toml").write_text("mine")
    assert "exists" in command("examples", "ku-shell").stderr
    assert 'did you mean "ku-shell"' in command("examples", "kushell").stderr
    assert command("check", "ku-shell.toml").returncode == 2
    assert (
        "valid sharing study of 21 point(s)"
        in command("check", STUDIES / "sweep-avoidance.toml").stdout
    )
    jsonschema.Draft7Validator.check_schema(json.loads(command("schema").stdout))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
