"""One dealer's smile of one expiry: implied from its prices, or as a table gives it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import median

import numpy as np

from xlcds.dates.expiries import EXCELS_MONTH, may_be_a_month
from xlcds.desk.runs.checks.flags import Quote
from xlcds.desk.runs.strips import RunTerms, level_unit
from xlcds.desk.vols.flags import Fault, SurfaceFlag
from xlcds.desk.vols.sources import SurfaceTerms
from xlcds.desk.vols.strips import DealerStrip, Desk, Underlying, as_quoted, faults_of, rounding_of
from xlcds.desk.vols.vol_table import ATM, HIGHEST_VOL, VolStrip
from xlcds.errors import InputError
from xlcds.models.black.index import IndexOptions
from xlcds.models.black.surface import MoneynessSmile, SurfaceVols
from xlcds.numerics import Floats
from xlcds.products.indices import IndexQuote
from xlcds.products.option import OptionSide

_FURTHEST = math.log(20)  # in moneyness: beyond it, a strike is in other units than its reference
LOWEST_SPREAD_VOL = 0.2  # of an index that trades on price, whose price vols are a few percent
_HIGHEST_PRICE_VOL = 1.0
_SAME_MODEL = 0.005  # of vol: a printed vol's own rounding, where it has no decimals
_MOST_BASIS = math.log(1.5)  # of forward spreads: a steep curve makes a tenth, in a year
_USUAL_BASIS, _USUAL_BASIS_A_YEAR = 0.03, 0.1  # the first is a wide quote's width
_OFF_THE_STRIKES = 0.5  # in moneyness: tables of tail strikes start nearer than that
_WIDEST_GAP = math.log(4)  # between strikes: a slipped decimal point makes more
_FEWEST_TO_SHOW_A_MODEL = 3
_LEAST_TIME_VALUE = 0.02  # of exercise value: four times what dealers' rates can move that by


@dataclass(frozen=True, eq=False)
class DealerSmile:
    """`options` are on the dealer's forward, and say of which kind the vols are."""

    dealer: str
    underlying: Underlying
    options: IndexOptions
    strikes: Floats
    vols: Floats
    is_ref_stale: bool = False
    rate: float | None = None

    @cached_property
    def moneyness(self) -> Floats:
        return moneyness_of(self.options, self.strikes)

    @property
    def basis(self) -> float:
        return self.options.forward_level - self.underlying.on_ref.forward_level

    def at(self, moneyness: Floats) -> SurfaceVols:
        """Beyond its strikes it goes on straight, to reach its own strikes at another reference."""
        vols, outside = self._curve(moneyness)
        order = np.argsort(self.moneyness)
        for end, inner in (order[:2], order[:-3:-1]) if len(order) > 1 else ():
            gap = self.moneyness[end] - self.moneyness[inner]
            beyond = np.clip((moneyness - self.moneyness[end]) / gap, 0, 1)
            vols = vols * (self.vols[end] / self.vols[inner]) ** beyond
        return SurfaceVols(vols, outside)

    def restated(self, quote: IndexQuote, kind: IndexQuote) -> "DealerSmile":
        """The same prices, with strikes in these units and vols of this kind."""
        options, strikes, vols = self.options, self.strikes, self.vols
        if kind is not options.vol_kind:
            prices = options.prices(strikes, vols, OptionSide.PAYER)
            options = options.at_vol_kind(kind)
            vols = options.implied_vols(strikes, prices, OptionSide.PAYER)
        underlying = self.underlying
        if quote is not options.quote:
            upfronts, options = options.strike_upfronts(strikes), options.quoted_as(quote)
            strikes = np.array([options.level_of(each) for each in upfronts.tolist()])
            underlying = replace(underlying, on_ref=underlying.on_ref.quoted_as(quote))
        kept = vols > 0
        return replace(
            self, underlying=underlying, options=options, strikes=strikes[kept], vols=vols[kept]
        )

    @cached_property
    def _curve(self) -> MoneynessSmile:
        return MoneynessSmile(self.moneyness, self.vols)


def moneyness_of(options: IndexOptions, strikes: Floats) -> Floats:
    if options.quote is IndexQuote.PRICE:
        strikes = options.spreads_of(options.strike_upfronts(strikes))
    with np.errstate(divide="ignore"):  # a price that no spread reaches is left out
        return np.asarray(np.log(strikes / options.forward_spread))


def implied_smile(strip: DealerStrip, desk: Desk) -> DealerSmile:
    """From each strike's mid that is out of the money, or failing that the other side's."""
    for quote in (each for each in strip.quotes if each.found.flags):
        words = f"{quote.line.side} on line {quote.line.line} left out: {faults_of(quote)}"
        desk.flags.append(SurfaceFlag(words, *strip.place, quote.line.strike, strip.dealer))
    rounding = rounding_of([each.line for each in strip.quotes])
    sound = [each for each in strip.quotes if not each.found.flags]
    sound.sort(key=lambda each: -each.exercise_value)
    used = {e.line.strike: e for e in sound if e.found.vols[1] and _shows_a_vol(e, rounding)}
    vols = {strike: quote.found.vols[1] or 0.0 for strike, quote in used.items()}
    wings = [e for e in sound if e.line.strike not in used and not e.exercise_value]
    vols |= _printed_vols(list(used.values()), wings, rounding)
    smile = _smile(strip.dealer, strip.underlying, strip.options, vols, desk)
    return replace(smile, is_ref_stale=strip.is_ref_stale)


def _shows_a_vol(quote: Quote, rounding: float) -> bool:
    """Deep in the money, what is left above exercise value is rounding and the dealer's rates."""
    left = (quote.line.price.mid or 0) - quote.exercise_value
    least = 4 * rounding + _LEAST_TIME_VALUE * quote.exercise_value
    return not quote.exercise_value or left > least


def _printed_vols(used: list[Quote], wings: list[Quote], rounding: float) -> dict[float, float]:
    """Where prices are too coarse to show a vol, and do not contradict the one that is printed.

    That is where our price at it rounds to the mid; and under an ask with no bid, if the dealer's
    other vols are all ours. Its model is then ours too.
    """
    vols, gaps = {}, []
    for quote, printed, ours in _at_printed_vols(used):
        is_its_price = abs(ours - (quote.line.price.mid or 0)) <= rounding
        gaps.append(0.0 if is_its_price else abs(printed - (quote.found.vols[1] or 0)))
        if is_its_price:
            vols[quote.line.strike] = printed
    if len(gaps) >= _FEWEST_TO_SHOW_A_MODEL and max(gaps) <= _SAME_MODEL:
        least = min(each.found.vols[1] or 0 for each in used) / 2  # any lower slip is under the ask
        for quote, printed, ours in _at_printed_vols(wings):
            if printed > least and ours <= (quote.line.price.ask or 0):
                vols[quote.line.strike] = printed
    return vols


def _at_printed_vols(quotes: list[Quote]) -> Iterator[tuple[Quote, float, float]]:
    """Each that prints a spread vol, with that and our price at it."""
    for each in quotes:
        if each.line.vol and each.found.ours and each.found.vol_kind is IndexQuote.SPREAD:
            yield each, each.line.vol, each.found.ours


def tabled_smile(given: VolStrip, terms: SurfaceTerms, desk: Desk) -> DealerSmile:
    stated = given.stated
    own = {
        name: stated[name] if getattr(terms.run, name) is None else getattr(terms.run, name)
        for name in ("quote", "maturity", "coupon", "recovery")
    }
    vols = dict(given.vols)
    at_the_money = vols.pop(ATM, None)
    underlying = desk.underlying(given.strip, [*vols] or [given.strip.ref or 0], RunTerms(**own))
    options, kind = underlying.on_ref, stated["vol kind"] or terms.vol_kind
    if given.strip.forward:
        options = replace(options, forward=given.strip.forward * level_unit(options.quote))
        model = as_quoted(underlying.on_ref.forward_level, options)
        if abs(math.log(options.forward_spread / underlying.on_ref.forward_spread)) > _MOST_BASIS:
            raise InputError(
                "forward",
                f"{given.strip.forward:g} is far from the {model:.2f} that the reference gives; "
                "check both, and give it in the strikes' units",
            )
    if at_the_money:
        vols.setdefault(as_quoted(options.forward_level, options), at_the_money)
    usual = median(given.vols.values())
    if not kind and options.quote is IndexQuote.PRICE and usual < LOWEST_SPREAD_VOL:
        raise InputError(
            "vol",
            f"{usual:.1%} could be a price vol; say which with vol_kind=price or spread, or head "
            "the column 'price vol' or 'spread vol'",
        )
    if kind is IndexQuote.PRICE and usual > _HIGHEST_PRICE_VOL:
        raise InputError("vol", f"{usual:g} is too high for a price vol; write it as {usual:g}%")
    options = options.at_vol_kind(kind or IndexQuote.SPREAD)
    smile = _smile(given.dealer, underlying, options, vols, desk)
    place = underlying.name, underlying.expiry
    desk.flags += (SurfaceFlag(words, *place, at, given.dealer) for words, at in _slips(smile))
    return replace(smile, rate=stated["rate"])


def _slips(smile: DealerSmile) -> Iterator[tuple[str, float | None]]:
    """Likely ones, each with its strike. A table has no prices to check its levels against."""
    options, on_ref = smile.options, smile.underlying.on_ref
    forward, model = (as_quoted(each.forward_level, options) for each in (options, on_ref))
    basis = math.log(options.forward_spread / on_ref.forward_spread)
    if abs(basis) > _USUAL_BASIS + _USUAL_BASIS_A_YEAR * options.time:
        yield f"{Fault.FORWARD}: it is {forward:.2f}, and the reference gives {model:.2f}", None
    elif len(smile.strikes) > 1 and np.abs(smile.moneyness).min() > _OFF_THE_STRIKES:
        yield f"{Fault.FORWARD}: {forward:.2f} is far from every strike; check the reference", None
    if may_be_a_month(smile.underlying.expiry):
        yield f"{Fault.EXPIRY}: {EXCELS_MONTH}", None
    usual = float(np.median(smile.vols))
    if options.vol_kind is IndexQuote.PRICE and usual > LOWEST_SPREAD_VOL:
        yield f"{Fault.VOLS}: {usual:.0%} is high for a price vol, and may be the spread's", None
    for pair in pairwise(zip(smile.moneyness.tolist(), smile.strikes.tolist(), strict=True)):
        if abs(pair[0][0] - pair[1][0]) > _WIDEST_GAP:
            _, outer = max(pair, key=lambda each: abs(each[0]))
            yield f"{Fault.STRIKE}: it is far from the others", as_quoted(outer, options)


def _smile(
    dealer: str, underlying: Underlying, options: IndexOptions, vols: dict[float, float], desk: Desk
) -> DealerSmile:
    quoted = sorted(vols)
    strikes = np.array(quoted) * level_unit(options.quote)
    kept = []
    for at, moneyness in enumerate(moneyness_of(options, strikes).tolist()):
        if not abs(moneyness) <= _FURTHEST:
            why = f"the strike is too far from the reference, {as_quoted(options.ref, options):g}"
        elif vols[quoted[at]] > HIGHEST_VOL:
            why = f"a vol of {vols[quoted[at]]:.0%} is past the limit of {HIGHEST_VOL:.0%}"
        else:
            kept.append(at)
            continue
        place = underlying.name, underlying.expiry, quoted[at], dealer
        desk.flags.append(SurfaceFlag(f"left out: {why}", *place))
    if not kept:
        raise InputError("run", "no quote of this expiry gives a vol")
    found = np.array([vols[quoted[at]] for at in kept])
    return DealerSmile(dealer, underlying, options, strikes[kept], found)
