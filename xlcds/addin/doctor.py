"""Checks each link from a cell to Python, and says how to mend a broken one."""

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from xlcds.addin.install import Places, current_record, dll_names
from xlcds.errors import InputError
from xlcds.tables.archives import read_bytes, unzip

_REINSTALL = "close Excel and run: xlcds install"
_TRIAL_SECONDS = 120
_TRIAL = "from xlcds.addin.entry import call; print(call('CDS_DISCOUNT', 0, 'years', 1, 0)[0][0])"
_COM_TRIAL = "import pythoncom, xlwings.com_server"


@dataclass(frozen=True)
class Finding:
    link: str
    sound: bool
    found: str
    remedy: str = _REINSTALL


def examine(places: Places) -> Iterator[Finding]:
    try:
        whole = "xl/vbaProject.bin" in unzip(read_bytes(places.addin, "add-in"), "add-in")
        yield Finding("Add-in", whole, str(places.addin))
    except InputError as error:
        yield Finding("Add-in", False, error.problem.split(";")[0])
    try:
        built = json.loads(places.record.read_text(encoding="utf-8"))
        python = str(built["python"])
    except (OSError, ValueError, KeyError, TypeError):
        yield Finding("Install record", False, f"{places.record} is missing or damaged")
        return
    now = current_record()
    for package in ("xlcds", "xlwings"):
        found = f"built with {built.get(package)}, now {now[package]}"
        yield Finding(package, built.get(package) == now[package], found)
    same = built.get("functions") == now["functions"]
    yield Finding(
        "Functions", same, "the add-in has them all" if same else "the add-in's list is old"
    )
    yield Finding("Python", Path(python).is_file(), python)
    if Path(python).is_file():
        remedy = "install xlcds into that Python with pip; then " + _REINSTALL
        answer = _run(python, _TRIAL)
        yield Finding(
            "A trial call", answer == "1.0", f"a discount factor at 0% is {answer}", remedy
        )
    if sys.platform == "win32":
        for name in dll_names():
            yield Finding("DLL", (places.home / name).is_file(), str(places.home / name))
        problem = _run(python, _COM_TRIAL)
        remedy = "run: pip install --force-reinstall pywin32"
        yield Finding("COM server", not problem, problem or "pywin32 loads", remedy)


def _run(python: str, code: str) -> str:
    """The last line printed by Python, started as the add-in starts it."""
    try:
        done = subprocess.run(
            [python, "-P", "-E", "-c", code], capture_output=True, text=True, timeout=_TRIAL_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    return (done.stderr if done.returncode else done.stdout).strip().rpartition("\n")[2]
