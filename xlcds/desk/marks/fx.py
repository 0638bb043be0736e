"""Exchange rates into one base currency, and totals in it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlcds.tables.cells import Cell

BASE, FX_RATE = "Base", "FX rate"
ALL_IN = "All in "


@dataclass(frozen=True)
class FxRates:
    """`rates` are units of `base` for one of each currency. `problems` are the rows left out."""

    base: str
    rates: Mapping[str, float]
    problems: Sequence[str] = ()

    def columns(self, currencies: Sequence[str]) -> dict[str, list[Cell]]:
        """For rows in these currencies. One with no rate has None."""
        return {BASE: [self.base] * len(currencies), FX_RATE: list(map(self.rates.get, currencies))}

    def missing(self, currencies: Sequence[str]) -> str:
        """In words; empty if each has a rate."""
        lacking = sorted(set(currencies) - self.rates.keys())
        names = (each or "trades with no currency" for each in lacking)
        return f"no rate for {', '.join(names)}" if lacking else ""

    def total_of(self, totals: Mapping[str, Any]) -> dict[str, Any]:
        """One more row for totals by currency. If a rate is missing, its figures are NaN."""
        trades = np.array(totals["Trades"], dtype=int)
        currencies = np.array(totals["Currency"], dtype=str)[trades > 0].tolist()
        missing, rates = self.missing(currencies), [self.rates.get(c, 0.0) for c in currencies]
        counted = 0 if missing else int(trades.sum())
        every = int(trades.sum() + np.array(totals["Left out"], dtype=int).sum())
        sums = {
            label: float(column[trades > 0] @ rates) if counted else math.nan
            for label, column in totals.items()
            if isinstance(column, np.ndarray)
        }
        label = f"{ALL_IN}{self.base}: {missing}".removesuffix(": ")
        return {"Currency": label, "Trades": counted, "Left out": every - counted, **sums}
