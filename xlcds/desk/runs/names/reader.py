"""A block of single names, read into quotes."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

from xlcds.dates.tenors import Tenor
from xlcds.desk.runs.names.headings import Quoted, Slot, is_tenor_word, slots_under
from xlcds.desk.runs.names.levels import in_columns, joined_levels
from xlcds.desk.runs.names.lines import NameLine
from xlcds.desk.runs.names.points import PointsFinder
from xlcds.desk.runs.names.sections import NameBlock
from xlcds.desk.runs.names.tenors import Placed, Tenors
from xlcds.desk.runs.options.patterns import could_be_level
from xlcds.desk.runs.quotes import CdsLine, ReadingNote, Run, TwoWay, UnreadableError, UnreadLine
from xlcds.errors import InputError
from xlcds.models.black.index import PAR_PRICE
from xlcds.numerics import BASIS_POINT
from xlcds.products.indices import FIVE_YEARS, IndexQuote, IndexSeries
from xlcds.tables.cells import Context
from xlcds.tables.index_names import index_named

_TENOR_YEARS = (1, 2, 3, 4, 5, 7, 10)
_AGAINST = re.compile(r"\svs?\.?\s", re.IGNORECASE)


@dataclass(frozen=True)
class NameReader:
    """`coupon` is the user's, as a fraction, for names that print none."""

    block: NameBlock
    context: Context
    coupon: float | None
    stars_mean_points: bool
    _found: Run = field(default_factory=lambda: Run([]))

    def read(self) -> Run:
        lines = [line for line in self.block.lines if not self._is_relative_trade(line)]
        rows = in_columns(
            [replace(e.figures, figures=[]) if e.labels else e.figures for e in lines]
        )
        tenors = Tenors([row for row in rows if row is not None], *slots_under(self.block.headings))
        first, last = (self.block.lines[at].number for at in (0, -1))
        self._found.notes.extend(
            ReadingNote(first, last, *meaning) for meaning in tenors.meanings()
        )
        has_upfronts = any(slot.quoted is Quoted.UPFRONT for slot in tenors.slots)
        points = PointsFinder(has_upfronts, self.stars_mean_points, self._spreads_are_whole)
        for line, row in zip(lines, rows, strict=True):
            try:
                self._read_line(line, tenors.place(line, row), points)
            except UnreadableError as problem:
                self._report(line, str(problem))
        return self._found

    def _report(self, line: NameLine, reason: str) -> None:
        self._found.lines.append(UnreadLine(line.number, line.figures.text.strip(), reason))

    def _note(self, line: NameLine, read_as: str, why: str, tenor: Tenor | None = None) -> None:
        part = f"{line.name} {tenor or ''}".strip()
        self._found.notes.append(ReadingNote(line.number, line.number, part, read_as, why))

    @cached_property
    def _names(self) -> Counter[str]:
        return Counter(line.name for line in self.block.lines)

    @cached_property
    def _spreads_are_whole(self) -> bool:
        firsts = [level for line in self.block.lines for level in joined_levels(line.figures)[:1]]
        whole = sum(level.quote.tick == 1 for level in firsts)
        return whole >= max(2, 0.7 * len(firsts))

    def _is_relative_trade(self, line: NameLine) -> bool:
        """One name against another, or a name's 5/10 and its price on a line of their own."""
        legs, levels = set(map(str.strip, line.name.split("/"))), joined_levels(line.figures)
        is_pair = _AGAINST.search(line.name) or (len(legs) > 1 and legs <= self._names.keys())
        is_curve = len(levels) == 2 and all(half.value in _TENOR_YEARS for half in levels[0])
        is_relative = bool(is_pair) or (is_curve and not line.labels and self._names[line.name] > 1)
        if is_relative:
            self._note(line, "not used", "a curve or a pair, not a level")
        return is_relative

    def _read_line(self, line: NameLine, placed: Placed, points: PointsFinder) -> None:
        if not placed:
            raise UnreadableError("has no bid and ask that can be told")
        if is_tenor_word(line.name.lower()):
            raise UnreadableError("has a tenor and no name; put the name on each line")
        series = self._series(line)
        if series is not None and [slot for slot, _ in placed] == [None]:
            placed = [(Slot(FIVE_YEARS, None), placed[0][1])]  # as its name alone means
        name, coupon = series.name if series else line.name, self._coupon(line, series)
        by_price = series is not None and series.family.quote is IndexQuote.PRICE
        quotes: dict[Tenor | None, CdsLine] = {}
        for slot, level in placed:
            if slot is None or slot.quoted is Quoted.CURVE or level.quote == TwoWay():
                continue
            tenor = series.tenor if series and series.tenor else slot.tenor
            quote = quotes.get(tenor) or CdsLine(
                line.number, name, tenor, coupon, TwoWay(), TwoWay()
            )
            in_bp = None if coupon is None else round(coupon / BASIS_POINT)
            if by_price and could_be_level(level.quote.mid or 0, IndexQuote.PRICE):
                self._note(line, "a price", "as that index is quoted", tenor)
                quotes[tenor] = replace(quote, upfront=_upfront_of_price(level.quote))
            elif why := series is None and points.why_in_points(line, slot, level, in_bp):
                if slot.quoted is not Quoted.UPFRONT:
                    self._note(line, "upfront, in points", why, tenor)
                quotes[tenor] = replace(quote, upfront=level.quote.times(1 / PAR_PRICE))
            elif slot.quoted is Quoted.UPFRONT:
                quotes[tenor] = replace(quote, upfront=level.quote.times(1 / PAR_PRICE))
            else:
                quotes[tenor] = replace(quote, spread=level.spread.times(BASIS_POINT))
        self._found.lines.extend(quotes.values())
        if untold := ", ".join(level.text for slot, level in placed if slot is None):
            self._report(line, f"cannot tell the tenor of {untold} from the headings")
        elif not quotes and any(slot and slot.quoted is Quoted.CURVE for slot, _ in placed):
            self._note(line, "not used", "a curve or a roll, not a level")

    def _series(self, line: NameLine) -> IndexSeries | None:
        try:
            return index_named(line.name, self.context)
        except InputError as error:
            raise UnreadableError(error.problem) from None

    def _coupon(self, line: NameLine, series: IndexSeries | None) -> float | None:
        if line.coupon is None and series is not None:
            return series.family.coupon
        printed = line.coupon or self.block.coupon
        return printed * BASIS_POINT if printed else self.coupon


def _upfront_of_price(price: TwoWay) -> TwoWay:
    """The bid for the index is the ask for protection."""
    bid, ask = (None if side is None else 1 - side / PAR_PRICE for side in (price.ask, price.bid))
    return TwoWay(bid, ask, price.tick / PAR_PRICE)
