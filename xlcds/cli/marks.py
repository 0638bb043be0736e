"""`xlcds marks`."""

import os
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from xlcds.cli.terminal import Encoding, console, print_columns, print_table, progress, read_flags
from xlcds.errors import InputError

if TYPE_CHECKING:
    from xlcds.api.reports import DayReport

_SHOWN_EXCEPTIONS = 10

Files = list[Path] | None
StyleText = str | None


def marks(
    date: Annotated[str, Option(help="The valuation date, as YYYY-MM-DD.")],
    trades: Annotated[Path | None, Option(help="The blotter: CSV or xlsx.")] = None,
    quotes: Annotated[Files, Option(help="CSV, xlsx or clearing-house JSON; repeatable.")] = None,
    rates: Annotated[Files, Option(help="CSV, xlsx or the standard XML; repeatable.")] = None,
    out: Annotated[
        Files, Option(help="The report (.xlsx) or the marks (.csv); repeatable.")
    ] = None,
    previous: Annotated[Path | None, Option(help="An earlier report, for the P&L explain.")] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show how each column is read, and mark nothing.")
    ] = False,
    mappings: Annotated[
        list[str] | None,
        Option(
            "--map",
            metavar="FIELD=HEADER",
            help="Such as notional=Qty, or a file of those; repeatable.",
        ),
    ] = None,
    decimal: Annotated[StyleText, Option(help="point or comma, where a file is ambiguous.")] = None,
    dates: Annotated[StyleText, Option(help="dmy or mdy, where a file is ambiguous.")] = None,
    spread_units: Annotated[StyleText, Option(help="bp, percent or decimal.")] = None,
    coupon_units: Annotated[StyleText, Option(help="bp, percent or decimal.")] = None,
    notional_units: Annotated[
        StyleText, Option(help="ones, thousands, millions or billions.")
    ] = None,
    upfront_units: Annotated[StyleText, Option(help="decimal or points.")] = None,
    rate_units: Annotated[StyleText, Option(help="decimal, percent or bp.")] = None,
    large_move: Annotated[str, Option(help="The change of a spread that is an exception.")] = "25%",
    encoding: Encoding = None,
    vols: Annotated[Files, Option(help="Dealers' runs, or tables of vols; repeatable.")] = None,
    events: Annotated[Files, Option(help="Credit events; repeatable.")] = None,
    constituents: Annotated[Files, Option(help="The names in each index; repeatable.")] = None,
    fx: Annotated[Files, Option(help="Exchange rates; repeatable.")] = None,
    base: Annotated[
        StyleText, Option(help="The currency of the grand totals, such as USD.")
    ] = None,
) -> None:
    """Mark a book and write the day's report. Exits with 1 if any row is not marked."""
    from xlcds.api.reports import end_of_day, read_day, read_large_move
    from xlcds.tables.cells import Context, read_date
    from xlcds.tables.memory import collector_paused
    from xlcds.tables.style import STYLE_READERS, FileStyle
    from xlcds.templates.marks_report import refuse_output, write_report

    today = read_date(date, Context("--date"))
    threshold = read_large_move(large_move, Context("--large-move"))
    typed = {
        "decimal": decimal, "dates": dates, "spread_units": spread_units,
        "coupon_units": coupon_units, "notional_units": notional_units,
        "upfront_units": upfront_units, "rate_units": rate_units, "base": base,
        "map": "\n".join(_map_text(each, encoding) for each in mappings or ()),
    }  # fmt: skip
    style = FileStyle(**read_flags(STYLE_READERS, typed))
    files = {"trades": [trades] if trades else [], "quotes": quotes or [], "rates": rates or []}
    optional = {"vols": vols, "events": events, "constituents": constituents, "fx": fx}
    files |= {name: paths for name, paths in optional.items() if paths}
    if dry_run and any(files.values()):
        reading = read_day(today, files, style, encoding).reading()
        labels = sorted(reading.columns, key=lambda label: label == "Why")  # the long one last
        print_columns({label: list(map(str, reading[label])) for label in labels})
        raise typer.Exit(2 if reading.is_refused else 0)
    for name, paths in (files | {"out": out or []}).items():
        if not paths:
            raise InputError(f"--{name}", "is missing; give it, or --dry-run to see what is read")
    maps = map(Path, filter(_is_file, mappings or ()))
    read = [*chain(*files.values()), *filter(None, [previous]), *maps]
    for path in out or ():  # before the work, which may take minutes
        refuse_output(path, read)
    with collector_paused():
        with progress(steps=3 + len(out or ())) as step:
            step("Reading")
            report = end_of_day(read_day(today, files, style, encoding), previous, threshold, step)
            for path in out or ():
                step(f"Writing {path.name}")
                write_report(report, path)
        _print(report)
        status = 1 if report.not_marked else 0
        del report  # or the collector's first act would be to walk the whole book
    raise typer.Exit(status)


def _is_file(mapping: str) -> bool:
    return "=" not in mapping or os.path.isfile(mapping)


def _map_text(mapping: str, encoding: str | None) -> str:
    from xlcds.tables.archives import read_bytes
    from xlcds.tables.decoding import decode

    return (
        decode(read_bytes(Path(mapping), "--map"), "--map", encoding)
        if _is_file(mapping)
        else mapping
    )


def _print(report: "DayReport") -> None:
    from xlcds.excel.calculator.display import formatted

    print_table([[formatted(cell, "#,##0") for cell in row[:10]] for row in report.totals()])
    if report.surfaces and report.book.trades.options:
        greeks = report.greeks.table()
        print_table(
            [
                [formatted(cell, "#,##0") if type(cell) is float else str(cell) for cell in row]
                for row in greeks
            ]
        )
    found = report.exceptions
    # A long list of rows that are not marked must not hide the doubts on those that are.
    kinds = dict.fromkeys(row[0] for row in found)
    shown = [
        row for kind in kinds for row in [r for r in found if r[0] == kind][:_SHOWN_EXCEPTIONS]
    ]
    lines = [
        *report.reading_in_brief(),
        *(f"{kind}: {item}: {detail}" for kind, item, _, detail in shown),
    ]
    for line in lines:
        console.print("".join(filter(str.isprintable, line)))
    counts = report.figures()
    console.print(
        "Exceptions: {exceptions:,}. Not marked: {not_marked:,} of {trades:,} trades.".format(
            **counts
        )
        + (f" In doubt: {counts['in_doubt']:,}." if counts["in_doubt"] else "")
    )
