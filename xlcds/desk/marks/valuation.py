"""Marks for a whole book. Curves that share pillars and rates are solved in one compiled loop."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from xlcds.curves.discount import DiscountCurve
from xlcds.dates.clocks import Clock
from xlcds.desk.marks.matching import Markets, NameMarket, contract_of
from xlcds.desk.marks.options import each_priced, strips_of
from xlcds.desk.marks.status import LeftOut, MarkStatus, counted, status_texts
from xlcds.desk.marks.trades import Trades
from xlcds.errors import InputError
from xlcds.numerics import RECOVERY_POINT, Floats, Ints
from xlcds.pricing.bootstrap import NegativeHazard, Pillars, bootstrap
from xlcds.pricing.risk import Portfolio, RiskLevel, Risks, risks
from xlcds.tables.headings import ANY_DOLLAR

_VALUES = ("Principal", "Accrued", "Value")
_SHOWN = {
    RiskLevel.NONE: _VALUES,
    RiskLevel.CS01: (*_VALUES, "CS01"),
    RiskLevel.ALL: (*_VALUES, "CS01", "IR01", "Recovery01", "Jump to default"),
}
_UNBUMPABLE = LeftOut(
    MarkStatus.NO_CURVE, "curve cannot be built once bumped; it is at the edge of what fits"
)


@dataclass(eq=False)
class Marks:
    """An array entry a trade, signed as value to its side. A row left out has no true figures."""

    level: RiskLevel
    left_out: dict[int, LeftOut]
    currencies: list[str]
    figures: dict[str, Floats]
    buckets: dict[str, Floats] = field(default_factory=dict)
    bucket_years: dict[str, float] = field(default_factory=dict)

    @property
    def status(self) -> list[str]:
        """`ok`, or in words why the row is left out."""
        return status_texts(self.left_out, len(self.currencies))

    @property
    def marked(self) -> np.typing.NDArray[np.bool_]:
        return counted(self.left_out, len(self.currencies))

    @property
    def values(self) -> Floats:
        """NaN where a row is not marked."""
        return np.where(self.marked, self.figures["Value"], np.nan)

    @property
    def bucket_tenors(self) -> dict[str, str]:
        """By the label of its column, shortest first."""
        tenors = sorted(self.buckets, key=self.bucket_years.__getitem__)
        return {f"CS01 {tenor}": tenor for tenor in tenors}

    def columns(self) -> dict[str, Floats]:
        shown = {name: self.figures[name] for name in _SHOWN[self.level]}
        return shown | {label: self.buckets[tenor] for label, tenor in self.bucket_tenors.items()}

    def record(
        self, rows: Ints, sizes: Floats, pillars: Pillars, unit: Risks, **more: Floats
    ) -> None:
        figures = {"Principal": unit.upfront, "CS01": unit.cs01, "IR01": unit.ir01}
        figures |= {"Recovery01": unit.recovery01, "Accrued": more["accrued"]}
        figures |= {"Jump to default": more["jump"], "Value": unit.upfront + more["accrued"]}
        for name, values in figures.items():
            self.figures[name][rows] = sizes * values + 0.0  # adding zero turns -0.0 into 0.0
        for label, cds, values in zip(
            pillars.labels, pillars.contracts, unit.buckets, strict=False
        ):
            self.bucket_years.setdefault(label, cds.end)
            if label not in self.buckets:
                self.buckets[label] = np.zeros(len(self.currencies))
            self.buckets[label][rows] = sizes * values + 0.0
        for row in rows[~np.isfinite(sum(figures.values()) + unit.buckets.sum(axis=0))].tolist():
            self.left_out.setdefault(row, _UNBUMPABLE)


def mark(clock: Clock, trades: Trades, markets: Markets, level: RiskLevel) -> Marks:
    count, rows_of = len(trades), defaultdict(list)
    for row, market in enumerate(markets):
        rows_of[market].append(row)
    left_out = {row: m for m, rows in rows_of.items() if isinstance(m, LeftOut) for row in rows}
    marks = Marks(
        level,
        left_out=dict(sorted(left_out.items())),
        currencies=[
            market.currency if type(market) is NameMarket else credit.currency.strip(ANY_DOLLAR)
            for credit, market in zip(trades.credits, markets, strict=True)
        ],
        figures={name: np.zeros(count) for name in _SHOWN[RiskLevel.ALL]},
    )
    _mark_options(clock, trades, markets, marks)
    groups: dict[tuple[Pillars, DiscountCurve], dict[NameMarket, list[int]]] = {}
    for market, rows in rows_of.items():
        swaps = [row for row in rows if row not in trades.options] if trades.options else rows
        if swaps and isinstance(market, NameMarket):
            groups.setdefault((market.pillars, market.discount), {})[market] = swaps
    for (pillars, discount), group in groups.items():
        _mark_swaps(clock, trades, pillars, discount, group, marks)
    _add_receivables(trades, marks)
    return marks


def _add_receivables(trades: Trades, marks: Marks) -> None:
    """At face value: they are due within weeks, and so do not jump as they are paid."""
    for row, exposure in trades.exposures.items():
        marks.currencies[row] = exposure.currency
        if not (claims := exposure.receivables):
            continue
        if not exposure.alive:
            del marks.left_out[row]
        payout, premium = sum(map(exposure.payout, claims)), sum(map(exposure.premium, claims))
        marks.figures["Principal"][row] += payout
        marks.figures["Accrued"][row] += premium
        marks.figures["Value"][row] += payout + premium
        marks.figures["Recovery01"][row] -= exposure.notional * exposure.unpriced * RECOVERY_POINT


def _mark_swaps(
    clock: Clock,
    trades: Trades,
    pillars: Pillars,
    discount: DiscountCurve,
    group: dict[NameMarket, list[int]],
    marks: Marks,
) -> None:
    listed = list(chain.from_iterable(group.values()))
    maturities = [trades.maturities[row] for row in listed]
    terms = next(iter(group)).terms
    resolved = {each: contract_of(clock, each, terms) for each in dict.fromkeys(maturities)}
    # A trade with no contract rides along on a pillar, and is left out all the same.
    contracts = tuple(
        pillars.contracts[0] if isinstance(c, LeftOut) else c for c in resolved.values()
    )
    position = {maturity: at for at, maturity in enumerate(resolved)}
    rows, counts = np.fromiter(listed, np.int64), [len(rows) for rows in group.values()]
    book = Portfolio(
        pillars=pillars,
        spreads=np.array([market.spreads for market in group]),
        recoveries=np.array([market.recovery for market in group]),
        discount=discount,
        contracts=contracts,
        contract_of_trade=np.fromiter(map(position.__getitem__, maturities), np.int64),
        first_trade=np.cumsum([0, *counts], dtype=np.int64),
        coupons=trades.coupons[rows],
        negative_hazard=NegativeHazard.REFUSE,
    )
    unsolved = np.isnan(book.upfronts()[book.first_trade[:-1]])
    for (market, own), failed in zip(group.items(), unsolved.tolist(), strict=True):
        if failed:
            reason = LeftOut(MarkStatus.NO_CURVE, _why_unbuildable(market))
            marks.left_out |= dict.fromkeys(own, reason)
    if any(isinstance(each, LeftOut) for each in resolved.values()):
        for row, maturity in zip(listed, maturities, strict=True):
            if isinstance(problem := resolved[maturity], LeftOut):
                marks.left_out[row] = problem
    unit = risks(book, marks.level)
    accrued = -book.coupons * np.array([cds.accrued for cds in contracts])[book.contract_of_trade]
    jump = 1 - np.repeat(book.recoveries, counts) - unit.upfront
    marks.record(rows, trades.sizes[rows], pillars, unit, accrued=accrued, jump=jump)


def _why_unbuildable(market: NameMarket) -> str:
    try:
        bootstrap(
            market.pillars,
            spreads=market.spreads,
            discount=market.discount,
            recovery=market.recovery,
        )
    except InputError as error:
        return f"curve cannot be built: {error.problem}"
    return "curve cannot be built"


def _mark_options(clock: Clock, trades: Trades, markets: Markets, marks: Marks) -> None:
    strips = strips_of(clock, trades, markets, marks.left_out)
    priced = each_priced(strips, lambda strip: strip.risks(marks.level), marks.left_out)
    for strip, (unit, jump) in priced:
        rows, pillars = strip.rows, strip.market.pillars
        marks.record(rows, trades.sizes[rows], pillars, unit, accrued=np.zeros(1), jump=jump)
