"""`xlcds install`, `xlcds uninstall` and `xlcds doctor`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from xlcds.cli.terminal import console

Folder = Annotated[Path | None, Option("--to", help="A folder to use in place of Excel's XLSTART.")]


def install(
    folder: Folder = None,
    precompile: Annotated[
        bool, Option(help="Compile the kernels now, not in the first cell.")
    ] = True,
) -> None:
    """Build the Excel add-in for this Python and put it where Excel loads it."""
    from xlcds.addin import install as installer

    installer.install(installer.Places.at(folder), console.print)
    if precompile:
        with console.status("Compiling the kernels; this takes a minute or two, once"):
            installer.compile_kernels()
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
        if each.sound:
            console.print(f"ok      {each.link}: {each.found}")
        else:
            console.print(
                f"BROKEN  {each.link}: {each.found}\n        To mend it, {each.remedy}", style="red"
            )
    raise typer.Exit(0 if all(each.sound for each in findings) else 1)
