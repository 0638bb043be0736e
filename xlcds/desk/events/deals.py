"""Which defaults a trade covers, on a single name and on an index."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from xlcds.desk.events.exposure import Claim, Exposure
from xlcds.desk.events.history import Default, Events, factor_after
from xlcds.desk.events.quoted import lost_at_factor, lost_in_quote, not_among, without
from xlcds.desk.events.recoveries import CurvesByName, quotes_of, recovery_of
from xlcds.desk.marks.credits import SUBORDINATED, CreditKey
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.rates import Rates
from xlcds.desk.marks.status import LeftOut, MarkStatus
from xlcds.errors import InputError
from xlcds.products.credit_event import EventStage

# A standard index has 25 or more equal names, which a succession may merge or split. CDX EM's
# sovereigns are unequal.
_LIGHTEST, _HEAVIEST, _HEAVIEST_IN_EM = 0.0005, 0.08, 0.2


class Deal(NamedTuple):
    """All of a trade that its standing depends on. `undated` says why `dealt` is not known."""

    credit: CreditKey
    market: NameMarket | LeftOut
    coupon: float
    maturity: date
    dealt: date | None
    undated: str
    factor: float | None
    may_be_net: bool
    is_option: bool


@dataclass(frozen=True)
class Standing:
    """`exposure` is of a unit notional, and None if no default touches the trade."""

    market: NameMarket | LeftOut
    exposure: Exposure | None = None
    doubts: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class EventDay:
    today: date
    events: Events
    curves: CurvesByName
    rates: Rates

    def of_name(self, deal: Deal) -> Standing:
        credit = deal.credit
        if not credit.tier and (quoted := quotes_of(credit, self.curves, self.today)):
            credit = replace(credit, tier=quoted[0].credit.tier)
        defaults = self.events.of_name(credit, min(self.today, deal.maturity))
        doubts = _doubts_of_dates(deal, defaults)
        default = next((each for each in defaults if not each.is_auctioned(deal.dealt)), None)
        if default is None:
            if defaults and defaults[-1].event.stage(self.today) is not EventStage.SETTLED:
                doubts.append(f"it was dealt after the auction of {credit.name}, and has no claim")
            return Standing(deal.market, doubts=doubts)
        if credit.tier in SUBORDINATED and not default.credit.tier:
            doubts.append(f"it is subordinated, and the event of {credit.name} gives no tier")
        claim, event = self._claim(default, 1.0, credit, doubts), default.event
        over = f"knocked out on {event.determined}" if deal.is_option else "defaulted"
        if claim.stage is EventStage.SETTLED and not deal.is_option:
            over = f"settled on {event.settlement}"
            over += "" if deal.dealt else "; if it was dealt after the auction, give its trade date"
        return Standing(LeftOut(MarkStatus.NOT_LIVE, over), self._exposure(deal, [claim]), doubts)

    def of_index(self, deal: Deal, defaults: list[Default]) -> Standing:
        market, held = deal.market, _auctioned(defaults, self.today)
        before, doubts = _auctioned(defaults, deal.dealt), _doubts_of_dates(deal, defaults)
        doubts += _doubts_of_weights(deal.credit, defaults)
        _check_terms(deal, defaults, held, doubts)
        if deal.maturity <= self.today:
            covered = (d for d in defaults[before:] if d.event.determined <= deal.maturity)
            claims = [self._claim(each, each.weight, deal.credit, doubts) for each in covered]
            dealt = factor_after(defaults[:before])
            exposure = replace(self._exposure(deal, claims), dealt=dealt)
            return Standing(market, exposure if claims else None, doubts)
        if isinstance(market, LeftOut):
            return Standing(market)
        lost = self._lost_in(market, defaults, held, doubts)
        # An option is priced on the version quoted, whose vol it has, unless it never held that.
        taken_out = [d for d in defaults[: before if deal.is_option else held] if d not in lost]
        apart = lost + taken_out
        claims = [
            self._claim(each, each.weight, deal.credit, doubts, is_quoted=each not in apart)
            for each in defaults
        ]
        if in_level := [claim for claim in claims if claim.default in taken_out]:
            market = without(market, factor_after(lost), in_level, deal.coupon, self.today)
        if isinstance(market, LeftOut):
            return Standing(market)
        exposure = replace(
            self._exposure(deal, claims[before:]),
            dealt=factor_after(defaults[:before]),
            alive=factor_after(apart),
        )
        if not deal.dealt and any(each.stage is EventStage.AUCTIONED for each in exposure.claims):
            doubts.append(f"it was taken as dealt before the auction: trade date {deal.undated}")
        return Standing(market, exposure, doubts)

    def _lost_in(
        self, market: NameMarket, defaults: list[Default], held: int, doubts: list[str]
    ) -> list[Default]:
        """A quote that does not say is of the version that trades on the day."""
        label, lost = market.source.label, lost_in_quote(market.source, defaults)
        if lost is not None:
            if lost < held and (lost + 1 < held or defaults[lost].event.auction != self.today):
                doubts.append(f"the quote of {label} is of V{lost + 1}, and V{held + 1} now trades")
            return defaults[:lost]
        gone = [each for each in defaults if each.has_left_quotes(self.today)]
        doubts += (
            f"the quote of {label} has no version, and was taken as V{len(gone) + 1}, which "
            f"{'leaves out' if each in gone else 'holds the loss on'} {each.credit.name}; give its "
            "version, or a 'new version date' in the events"
            for each in defaults
            if not each.new_version and each.event.stage(self.today) is not EventStage.SETTLED
        )
        return gone

    def _claim(
        self,
        default: Default,
        weight: float,
        credit: CreditKey,
        doubts: list[str],
        *,
        is_quoted: bool = False,
    ) -> Claim:
        rate, doubt = recovery_of(default, credit, self.events, self.curves, self.today)
        stage = default.event.stage(self.today)
        if doubt and not is_quoted:
            doubts.append(doubt)
        if default.is_restructuring and stage is not EventStage.SETTLED:
            doubts.append(f"the restructuring of {default.credit.name} was taken as triggered")
        return Claim(default, weight, rate, stage, is_quoted)

    def _exposure(self, deal: Deal, claims: list[Claim]) -> Exposure:
        credit, market = deal.credit, deal.market
        if isinstance(market, NameMarket):
            currency = market.currency
        else:
            quoted = (curve.credit.currency for curve in quotes_of(credit, self.curves, self.today))
            usual = credit.family.currency if credit.family else ""
            currency = self.rates.currency_for(credit.currency, next(quoted, ""), usual)
        return Exposure(
            self.today, 1.0, deal.coupon, deal.maturity, currency, tuple(claims),
            is_option=deal.is_option,
        )  # fmt: skip


def _auctioned(defaults: list[Default], day: date | None) -> int:
    return sum(default.is_auctioned(day) for default in defaults)


def _doubts_of_dates(deal: Deal, defaults: list[Default]) -> list[str]:
    return [
        f"it was dealt on the day of the auction of {each.credit.name}, and taken as after it"
        for each in defaults
        if deal.dealt and each.event.auction == deal.dealt
    ]


def _doubts_of_weights(index: CreditKey, defaults: list[Default]) -> list[str]:
    heaviest = _HEAVIEST_IN_EM if index.family and index.family.code == "EM" else _HEAVIEST
    return [
        f"{100 * each.weight:g}% is an unlikely weight for {each.credit.name}; check its unit"
        for each in defaults
        if index.series and not _LIGHTEST <= each.weight <= heaviest
    ]


def _check_terms(deal: Deal, defaults: list[Default], held: int, doubts: list[str]) -> None:
    """What a blotter says of an index's version must be among those that the events give."""
    if (version := deal.credit.version or 1) > len(defaults) + 1:
        raise InputError("name", f"version {version} is {not_among(defaults)}")
    if version > held + 1:
        doubts.append(f"V{version} does not trade yet, so it is marked as dealt on V{held + 1}")
    if deal.is_option and held and not deal.dealt:
        raise InputError("trade date", f"{deal.undated}. The option has the losses since then")
    if deal.factor is None:
        if deal.may_be_net and held:
            raise InputError("factor", "is blank, and the current notional may be net; give it")
    elif (lost := lost_at_factor(deal.factor, defaults)) is None:
        raise InputError("factor", f"{deal.factor:g} is {not_among(defaults)}")
    elif lost != held:
        factor = factor_after(defaults[:held])
        doubts.append(f"its factor is {deal.factor:g}, and the events' {factor:g} was used")
