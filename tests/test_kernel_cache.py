"""Compiled kernels on disk, as a new process finds them."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import xlcds

HEAD = "import numpy as np\nfrom xlcds.numerics import compiled\n"
SOURCES = {
    "constants": "SCALE = 2.0\nTABLE = np.array([1.0, 3.0])\nOFFSET = 100.0\n",
    "values": "from typing import NamedTuple\nclass Pair(NamedTuple):\n"
    "    a: float\n    b: float\n",
    "inner": "from trial.constants import SCALE, TABLE\n"
    "@compiled\ndef scaled(x):\n    return SCALE * x + TABLE[1]\n",
    "outer": "from trial import constants, inner\nfrom trial.values import Pair\n"
    "@compiled\ndef total(pair: Pair):\n    return inner.scaled(pair.a) + constants.OFFSET\n",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "trial"
    folder.mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(HEAD + source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # an edit may fall in the same second
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    return folder


def run_afresh():
    """The result after a new import, and whether the kernel came from disk."""
    importlib.invalidate_caches()
    try:
        outer = importlib.import_module("trial.outer")
        return outer.total(outer.Pair(a=10.0, b=20.0)), bool(outer.total.stats.cache_hits)
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] == "trial"]:
            del sys.modules[name]


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def kept(package):
    return sorted(path.name.partition("-")[0] for path in package.glob("__pycache__/*.nb?"))


@pytest.mark.parametrize(
    ("module", "old", "new", "expected"),
    [
        ("inner", "SCALE * x", "SCALE * x * x", 303),
        ("constants", "2.0", "5.0", 153),
        ("constants", "3.0]", "4.0]", 124),
        ("constants", "100.0", "200.0", 223),
    ],
)
def test_no_kernel_outlives_a_change_to_what_it_uses(package, module, old, new, expected):
    assert run_afresh() == (123, False)
    assert run_afresh() == (123, True)
    files = kept(package)
    edit(package / f"{module}.py", old, new)
    assert run_afresh() == (expected, False)
    assert kept(package) == files


def test_no_kernel_outlives_the_order_of_its_arguments_fields(package):
    assert run_afresh()[0] == 123
    edit(package / "values.py", "a: float\n    b: float", "b: float\n    a: float")
    assert run_afresh()[0] == 123


def test_files_of_kernels_and_modules_that_are_gone_are_removed(package):
    run_afresh()
    (package / "inner.py").rename(package / "middle.py")
    edit(package / "outer.py", "inner", "middle")
    (package / "__pycache__" / "outer.removed-12.py311.nbi").touch()
    run_afresh()
    assert set(kept(package)) == {"middle.scaled", "outer.total"}


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache folder cannot be moved")
def test_an_install_with_no_writable_folder_prices(tmp_path):
    """A file stands where each folder would be made, which stops even the administrator."""
    copy = tmp_path / "xlcds"
    shutil.copytree(Path(xlcds.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for marker in list(copy.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    blocked = str(copy / "__pycache__")
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked)
    code = (
        "from xlcds import udfs, warm_up; warm_up.compile_from_now(); "
        "print(udfs.CDS_RPV01('years', 5, [['time', 'survival'], [5, 1.0]], 0.0, 0.4))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | folders | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    assert float(done.stdout) == pytest.approx(5)
    assert not list(tmp_path.rglob("*.nbi"))
