"""The `xlcds` command. Each command imports what it needs, so that all of them start quickly.

Exit status: 0 all is well; 1 it ran, and found errors, flags or unmarked rows; 2 it could not run.
"""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from xlcds.errors import InputError
from xlcds.terminal import console, print_table
from xlcds.version import __version__

app = typer.Typer(
    help=f"xlcds {__version__}: credit default swaps and options on them, in Excel and at a prompt.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Folder = Annotated[Path | None, Option("--to", help="A folder to use in place of Excel's XLSTART.")]


@app.command()
def calc(
    workbook: Annotated[str, Argument(help="An .xlsx file, or one =FORMULA(...).")],
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Set a named cell or Sheet!A1."),
    ] = None,
    out: Annotated[Path | None, Option(help="Write the values to this .xlsx file.")] = None,
    sheet: Annotated[list[str] | None, Option(help="Print only this sheet.")] = None,
) -> None:
    """Recalculate a workbook without Excel, and print its results."""
    from xlcds.excel.calculator.display import result_blocks, write_values
    from xlcds.excel.calculator.engine import calculate, workbook_of
    from xlcds.excel.references import a1, quoted_sheet
    from xlcds.tables.archives import read_bytes
    from xlcds.tables.saving import refuse_overwriting, replacing

    for setting in settings or ():
        if "=" not in setting:
            raise InputError("--set", f"'{setting}' is not NAME=VALUE")
    if workbook.startswith("="):
        data = workbook_of(workbook)
    else:
        data = read_bytes(Path(workbook), "workbook")
        if out is not None:
            refuse_overwriting(out, [Path(workbook)], "--out")
    done = calculate(data, dict(each.split("=", 1) for each in settings or ()))
    for name in sheet or done.package.sheets:
        if name not in done.package.sheets:
            raise InputError("--sheet", f"'{name}' is not one of {', '.join(done.package.sheets)}")
        if not workbook.startswith("="):
            console.rule(name, align="left", style="dim")
        for block in result_blocks(done, name):
            print_table(block)
    for (name, row, column), error in sorted(done.errors.items()):
        console.print(
            f"{quoted_sheet(name)}!{a1(row, column)} {error.code} {error.reason}", style="red"
        )
    if out is not None:
        with replacing(out, "--out") as scratch:
            write_values(done, scratch)
    raise typer.Exit(1 if done.errors else 0)


@app.command()
def templates(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write them.")],
    force: Annotated[bool, Option("--force", help="Replace files that were changed.")] = False,
) -> None:
    """Write the template workbooks and the example files."""
    from xlcds.templates.catalogue import write_templates

    for path in write_templates(folder, overwrite=force):
        console.print(str(path))


@app.command()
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


@app.command()
def uninstall(folder: Folder = None) -> None:
    """Remove the Excel add-in."""
    from xlcds.addin import install as installer

    removed = installer.uninstall(installer.Places.at(folder))
    console.print(f"Removed {len(removed)} files." if removed else "The add-in is not installed.")


@app.command()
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


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"xlcds: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
