"""Kernels give today's numbers, whatever state their disk cache is in."""

import importlib
import os
import random
import subprocess
import sys
import tempfile

import numba
import pytest

from tests.support import STUDIES, run_file

INNER = """
from typing import NamedTuple
import numpy as np
from mcsim.base.compiled import compiled

SCALE, OFFSET, TABLE, UNUSED = 2.0, 100.0, np.array([1000.0]), 7

class Pair(NamedTuple):
    first: float; second: float

@compiled
def scaled(x, extra=0.0):
    return SCALE * x + extra
"""
OUTER = """
import inner
from inner import TABLE, scaled
from mcsim.base.compiled import compiled

@compiled
def total(pair):
    return scaled(pair.first) + inner.OFFSET + TABLE[0]

@compiled
def double(x):
    return 2 * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Import the two modules afresh, as a new process would, and return the outer one."""
    (tmp_path / "inner.py").write_text(INNER)
    (tmp_path / "outer.py").write_text(OUTER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def imported():
        for name in ("inner", "outer"):
            sys.modules.pop(name, None)
        return importlib.import_module("outer")

    yield imported
    del sys.modules["inner"], sys.modules["outer"]


def called(kernel, argument):
    """The kernel's value, and whether its code came from the disk."""
    return kernel(argument), bool(kernel.stats.cache_hits)


def total(outer):
    return called(outer.total, outer.inner.Pair(first=3.0, second=5.0))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("SCALE * x", "SCALE + x", 1105),
        ("= 2.0,", "= 4.0,", 1112),
        ("100.0,", "200.0,", 1206),
        ("[1000.0]", "[3000.0]", 3106),
        ("extra=0.0", "extra=0.5", 1106.5),
        ("first: float; second: float", "second: float; first: float", 1106),
    ],
)
def test_a_change_in_another_file_reaches_the_kernel(start, tmp_path, old, new, expected):
    assert total(start()) == (1106, False)
    edit(tmp_path / "inner.py", old, new)
    assert total(start()) == (expected, False)
    assert total(start()) == (expected, True)


def test_an_unrelated_change_compiles_nothing(start, tmp_path):
    total(start())
    edit(tmp_path / "inner.py", ", 7\n", ", 8\n# A remark.\n")
    assert total(start()) == (1106, True)


def flipped(content):
    """One bit in the machine code, which leaves the pickle around it sound."""
    place = content.find(b"ELF") + 80
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: random.Random(1).randbytes(len(content)),
        flipped,
    ],
    ids=["empty", "cut", "garbage", "flipped"],
)
def test_a_damaged_file_is_replaced(start, tmp_path, suffix, damage):
    start().double(2.0)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert start().double(2.0) == 4
    assert path.read_bytes() != b""
    assert called(start().double, 2.0) == (4, True)


def test_code_for_other_argument_types_is_not_taken(start, tmp_path):
    """Two processes that compile at once can both write to the first file."""
    kernel = start().double
    assert (kernel(2), kernel(2.25)) == (4, 4.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert called(start().double, 2.25) == (4.5, False)


def test_a_failed_write_does_not_bring_older_code_back(start, tmp_path):
    resource = pytest.importorskip("resource")
    start().double(2.0)
    edit(tmp_path / "outer.py", "2 * x", "30 * x")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, usual[1]))  # room for the index alone
    try:
        found = start().double(2.0)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert found == 60
    assert called(start().double, 2.0) == (60, False)


def test_with_no_folder_to_write_in_a_kernel_still_runs(start, tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # numba's test of a folder
    assert called(start().double, 2.0) == (4, False)
    assert not list(tmp_path.rglob("*.nbi"))


def test_another_process_finds_the_shipped_kernels_on_the_disk():
    """The checksum must not depend on an address, or on the order of a set."""
    script = f"""
import mcsim
from mcsim.base.compiled import on_first_compiling
on_first_compiling(lambda: print("compiled"))
mcsim.run(mcsim.load_study({str(STUDIES / "bo1293-example.toml")!r}), jobs=1)
"""
    run_file(STUDIES / "bo1293-example.toml")
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == b""
