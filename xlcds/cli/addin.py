"""`xlcds install`, `xlcds uninstall` and `xlcds doctor`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from xlcds.addin.findings import Finding
from xlcds.cli.terminal import console, progress

Folder = Annotated[Path | None, Option("--to", help="A folder to use in place of Excel's XLSTART.")]


def install(
    folder: Folder = None,
    precompile: Annotated[
        bool, Option(help="Compile the kernels now, not in the first cell.")
    ] = True,
    signed: Annotated[
        Path | None, Option(help="A copy of the add-in that IT has signed, to put in place.")
    ] = None,
) -> None:
    """Build the Excel add-in, point it at this Python, and put it where Excel loads it."""
    from xlcds.addin import install as installer
    from xlcds.addin.precompile import calls_that_compile, compile_for

    places = installer.Places.at(folder)
    obstacles = installer.install(places, signed)
    console.print(f"Installed {places.addin}")
    if precompile:
        calls = calls_that_compile()
        with progress(len(calls)) as announce:
            for name, cells in calls:
                announce(f"Compiling {name}")
                compile_for(name, cells)
    for each in obstacles:
        _show(each)
    if folder is not None:
        console.print("Excel loads it once you add it under File > Options > Add-ins > Go.")
    console.print("Start Excel, and open the self-test from the xlcds tab.")


def uninstall(folder: Folder = None) -> None:
    """Remove the Excel add-in."""
    from xlcds.addin import install as installer

    removed = installer.uninstall(installer.Places.at(folder))
    console.print(f"Removed {len(removed)} files." if removed else "The add-in is not installed.")


def doctor(folder: Folder = None) -> None:
    """Check each link from Excel to Python, and say how to mend a broken one."""
    from xlcds.addin.doctor import examine
    from xlcds.addin.install import Places

    findings = list(examine(Places.at(folder)))
    for each in findings:
        _show(each)
    raise typer.Exit(0 if all(each.sound for each in findings) else 1)


def _show(finding: Finding) -> None:
    line = f"{finding.link}: {finding.found}"
    if finding.sound:
        console.print(f"ok      {line}")
    else:
        console.print(f"BROKEN  {line}\n        To mend it, {finding.remedy}", style="red")
