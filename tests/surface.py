"""What mcsim offers to a program: its names and arguments, keys, flags and result variables.

`python -m tests.surface` prints all that as JSON, which a release keeps in `data/`.
"""

import inspect
import json
from functools import cache
from importlib import import_module
from pathlib import Path

import typer.main
from pydantic import BaseModel

import mcsim
from mcsim.cli.commands import app
from mcsim.study.schema import schema
from tests.support import STUDIES

MODULES = ("", ".plots", ".testing", ".itu.sa1160", ".itu.bo1293", ".itu.m1315")
_FEW = {"run.samples": 2000, "run.precision_db": 3}
# A shipped study of each kind, with changes that make it quick.
QUICK = {
    "ku-shell": _FEW,
    "leo-a-uplink": _FEW,
    "elements": {"time": {"hours": 1, "event_i_over_n_db": [-10]}},
    "s1323-a1": {"run.samples": 2000},
    "s1323-b1": {"run.samples": 2000},
    "s1323-c1": {},
    "rlan-world": _FEW,
    "s1427-coupler": {"run.samples": 20},
    "telemetry": {},
    "sa1160-4": {},
    "bo1293-plan": _FEW,
    "m1315": _FEW,
    "showing": _FEW,
    "epfd-alpha": _FEW,
}


def names():
    """Each public name, with its arguments in order. One that has a default ends in "="."""
    found = {}
    for module in (import_module(f"mcsim{each}") for each in MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            is_table = isinstance(value, type) and issubclass(value, BaseModel | Exception)
            has_arguments = callable(value) and not is_table
            arguments = inspect.signature(value).parameters.values() if has_arguments else ()
            found[f"{module.__name__}.{name}"] = [
                each.name + "=" * (each.default is not each.empty) for each in arguments
            ]
    return found


def keys():
    """Each table that a study can hold, with each key's default, or "required"."""
    return {
        # Tables whose classes share a name are told apart by their module's last word.
        "_".join(name.split("__")[-2:]): {
            key: "required" if key in table.get("required", ()) else own.get("default")
            for key, own in table["properties"].items()
        }
        for name, table in schema()["$defs"].items()
        if "properties" in table
    }


def flags():
    commands = typer.main.get_command(app).commands
    return {name: [x for p in each.params for x in p.opts] for name, each in commands.items()}


@cache
def variables(path):
    """Each variable of a study's result, with its dimensions and unit."""
    result = mcsim.run(mcsim.load_study(path, QUICK[Path(path).stem]), jobs=1)
    return {
        str(name): f"{' '.join(each.dims)} [{each.attrs.get('units')}]"
        for name, each in result.variables.items()
    }


if __name__ == "__main__":
    each = {name: variables(STUDIES / f"{name}.toml") for name in QUICK}
    print(
        json.dumps(
            {"names": names(), "keys": keys(), "flags": flags(), "variables": each}, indent=1
        )
    )
