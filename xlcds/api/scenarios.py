"""A book's P&L under a history of quotes or a table of shifts, and its value at risk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from xlcds.api import arguments as given
from xlcds.api.book_tables import (
    ConstituentTable,
    EventTable,
    FxTable,
    VolTable,
    paths_in,
    read_book_table,
)
from xlcds.api.books import Base, QuoteTable, RateTable, Style, TradeTable
from xlcds.api.declaration import TABLE, Takes
from xlcds.api.var import read_confidence
from xlcds.desk.marks.book import Book, inputs_of
from xlcds.desk.marks.inputs import BookTable
from xlcds.desk.marks.scenarios import read_scenarios
from xlcds.desk.marks.sources import read_source
from xlcds.desk.marks.table_kinds import SCHEMAS
from xlcds.desk.scenarios.files import Dated, history_files, tables_by_file
from xlcds.desk.scenarios.history import History, with_own_map
from xlcds.desk.scenarios.moves import GapRule, MoveKind, MoveRules
from xlcds.desk.scenarios.results import ScenarioRisk
from xlcds.desk.scenarios.run import Progress, notes_on, plan_of_history, plan_of_shifts, run
from xlcds.desk.scenarios.workers import cluster, own_threads
from xlcds.errors import InputError
from xlcds.pricing.risk import RiskLevel
from xlcds.tables.cells import Context
from xlcds.tables.frames import LISTS, plain
from xlcds.tables.memory import collector_paused
from xlcds.tables.style import NO_STYLE
from xlcds.tables.units import count_between

__all__ = ["GapRule", "MoveKind", "ScenarioRisk", "history_files", "read_confidence"]

MAX_SHIFTS = 1_000_000
CONFIDENCES = (0.99, 0.975)
_FILES = f"{TABLE} | PathLike[str] | str"

read_horizon = count_between(1, 260)
read_window = count_between(1, 100_000)


def _quietly(doing: str, done: float) -> None:
    """No progress is shown."""


def tables_in(files: Mapping[str, list[Path]], encoding: str | None) -> dict[str, Any]:
    """Files given at a prompt, each under the name of its flag."""
    with collector_paused():
        return {
            name: BookTable(
                read_source(paths, name, encoding).tables, Context(f"--{name}", at_prompt=True)
            )
            for name, paths in files.items()
        }


def history_in(
    files: list[Path], context: Context, encoding: str | None = None, progress: Progress = _quietly
) -> History:
    def tables() -> Iterator[Dated]:
        progress("Reading the history", 0.0)
        for done, own in enumerate(tables_by_file(files, context, encoding), 1):
            yield from own
            progress("Reading the history", done / len(files))

    return History(tables(), context)


def _read_history(history: Any, context: Context) -> History:
    context = replace(context, in_python=False)
    if paths := paths_in(history):
        return history_in(history_files(paths, context), context)
    return History(list(map(Dated, read_book_table(history, context, "quotes").tables)), context)


def _read_confidences(levels: Any, context: Context) -> tuple[float, ...]:
    listed = levels if isinstance(levels, LISTS) and len(levels) else [levels]
    return tuple(read_confidence(plain(each), context) for each in listed)


def _read_progress(progress: Any, context: Context) -> Any:
    if not callable(progress):
        raise context.error("is no function; give one of a text and a share")
    return progress


def scenario_risk(
    *,
    valuation: given.Valuation,
    trades: TradeTable,
    quotes: QuoteTable,
    discount: RateTable,
    history: Annotated[
        History | None,
        Takes(
            "Quotes with a date: a table, a path, several paths or a folder.", _FILES, _read_history
        ),
    ] = None,
    shifts: Annotated[
        BookTable | None,
        Takes(
            "In place of a history, a table or a path of what `book_scenarios` takes as scenarios.",
            _FILES,
            lambda table, context: read_book_table(table, context, "shifts"),
        ),
    ] = None,
    moves: Annotated[MoveKind, Takes("'relative' or 'absolute'.")] = MoveKind.RELATIVE,
    horizon: Annotated[int, Takes("The weekdays that a move spans.", "int", read_horizon)] = 1,
    window: Annotated[
        int | None,
        Takes("How many of the latest moves to use; by default all.", "int", read_window),
    ] = None,
    gaps: Annotated[
        GapRule, Takes("For a curve with no move on a day: 'proxy', 'zero' or 'refuse'.")
    ] = GapRule.PROXY,
    confidence: Annotated[
        Sequence[float],
        Takes("One level or several, such as 0.99.", "float | Sequence[float]", _read_confidences),
    ] = CONFIDENCES,
    style: Style = NO_STYLE,
    vols: VolTable = None,
    events: EventTable = None,
    constituents: ConstituentTable = None,
    fx: FxTable = None,
    base: Base = None,
    scheduler: Annotated[
        str | None, Takes("A Dask scheduler's address; by default this machine's threads.")
    ] = None,
    progress: Annotated[
        Progress,
        Takes("It is called with each stage's name and share done.", "Any", _read_progress),
    ] = _quietly,
) -> ScenarioRisk:
    """A book's change in value by scenario, as money, with its VaR and expected shortfall.

    Of n scenarios, the VaR is the loss that is ceil(n x (1 - confidence)) from the worst. The
    expected shortfall is the mean of the worst n x (1 - confidence), counting the last in part.

    Raises:
        InputError: There is not just one of `history` and `shifts`, a table cannot be read as a
            whole, the history has no move of the book's curves, or the cluster cannot be used.

    >>> trades = [{"id": "T1", "name": "ACME", "side": "sell", "notional": 1e6, "coupon": 100,
    ...            "maturity": "5Y", "currency": "USD"}]
    >>> history = {"date": ["2024-05-13", "2024-05-14", "2024-05-15"], "name": "ACME",
    ...            "5Y": [100, 110, 99]}
    >>> risk = xlcds.scenario_risk(valuation="2024-05-15", trades=trades, discount=0.04,
    ...     quotes=[{"name": "ACME", "recovery": 0.4, "5Y": 99}], history=history)
    >>> risk.worst["Scenario"]
    [datetime.date(2024, 5, 14), datetime.date(2024, 5, 15)]
    """
    flag = "--" * trades.context.at_prompt
    rules = MoveRules(moves, horizon, window, gaps)
    if (history is None) == (shifts is None):
        raise InputError(f"{flag}history", f"give either it or {flag}shifts")
    if shifts and rules != MoveRules(MoveKind.RELATIVE, 1, None, GapRule.PROXY):
        others = f"{flag}moves, {flag}horizon, {flag}window and {flag}gaps"
        raise InputError(f"{flag}shifts", f"{others} are for a history; leave them out")
    if history and valuation.today is None:
        raise InputError("valuation", "a history needs a date; give one")
    if shifts and len(shifts.tables) > 1:
        raise shifts.context.error(f"holds {len(shifts.tables)} tables; give the shifts as one")
    tables = zip(SCHEMAS, (trades, quotes, discount, vols, events, constituents, fx), strict=True)
    style = replace(style, base=base) if base else style
    if history:
        history, style = with_own_map(history, style)
    # The cluster is tried first, so that a wrong address costs no reading.
    with cluster(scheduler, f"{flag}scheduler") if scheduler else own_threads() as workers:
        with collector_paused():
            progress("Reading the book", 0.0)
            inputs = inputs_of(valuation, {name: each for name, each in tables if each}, style)
            book = Book.read(inputs)
            today = book.marks(RiskLevel.NONE)
        if history:
            plan = plan_of_history(book, today, inputs, history, rules, workers)
        elif shifts:
            (table,), context = shifts.tables, shifts.context
            shocks = read_scenarios(table.rows, context, style, table.semicolons, MAX_SHIFTS)
            plan = plan_of_shifts(book, shocks, context.argument)
        plan.notes.extend(notes_on(book, today, inputs))
        return run(book, today, plan, confidence, workers, progress)
