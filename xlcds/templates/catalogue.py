"""The workbooks: built from their modules, or copied from those that ship."""

import importlib
from pathlib import Path

from xlcds.errors import InputError
from xlcds.resources import bundled
from xlcds.tables.saving import replacing
from xlcds.templates.writer import build

WORKBOOKS = (
    "cds_pricer", "option_pricer", "broker_check", "index_options", "index_value", "eod_marks",
    "calibration", "papers", "self_test",
)  # fmt: skip


def build_workbook(name: str) -> bytes:
    return build(importlib.import_module(f"xlcds.templates.{name}").sheets())


def write_templates(folder: Path, *, overwrite: bool) -> list[Path]:
    """Copy the workbooks and example files. One that the user has changed is never lost unasked."""
    source = bundled("workbooks")
    files = [path for path in sorted(source.rglob("*.*")) if not path.name.startswith("~")]
    copies = {folder / path.relative_to(source): path.read_bytes() for path in files}
    for target, content in copies.items():
        if not overwrite and target.is_file() and target.read_bytes() != content:
            raise InputError(
                "DIR", f"{target} differs from the template; add --force to replace it"
            )
    for target, content in copies.items():
        with replacing(target, "DIR") as scratch:
            scratch.write_bytes(content)
    return list(copies)
