"""Puts the add-in in place for this user, with no admin rights, and takes it away again."""

import json
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from xlcds.addin.build import build_addin
from xlcds.errors import InputError
from xlcds.excel.manual import reference_html
from xlcds.excel.registry import registry
from xlcds.resources import bundled
from xlcds.tables.saving import replacing
from xlcds.version import __version__

RECORD_FORMAT = 1


@dataclass(frozen=True)
class Places:
    """The add-in, and the folder of what it uses. Excel would open anything else put in XLSTART."""

    addin: Path
    home: Path

    @staticmethod
    def at(folder: Path | None) -> "Places":
        if folder is not None:
            return Places(folder.resolve() / "xlcds.xlam", folder.resolve() / "xlcds-files")
        if "APPDATA" not in os.environ:
            raise InputError(
                "--to", "cell functions need Excel for Windows; elsewhere give a folder to build in"
            )
        roaming = Path(os.environ["APPDATA"])
        return Places(roaming / "Microsoft" / "Excel" / "XLSTART" / "xlcds.xlam", roaming / "xlcds")

    @property
    def record(self) -> Path:
        return self.home / "install.json"


def interpreter() -> str:
    """This Python. The DLL starts it with no console, by a call that knows only the code page."""
    path = sys.executable
    if sys.platform == "win32" and not path.isascii():
        import win32api

        return str(win32api.GetShortPathName(path))
    return path


def dll_names() -> list[str]:
    """Excel's bitness, not Python's, decides which is used."""
    return [f"xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (64, 32)]


def _find_dll(name: str) -> Path | None:
    """Wherever pip, pip --user or conda put it."""
    listed = [
        Path(str(each.locate())) for each in metadata.files("xlwings") or () if each.name == name
    ]
    usual = [Path(sys.prefix) / name, Path(sys.executable).parent / name]
    return next((path for path in listed + usual if path.is_file()), None)


def current_record() -> dict[str, object]:
    versions = {"xlcds": __version__, "xlwings": metadata.version("xlwings")}
    return {
        "format": RECORD_FORMAT,
        "python": interpreter(),
        "functions": list(registry()),
    } | versions


def install(places: Places, say: Callable[[str], None]) -> None:
    with replacing(places.addin, "add-in") as scratch:
        build_addin(scratch, interpreter(), str(places.home))
        (places.home / "workbooks").mkdir(parents=True, exist_ok=True)
        for name in dll_names():
            source = _find_dll(name)
            if source is None and sys.platform == "win32":
                raise InputError(
                    "xlwings", f"{name} is missing; run pip install --force-reinstall xlwings"
                )
            if source is not None and not (places.home / name).exists():  # a loaded DLL is locked
                shutil.copyfile(source, places.home / name)
        for template in bundled("workbooks").glob("*.xlsx"):
            shutil.copyfile(template, places.home / "workbooks" / template.name)
        (places.home / "functions.html").write_text(reference_html(), encoding="utf-8")
    with replacing(places.record, "add-in") as scratch:
        scratch.write_text(json.dumps(current_record(), indent=2), encoding="utf-8")
    say(f"Built {places.addin}")


def compile_kernels() -> None:
    """Run each function's example, so that numba's cache is full before the first cell."""
    for function in registry().values():
        function(function.example.arguments)


def uninstall(places: Places) -> list[Path]:
    """Remove what `install` wrote, and nothing that a user put beside it."""
    templates = [
        places.home / "workbooks" / each.name for each in bundled("workbooks").glob("*.xlsx")
    ]
    ours = [places.addin, places.record, places.home / "functions.html", *templates]
    present = [path for path in [*ours, *places.home.glob("xlwings*.dll")] if path.exists()]
    for path in present:
        try:
            path.unlink()
        except PermissionError:
            raise InputError(
                "add-in", f"{path} is in use; close Excel and run this again"
            ) from None
    for folder in (places.home / "workbooks", places.home):
        with suppress(OSError):
            folder.rmdir()
    return present
