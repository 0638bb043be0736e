import json
import os
import re
import zipfile
from importlib import metadata

import pytest
from oletools.olevba import VBA_Parser
from pyvbaanalysis import ModuleInput, ModuleSymbolKind, analyze_project

from tests.support import xlcds
from xlcds.addin.build import module_sources
from xlcds.addin.install import Places, install, interpreter
from xlcds.errors import InputError
from xlcds.templates.catalogue import WORKBOOKS

SOURCES = module_sources("C:\\Python 3\\python.exe", "C:\\xlcds")


@pytest.fixture
def places(tmp_path):
    places = Places.at(tmp_path / "Zoë's add-ins")
    install(places, print)
    return places


def code_of(source):
    return [
        line for line in source.splitlines() if line.strip() and not line.startswith("Attribute")
    ]


def test_the_built_file_holds_our_sources_and_no_others(places):
    macros = VBA_Parser(str(places.addin)).extract_macros()
    built = {name.split(".")[0]: code_of(code) for _, _, name, code in macros if code_of(code)}
    ours = module_sources(interpreter(), str(places.home))
    assert built == {name: code_of(source) for name, source in ours.items()}
    assert f"xlwings64-{metadata.version('xlwings')}.dll" in "".join(built["Launcher"])


def test_the_ribbon_calls_what_exists(places):
    ribbon = zipfile.ZipFile(places.addin).read("customUI/customUI.xml").decode()
    actions = set(re.findall(r'onAction="Ribbon\.(\w+)"', ribbon))
    assert actions == set(re.findall(r"Public Sub (\w+)\(ByVal control", SOURCES["Ribbon"]))
    assert sorted(re.findall(r'tag="(\w+)"', ribbon)) == sorted(WORKBOOKS)
    assert all((places.home / "workbooks" / f"{name}.xlsx").is_file() for name in WORKBOOKS)


def test_the_vba_lints_clean():
    modules = [
        ModuleInput(
            name,
            ModuleSymbolKind.DOCUMENT if name == "ThisWorkbook" else ModuleSymbolKind.STANDARD,
            source,
        )
        for name, source in SOURCES.items()
    ]
    found = analyze_project(modules, host="excel")
    assert [
        (name, each.message)
        for name, notes in found.items()
        for each in notes
        if each.severity.name == "ERROR"
    ] == []
    assert max(len(line) for source in SOURCES.values() for line in source.splitlines()) < 1000


def test_the_lint_can_fail():
    source = "Option Explicit\nSub Broken()\n    undeclared = 1\nEnd Sub\n"
    found = analyze_project(
        [ModuleInput("Broken", ModuleSymbolKind.STANDARD, source)], host="excel"
    )
    assert [each.severity.name for each in found["Broken"]] == ["ERROR"]


def test_no_workbook_can_choose_what_runs():
    launching = SOURCES["Launcher"] + SOURCES["Settings"]
    code = "\n".join(line for line in launching.splitlines() if not line.startswith("'"))
    assert not re.search("Workbook|Sheet|Range|Environ|CurDir|Shell", code)
    assert '"""C:\\Python 3\\python.exe"" -P -E -m xlcds.addin.server $(CLSID)"' in code


def test_a_failed_upgrade_leaves_the_add_in(places, monkeypatch):
    before = places.addin.read_bytes()

    def locked(source, target):
        raise PermissionError

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(InputError, match="open in Excel"):
        install(places, print)
    assert places.addin.read_bytes() == before
    assert sorted(path.name for path in places.addin.parent.iterdir()) == [
        "xlcds-files",
        "xlcds.xlam",
    ]


def test_doctor_and_uninstall(places, monkeypatch):
    folder = places.addin.parent
    (folder / "numpy.py").write_text("raise SystemExit('imported a neighbouring file')")
    monkeypatch.setenv("PYTHONPATH", str(folder))
    monkeypatch.chdir(folder)
    assert xlcds("doctor", "--to", folder).status == 0
    record = json.loads(places.record.read_text())
    places.record.write_text(json.dumps(record | {"xlwings": "0.1", "python": "gone.exe"}))
    broken = xlcds("doctor", "--to", folder)
    assert broken.status == 1
    assert "BROKEN  xlwings: built with 0.1" in broken.text
    assert "BROKEN  Python: gone.exe" in broken.text
    assert xlcds("uninstall", "--to", folder).status == 0
    assert [path.name for path in folder.iterdir()] == ["numpy.py"]
    assert "run: xlcds install" in xlcds("doctor", "--to", folder).text
