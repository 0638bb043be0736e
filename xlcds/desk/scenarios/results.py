"""A book's P&L by scenario, and what is reported of its tail."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from xlcds.desk.columns import LabelledColumns, in_order
from xlcds.desk.marks.fx import FxRates
from xlcds.desk.marks.results import Totals
from xlcds.desk.marks.sign_off import NOT_MARKED
from xlcds.desk.scenarios.history import Note
from xlcds.desk.scenarios.tail import fewest_scenarios, tail_of
from xlcds.desk.scenarios.tasks import Outcome
from xlcds.numerics import Floats
from xlcds.results import Result
from xlcds.tables.cells import Cell

WORST, LEFT_OUT = 10, "Left out"
_VAR = ("Currency", "Confidence", "VaR", "Expected shortfall", "Rank", "Scenarios", "Incomplete")
_WORST = ("Currency", "Rank", "Scenario", "Change")


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioRisk(Result):
    """Four tables, each with `to_frame()`. Money is in the row's currency.

    `pnl` has the change in value by scenario and currency. `var` has the value at risk and the
    expected shortfall, as positive losses. `worst` has the ten worst scenarios of each currency,
    and `notes` all that was filled in, left out or doubted. If `is_complete`, every scenario counts
    every trade, but for those that a default has just ended. `incomplete` counts the scenarios that
    left out a trade which has a mark today.
    """

    pnl: LabelledColumns
    var: LabelledColumns
    worst: LabelledColumns
    notes: LabelledColumns
    is_complete: bool
    incomplete: int

    def __repr__(self) -> str:
        return f"{type(self).__name__}\n" + repr(self.var).partition("\n")[2]


class _Line(NamedTuple):
    """A currency's change in each scenario, and the scenarios that left out a marked trade."""

    currency: str
    changes: Floats
    incomplete: set[int]


def pnl_table(
    labels: Mapping[str, Sequence[Cell]], outcome: Outcome, held: Counter[str], fx: FxRates | None
) -> LabelledColumns:
    """As CDS_SCENARIOS has it. `labels` are columns, with an entry a scenario."""
    currencies = sorted(held)
    every, totals = np.array([held[each] for each in currencies]), []
    for changes, trades in zip(outcome.changes, outcome.trades.astype(int), strict=True):
        counts = {"Trades": trades.tolist(), "Left out": (every - trades).tolist()}
        columns = {"Currency": currencies, **counts, "Change": np.where(trades, changes, np.nan)}
        totals.append(Totals(columns).with_base(fx))
    rows = len(totals[0]["Change"])
    named = {name: [cell for cell in cells for _ in range(rows)] for name, cells in labels.items()}
    figures = {name: [cell for each in totals for cell in each[name]] for name in totals[0]}
    changes = np.array(figures["Change"])
    table = {"Scenario": named.pop("Scenario"), **figures, "Change": changes, **named}
    return LabelledColumns(table, blank_rows=np.flatnonzero(np.isnan(changes)).tolist())


def risk_of(
    pnl: LabelledColumns,
    marked: Sequence[int],
    confidences: Sequence[float],
    notes: list[Note],
    *,
    is_history: bool,
) -> ScenarioRisk:
    """`marked` is the number of trades with a mark today, for each row of a scenario."""
    labels, lines = pnl["Scenario"][:: len(marked)], list(_lines(pnl, marked))
    short = [each for each in confidences if len(labels) < fewest_scenarios(each)]
    for each in short if is_history else ():
        detail = f"it needs {fewest_scenarios(each):,} days; with {len(labels):,} it is the worst"
        notes.append(("Short history", f"VaR at {100 * each:g}%", detail))
    var = [
        [currency, each, *astuple(tail_of(changes, each)), len(labels), len(incomplete)]
        for currency, changes, incomplete in lines
        for each in confidences
        if is_history or each not in short  # a few stresses have no quantile
    ]
    worst = [
        [line.currency, rank, labels[at], float(line.changes[at])]
        for line in lines
        for rank, at in enumerate(np.argsort(line.changes, kind="stable")[:WORST].tolist(), 1)
    ]
    return ScenarioRisk(
        pnl=pnl,
        var=LabelledColumns(in_order(_VAR, var)),
        worst=LabelledColumns(in_order(_WORST, worst)),
        notes=LabelledColumns(in_order(("Kind", "Item", "Detail"), notes)),
        is_complete=not any(kind in (LEFT_OUT, NOT_MARKED) for kind, _, _ in notes),
        incomplete=len(set(chain.from_iterable(line.incomplete for line in lines))),
    )


def _lines(pnl: LabelledColumns, marked: Sequence[int]) -> Iterator[_Line]:
    for at, count in enumerate(marked):
        rows = slice(at, None, len(marked))
        changes, trades = pnl["Change"][rows], np.array(pnl["Trades"][rows])
        if trades.any():
            currency = pnl["Currency"][rows][int(trades.argmax())]
            incomplete = set(np.flatnonzero(trades < count).tolist())
            yield _Line(currency, np.nan_to_num(changes), incomplete)
