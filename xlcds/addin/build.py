"""Builds xlcds.xlam: xlwings' empty ribbon add-in, with all its code replaced by ours."""

import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from pyopenvba import ExcelFile

from xlcds.addin.wrappers import generated_sources, settings_module
from xlcds.resources import bundled

_RIBBON = "customUI/customUI.xml"


def launch_command(python: str) -> str:
    """-P keeps the current folder off sys.path, and -E ignores PYTHONPATH and its kin."""
    return f'"{python}" -P -E -m xlcds.addin.server $(CLSID)'


def module_sources(python: str, home: str) -> dict[str, str]:
    """Every VBA module of the add-in, by name."""
    files = [path for path in sorted(bundled("vba").iterdir()) if path.suffix in (".bas", ".cls")]
    sources = {path.name: path.read_text(encoding="ascii") for path in files} | generated_sources()
    modules = {Path(name).stem: source for name, source in sources.items()}
    version = metadata.version("xlwings")
    modules["Launcher"] = modules["Launcher"].replace("XLWINGS_VERSION", version)
    return modules | {"Settings": settings_module(launch_command(python), home)}


def build_addin(target: Path, python: str, home: str) -> None:
    blank = metadata.distribution("xlwings").locate_file("xlwings/quickstart_addin_ribbon.xlam")
    with tempfile.TemporaryDirectory() as folder:
        coded = Path(folder) / target.name
        with ExcelFile(Path(str(blank))) as addin:
            project = addin.vba_project()
            # The stock module takes its settings from the active workbook, so none of it stays.
            for name in ("xlwings", "Dictionary", "RibbonMyAddin"):
                project.delete_module(name)
            for name, source in module_sources(python, home).items():
                text = source.replace("\n", "\r\n")
                if name == "ThisWorkbook":
                    addin.set_module(name, text)
                else:
                    project.add_module(name, text)
            addin.save(coded)
        ribbon = (bundled("vba") / "customUI.xml").read_bytes()
        with (
            zipfile.ZipFile(coded) as old,
            zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new,
        ):
            for name in old.namelist():
                new.writestr(name, ribbon if name == _RIBBON else old.read(name))
