"""`xlcds scenarios`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from xlcds.cli import book_flags as flags
from xlcds.cli.terminal import Encoding, console, print_table, read_flags, share_done
from xlcds.errors import InputError
from xlcds.version import __version__

if TYPE_CHECKING:
    from xlcds.api.scenarios import ScenarioRisk

_SHOWN_WORST = 3
_SHOWN_ROWS = 60  # of the P&L: a table of stresses is read whole, and a year of days is not

Text = str | None


def scenarios(
    date: flags.Date,
    trades: flags.Trades = None,
    quotes: flags.Quotes = None,
    rates: flags.Rates = None,
    history: Annotated[
        flags.Files, Option(help="Dated quotes, or a folder with a file a day; repeatable.")
    ] = None,
    shifts: Annotated[
        Path | None, Option(help="In place of a history, a table as CDS_SCENARIOS takes.")
    ] = None,
    out: Annotated[
        flags.Files, Option(help="The report (.xlsx) or the P&L (.csv); repeatable.")
    ] = None,
    moves: Annotated[str, Option(help="relative or absolute.")] = "relative",
    horizon: Annotated[str, Option(help="The weekdays that a move spans.")] = "1",
    window: Annotated[Text, Option(help="Use only so many of the latest moves.")] = None,
    gaps: Annotated[
        str, Option(help="For a curve with no move: proxy (the book's median), zero or refuse.")
    ] = "proxy",
    confidence: Annotated[
        list[str] | None, Option(help="By default 99% and 97.5%; repeatable.")
    ] = None,
    scheduler: Annotated[
        Text, Option(metavar="ADDRESS", help="Run on this Dask cluster, as tcp://HOST:PORT.")
    ] = None,
    vols: flags.Vols = None,
    events: flags.Events = None,
    constituents: flags.Constituents = None,
    fx: flags.Fx = None,
    base: flags.Base = None,
    mappings: flags.Mappings = None,
    decimal: flags.Decimal = None,
    dates: flags.Dates = None,
    spread_units: flags.SpreadUnits = None,
    coupon_units: flags.SpreadUnits = None,
    notional_units: flags.NotionalUnits = None,
    upfront_units: flags.UpfrontUnits = None,
    rate_units: flags.RateUnits = None,
    encoding: Encoding = None,
) -> None:
    """A book's P&L by scenario, VaR and expected shortfall. Exits with 1 if a trade is left out."""
    from xlcds.api import scenarios as api
    from xlcds.dates.clocks import Clock
    from xlcds.tables.cells import Context, read_date
    from xlcds.tables.terms import Reader, one_of
    from xlcds.templates.marks_report import refuse_output
    from xlcds.templates.scenario_report import write_scenarios

    today = read_date(date, Context("--date"))
    readers: dict[str, Reader] = {"horizon": api.read_horizon, "window": api.read_window}
    readers |= {"moves": one_of(api.MoveKind), "gaps": one_of(api.GapRule)}
    rules = read_flags(
        readers, {"moves": moves, "horizon": horizon, "window": window, "gaps": gaps}
    )
    levels = [api.read_confidence(each, Context("--confidence")) for each in confidence or ()]
    style = flags.style_of(
        mappings, encoding, decimal=decimal, dates=dates, spread_units=spread_units,
        coupon_units=coupon_units, notional_units=notional_units, upfront_units=upfront_units,
        rate_units=rate_units, base=base,
    )  # fmt: skip
    files = flags.files_of(
        trades, quotes, rates, vols=vols, events=events, constituents=constituents, fx=fx,
        shifts=[shifts] if shifts else None,
    )  # fmt: skip
    for name in (name for name, paths in files.items() if not paths):
        raise InputError(f"--{name}", "is missing; give its file")
    of_history = Context("--history", at_prompt=True)
    past = api.history_files(history or (), of_history)
    for path in out or ():  # before the work, which may take minutes
        refuse_output(path, [*flags.paths_read(files, mappings), *past])
    with share_done() as show:
        show("Reading the book", 0.0)
        tables = api.tables_in(files, encoding)
        risk = api.scenario_risk(
            valuation=Clock(today),
            discount=tables.pop("rates"),
            history=api.history_in(past, of_history, encoding, show) if past else None,
            confidence=levels or api.CONFIDENCES,
            style=style,
            scheduler=scheduler,
            progress=show,
            **tables,
            **rules,
        )
        about: list[list[Any]] = [["xlcds version", __version__], ["Valuation date", today]]
        given = files | ({"history": history} if history else {})
        about += [[name.title(), ", ".join(map(str, paths))] for name, paths in given.items()]
        about += [[name.title(), str(value)] for name, value in rules.items() if history]
        for path in out or ():
            show(f"Writing {path.name}", 1.0)
            write_scenarios(risk, about, path)
    _print(risk)
    raise typer.Exit(0 if risk.is_complete else 1)


def _print(risk: "ScenarioRisk") -> None:
    pnl, (header, *worst) = risk.pnl.table(), risk.worst.table()
    if "From" not in pnl[0] and len(pnl) <= _SHOWN_ROWS:
        _print_money(pnl)
    elif worst:
        _print_money([header, *(row for row in worst if row[1] in range(_SHOWN_WORST + 1))])
    header, *var = risk.var.table()
    if var:
        levels = (f"{100 * each:g}%" for each in risk.var["Confidence"])
        _print_money([header, *([r[0], c, *r[2:]] for r, c in zip(var, levels, strict=True))])
    notes = risk.notes.table()[1:]
    flags.print_notes(notes)
    short = f"{risk.incomplete:,} of {len(set(risk.pnl['Scenario'])):,} scenarios"
    console.print(f"Notes: {len(notes):,}. Marked trades left out of {short}.")


def _print_money(rows: Sequence[Sequence[object]]) -> None:
    print_table(
        [[f"{round(c):,}" if isinstance(c, float) else str(c) for c in row] for row in rows]
    )
