"""The best bid and offer across dealers, each quote moved to one reference by its delta."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from xlcds.desk.columns import LabelledColumns, by_label
from xlcds.desk.runs.checks.findings import in_cents
from xlcds.desk.runs.checks.flags import Quote
from xlcds.desk.runs.strips import level_unit
from xlcds.desk.vols.building import nothing_usable
from xlcds.desk.vols.flags import SurfaceFlag
from xlcds.desk.vols.smiles import implied_smile, moneyness_of
from xlcds.desk.vols.sources import Quotes, SurfaceTerms
from xlcds.desk.vols.strips import DealerStrip, Desk, as_quoted, faults_of
from xlcds.errors import InputError
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.index_risk import SpreadBumps
from xlcds.products.option import OptionSide
from xlcds.tables.cells import Cell

_HEADER = (
    "Name", "Expiry", "Strike", "Side", "Bid", "Ask", "Bid dealer", "Ask dealer", "Bid vol",
    "Ask vol", "Ref", "Dealers", "Flag",
)  # fmt: skip
_FAR = 0.1  # of the spread: gamma over such a move is a good part of a quote's width
_SAME_PRICE, _LEAST_SHOWN = 1e-10, 1e-5
_Option = tuple[str, date, float, OptionSide]


class BestMarket(LabelledColumns):
    """A row an option, with prices as fractions of notional, and then a row for each other flag."""


@dataclass(frozen=True)
class _Moved:
    """`doubts` are the quote's own and its run's."""

    dealer: str
    doubts: list[str]
    quote: Quote
    bid: float | None
    ask: float | None


def best_of(quotes: Quotes, desk: Desk, terms: SurfaceTerms, argument: str) -> BestMarket:
    """A doubtful quote may still be dealt on, so it counts, and is flagged where it is best."""
    if quotes.vols:
        raise InputError(argument, "is a table of vols, with no bids or offers; give the runs")
    desk.flags += quotes.flags
    strips = desk.checked_strips(quotes.runs, terms.run)
    targets = _targets(strips, terms.run.restate_at)
    markets: dict[_Option, list[_Moved]] = {}
    for strip in strips:
        index = strip.underlying
        with desk.leaving_out(strip.quotes[0].line.strip, strip.dealer):
            for moved in _moved(strip, targets[index.name], desk):
                line = moved.quote.line
                option = index.name, index.expiry, line.strike, line.side
                markets.setdefault(option, []).append(moved)
    if not markets:
        raise nothing_usable(desk.flags, argument)
    rows = [_row(option, markets[option], targets[option[0]]) for option in sorted(markets)]
    rows += (
        {"Name": flag.name, "Expiry": flag.expiry, "Strike": flag.strike, "Flag": flag.words}
        for flag in dict.fromkeys(desk.flags)
    )
    return BestMarket(by_label(_HEADER, rows))


def _targets(strips: Sequence[DealerStrip], level: float | None) -> dict[str, IndexOptions]:
    """Each index at the level given, or else at its dealers' middle reference."""
    names = list(dict.fromkeys(each.underlying.name for each in strips))
    if level is not None and len(names) > 1:
        problem = f"is one level, and the runs are of {', '.join(names)}; give one index's runs"
        raise InputError("restate_at", problem)
    targets = {}
    for name in names:
        own = [each for each in strips if each.underlying.name == name]
        sound = [each for each in own if not each.is_ref_stale] or own
        refs = {(e.dealer, e.options.ref): e.underlying.on_ref for e in sound}.values()
        middle = sorted(refs, key=lambda each: each.ref_upfront)[(len(refs) - 1) // 2]
        targets[name] = middle.at_ref(level * level_unit(middle.quote)) if level else middle
    return targets


def _moved(strip: DealerStrip, target: IndexOptions, desk: Desk) -> Iterator[_Moved]:
    options, place = strip.options, strip.place
    move = target.ref_upfront - options.ref_upfront
    moves = dict.fromkeys(OptionSide, np.zeros(len(strip.quotes)))
    if abs(move) > _SAME_PRICE:
        strikes = np.array([each.line.strike for each in strip.quotes]) * level_unit(options.quote)
        smile = implied_smile(strip, Desk(desk.clock, desk.discount_of))
        vols, bumps = smile.at(moneyness_of(options, strikes)).vols, SpreadBumps(options)
        moves = {side: move * bumps.deltas(strikes, vols, side).mean(axis=0) for side in OptionSide}
    doubts = [f"sent on {strip.sent}"] if strip.sent else []
    if strip.is_ref_stale:
        doubts.append(f"its reference is taken as {as_quoted(options.ref, options):.2f}")
    if not math.isclose(target.ref_spread, options.ref_spread, rel_tol=_FAR):
        words = f"its reference of {as_quoted(options.ref, options):g} is too far for a delta alone"
        desk.flags.append(SurfaceFlag(words, *place, dealer=strip.dealer))
        doubts.append(words)
    for at, quote in enumerate(strip.quotes):
        price, change = quote.line.price, float(moves[quote.line.side][at])
        if price.is_crossed:
            words = f"{quote.line.side} on line {quote.line.line} left out: its bid is over its ask"
            desk.flags.append(SurfaceFlag(words, *place, quote.line.strike, strip.dealer))
        elif price.bid or price.ask:  # a zero is no price, at any reference
            bid, ask = (
                max(each + change, 0.0) if each else None for each in (price.bid, price.ask)
            )
            yield _Moved(
                strip.dealer, [*filter(None, [faults_of(quote)]), *doubts], quote, bid, ask
            )


def _row(option: _Option, market: list[_Moved], target: IndexOptions) -> dict[str, Cell]:
    name, expiry, strike, side = option
    bid = max((each.bid for each in market if each.bid), default=None)
    ask = min((each.ask for each in market if each.ask), default=None)
    bidders = [e for e in market if bid and e.bid and bid - e.bid < _SAME_PRICE]
    sellers = [e for e in market if ask and e.ask and e.ask - ask < _SAME_PRICE]
    who = [", ".join(dict.fromkeys(each.dealer for each in best)) for best in (bidders, sellers)]
    flags = []
    if bid and ask and bid > ask + _SAME_PRICE:
        excess = in_cents(bid - ask) if bid - ask >= _LEAST_SHOWN else "under 0.1 cents"
        flags.append(f"crossed: {who[0]} bids {excess} over the offer of {who[1]}")
    flags += (f"{each.dealer}: {doubt}" for each in bidders + sellers for doubt in each.doubts)
    return {
        "Name": name, "Expiry": expiry, "Strike": strike, "Side": side.value, "Bid": bid,
        "Ask": ask, "Bid dealer": who[0], "Ask dealer": who[1],
        "Bid vol": bidders[0].quote.found.vols[0] if bidders else None,
        "Ask vol": sellers[0].quote.found.vols[2] if sellers else None,
        "Ref": as_quoted(target.ref, target), "Dealers": len({each.dealer for each in market}),
        "Flag": "; ".join(dict.fromkeys(flags)),
    }  # fmt: skip
