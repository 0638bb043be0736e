"""A strategy's table: each leg, the total, the delta hedge, and the two together."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from xlcds.dates.expiries import third_wednesday
from xlcds.desk.columns import LabelledColumns, by_label
from xlcds.desk.strategies.break_evens import index_break_even, leg_break_evens, total_break_evens
from xlcds.desk.strategies.legs import LegKind
from xlcds.desk.strategies.strategy import OptionLeg, Strategy
from xlcds.desk.vols.strips import as_quoted
from xlcds.numerics import Floats
from xlcds.tables.cells import Cell

_AMOUNTS = ("Premium", "Delta", "Gamma", "Vega", "Theta")
_BREAK_EVENS = ("Break-even 1", "Break-even 2")
_LABELS = (
    "Leg", "Type", "Expiry", "Strike", "Notional", "Forward", "Vol", "Price", *_AMOUNTS,
    *_BREAK_EVENS, "Note",
)  # fmt: skip


class StrategyValue(LabelledColumns):
    """A row a leg, then `Total`, `Hedge` and `Hedged`. Levels are as quoted: in bp, or prices."""


def _notes(each: OptionLeg) -> Iterator[str]:
    if each.is_extrapolated:
        yield "its vol is extrapolated"
    day = each.leg.expiry  # Excel turns a typed Jan27 into 1 or 27 January
    if isinstance(day, date) and abs((day - third_wednesday(day.year, day.month)).days) > 1:
        yield "its expiry is not a third Wednesday"


def summary_of(strategy: Strategy, passed_over: Sequence[str]) -> StrategyValue:
    index, upfront = strategy.index, strategy.index.ref_upfront

    def row(label: Cell, amounts: Floats, levels: list[float], *notes: str) -> dict[str, Cell]:
        quoted = [as_quoted(level, index) for level in levels]
        more = ", ".join(f"{level:.6g}" for level in quoted[len(_BREAK_EVENS) :])
        return {
            "Leg": label,
            "Expiry": strategy.first_expiry,
            **dict(zip(_AMOUNTS, (amounts + 0.0).tolist(), strict=True)),
            **dict(zip(_BREAK_EVENS, quoted, strict=False)),
            "Note": "; ".join([*notes, *[f"it also breaks even at {more}"] * bool(more)]),
        }

    amounts = strategy.sizes[:, None] * np.column_stack([strategy.prices, strategy.risks])
    rows = [
        row(leg.label, own, levels)
        | {"Type": str(leg.kind), "Expiry": None, "Notional": leg.size, "Price": price}
        for leg, own, levels, price in zip(
            strategy.legs, amounts, leg_break_evens(strategy), strategy.prices.tolist(), strict=True
        )
    ]
    for strip in strategy.strips:
        for each in strip.legs:
            rows[each.place] |= {
                "Expiry": strip.options.expiry_point,
                "Strike": as_quoted(each.strike, index),
                "Forward": as_quoted(strip.options.forward_level, index),
                "Vol": each.vol,
                "Note": "; ".join(_notes(each)),
            }
    total = amounts.sum(axis=0)
    hedge = strategy.hedge * np.array([upfront, *strategy.index_risks])
    total[1] = -hedge[1]  # the same sum, so that the hedged delta is zero to the last digit
    unhedged, hedged = (
        total_break_evens(strategy, strategy.index_size + more) for more in (0.0, strategy.hedge)
    )
    held = f"theta holds the {index.quote} and the {index.vol_kind} vols"
    terms = {"Type": str(LegKind.INDEX), "Notional": strategy.hedge, "Price": upfront}
    rows += [
        row("Total", total, unhedged, held, *(f"{each}, not a leg" for each in passed_over)),
        row("Hedge", hedge, index_break_even(strategy)) | terms | {"Expiry": None},
        row("Hedged", total + hedge, hedged),
    ]
    columns = by_label(_LABELS, rows)
    if any(leg.paid is not None for leg in strategy.legs):
        made = (strategy.sizes * (strategy.prices - strategy.costs) + 0.0).tolist()
        columns["P&L"] = [*made, sum(made), 0.0, sum(made)]
    return StrategyValue(columns)
