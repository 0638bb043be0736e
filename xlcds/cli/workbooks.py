"""`xlcds calc` and `xlcds templates`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from xlcds.cli.terminal import console, print_table
from xlcds.errors import InputError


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
    from xlcds.tables.archives import read_bytes
    from xlcds.tables.references import a1, quoted_sheet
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
    if not done.spills:
        console.print(f"{workbook} has no formulas to recalculate.")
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


def templates(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write them.")],
    force: Annotated[bool, Option("--force", help="Replace files that were changed.")] = False,
) -> None:
    """Write the template workbooks and the example files."""
    from xlcds.templates.catalogue import write_templates

    for path in write_templates(folder, overwrite=force):
        console.print(str(path))
