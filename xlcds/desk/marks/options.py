"""A book's options, under the same bumps as its swaps. Each keeps its vol as the market moves."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from xlcds.dates.clocks import Clock
from xlcds.desk.marks.matching import Markets, NameMarket, contract_of
from xlcds.desk.marks.option_terms import BookOption, OptionVol
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.desk.marks.trades import Trades
from xlcds.errors import InputError
from xlcds.models.black.index import PAR_PRICE, IndexOptions
from xlcds.models.black.model import BlackModel
from xlcds.models.interface import Market
from xlcds.numerics import Floats, Ints
from xlcds.pricing.bootstrap import NegativeHazard, bootstrap
from xlcds.pricing.conversion import quoted_spreads
from xlcds.pricing.legs import legs
from xlcds.pricing.risk import Portfolio, RiskLevel, Risks, risks
from xlcds.products.cds import ResolvedCds
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide, ResolvedOption, resolve_option

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class OptionStrip:
    """Options that are priced together. They are `like` one, but for strike, side and vol."""

    clock: Clock
    market: NameMarket
    cds: ResolvedCds
    coupon: float
    like: BookOption
    rows: Ints
    strikes: Floats
    signs: Floats
    vols: Floats

    def part(self, chosen: slice) -> "OptionStrip":
        arrays = ("rows", "strikes", "signs", "vols")
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})

    def sides(self) -> Iterator[tuple[OptionSide, Ints]]:
        for side in OptionSide:
            if len(places := np.flatnonzero(self.signs == side.sign)):
                yield side, places

    def unbumped(self) -> Portfolio:
        market = self.market
        return Portfolio.of_one(
            self.cds, coupon=self.coupon, pillars=market.pillars, spreads=market.spreads,
            recovery=market.recovery, discount=market.discount,
        )  # fmt: skip

    def market_in(self, case: Portfolio) -> Market:
        recovery = float(case.recoveries[0])
        credit = bootstrap(
            case.pillars, spreads=case.spreads[0], discount=case.discount, recovery=recovery,
            negative_hazard=NegativeHazard.ALLOW if case.base else NegativeHazard.REFUSE,
        )  # fmt: skip
        return Market(self.clock, credit, case.discount, recovery)

    def on_index(self, case: Portfolio) -> IndexOptions:
        """At the level that the case's curve gives the index."""
        market, like, vol = self.market_in(case), self.like, self.like.vol or OptionVol(0.0)
        assert market.credit is not None
        pair = legs(self.cds, credit=market.credit, discount=case.discount)
        upfront = pair.upfront(self.coupon, market.recovery)
        ref = PAR_PRICE * (1 - upfront)
        if like.index is IndexQuote.SPREAD:
            (ref,) = quoted_spreads(
                self.cds, coupons=case.coupons, upfronts=np.array([upfront]),
                recovery=case.recoveries, discount=case.discount,
            )  # fmt: skip
        loss = like.loss - like.unpriced * (market.recovery - self.market.recovery)
        options = IndexOptions(
            clock=self.clock, expiry=like.expiry, maturity=self.cds.maturity, coupon=self.coupon,
            ref=ref, discount=case.discount, recovery=market.recovery, vol_kind=vol.kind,
            quote=like.index or IndexQuote.SPREAD, factor=like.factor,
            loss=min(max(loss, 0.0), 1 - like.factor),
        )  # fmt: skip
        return replace(options, forward=options.forward_level + vol.basis) if vol.basis else options

    def on_name(self) -> ResolvedOption:
        like, terms = self.like, self.market.terms
        return resolve_option(self.clock, (like.expiry,), self.cds.maturity, like.side, terms)

    def prices(self, case: Portfolio) -> Floats:
        if self.like.index is None:
            model = BlackModel(float(self.vols[0]))
            return model.price(self.on_name(), self.strikes, self.market_in(case)).prices
        options, prices = self.on_index(case), np.empty(len(self.rows))
        for side, at in self.sides():
            prices[at] = options.prices(self.strikes[at], self.vols[at], side)
        return prices

    def risks(self, level: RiskLevel) -> tuple[Risks, Floats]:
        """Of bought units, with the jump to default: of the whole index, for an index."""
        base, like = self.unbumped(), self.like
        unit, on_default = risks(base, level, value=self.prices), np.zeros(len(self.rows))
        if like.index is not None:
            options = self.on_index(base)
            loss = like.loss + like.factor * (1 - self.market.recovery)
            gain = self.signs * (loss - options.strike_upfronts(self.strikes))
            on_default = options.settlement_discount * np.maximum(gain, 0.0)
        return unit, on_default - unit.upfront


def strips_of(
    clock: Clock, trades: Trades, markets: Markets, left_out: dict[int, LeftOut]
) -> Iterator[OptionStrip]:
    """Of the options that are not `left_out`. Those that are over are added to it."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for row, option in trades.options.items():
        if row not in left_out:
            key = (markets[row], trades.maturities[row], trades.coupons[row], _shared(option))
            groups.setdefault(key, []).append(row)
    for rows in groups.values():
        market, options = markets[rows[0]], [trades.options[row] for row in rows]
        assert isinstance(market, NameMarket)
        cds = contract_of(clock, trades.maturities[rows[0]], market.terms)
        cds = cds if isinstance(cds, LeftOut) else _expired(clock, options[0]) or cds
        if isinstance(cds, LeftOut):
            left_out |= dict.fromkeys(rows, cds)
            continue
        yield OptionStrip(
            clock, market, cds, float(trades.coupons[rows[0]]), options[0],
            rows=np.array(rows, dtype=np.int64),
            strikes=np.array([each.strike for each in options]),
            signs=np.array([each.side.sign for each in options], dtype=float),
            vols=np.array([each.vol.level if each.vol else np.nan for each in options]),
        )  # fmt: skip


def _shared(option: BookOption) -> tuple[object, ...]:
    """What a strip has in common. A single name's model holds one vol and one side."""
    vol = option.vol
    if option.index is None:
        return option.expiry, option.side, vol
    return option.expiry, option.index, option.factor, option.loss, vol and (vol.kind, vol.basis)


def _expired(clock: Clock, option: BookOption) -> LeftOut | None:
    try:
        is_over = clock.years(option.expiry, "expiry") <= 0
    except InputError as error:
        return _not_priced(error)
    return LeftOut(MarkStatus.NOT_LIVE, f"expired on {option.expiry}") if is_over else None


def _not_priced(error: InputError) -> LeftOut:
    return LeftOut(MarkStatus.NOT_PRICED, f"option cannot be priced: {error}")


def each_priced(
    strips: Iterable[OptionStrip],
    work: Callable[[OptionStrip], Value],
    left_out: dict[int, LeftOut],
) -> Iterator[tuple[OptionStrip, Value]]:
    """A strip that is refused is halved, so that a bad option costs only its own row."""
    for strip in strips:
        try:
            yield strip, work(strip)
        except InputError as error:
            if half := len(strip.rows) // 2:
                halves = strip.part(slice(half)), strip.part(slice(half, None))
                yield from each_priced(halves, work, left_out)
            else:
                left_out[int(strip.rows[0])] = _not_priced(error)
