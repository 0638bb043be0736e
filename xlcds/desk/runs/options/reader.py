"""A block's quotes, with a note on each thing that was settled."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from xlcds.desk.runs.options.headings import HeadingKind
from xlcds.desk.runs.options.implied import Sampler
from xlcds.desk.runs.options.layout import OptionLayout
from xlcds.desk.runs.options.patterns import slopes
from xlcds.desk.runs.options.roles import Price
from xlcds.desk.runs.options.units import SettledUnits
from xlcds.desk.runs.options.vols import Candidate, VolColumn, VolFinder
from xlcds.desk.runs.quotes import (
    OptionLine,
    ReadingNote,
    RunLine,
    TwoWay,
    UnreadableError,
    UnreadLine,
)
from xlcds.desk.runs.strips import RunMarket, RunTerms
from xlcds.desk.runs.text.figures import PrintedFigure
from xlcds.products.indices import IndexQuote


@dataclass(frozen=True)
class OptionReader:
    layout: OptionLayout
    settled: SettledUnits
    market: RunMarket | None
    terms: RunTerms

    def lines(self) -> list[RunLine]:
        matrix = self.layout.matrix
        vols_at = {vol.column.places[0] for vol in self._vols.values() if vol}
        if grids := set(self.layout.roles.other_grids) - vols_at:
            raise UnreadableError(
                f"column {min(grids) + 1} could be a second strike; head the columns"
            )
        lines: list[RunLine] = [
            UnreadLine(line.number, line.text.strip(), "does not fit the columns around it")
            for line in matrix.left_out
        ]
        for row, line in enumerate(matrix.lines):
            if problem := self._problem(row):
                lines.append(UnreadLine(line.number, line.text.strip(), problem))
            else:
                lines += self._quotes(row)
        return lines

    def notes(self) -> Iterator[ReadingNote]:
        setting, strips = self.layout.block.setting, self.layout.strips
        first, last = (self.layout.block.lines[at].number for at in (0, -1))
        strip = strips[0]
        said = {
            "index": (f"{strip.name} {strip.tenor or ''}".strip(), setting.name),
            "expiry": (
                " and ".join(map(str, dict.fromkeys(setting.expiry_days))),
                setting.expiries,
            ),
            "ref": (f"{strip.ref:g}" if strip.ref else "", setting.ref),
            "forward": (f"{strip.forward:g}" if strip.forward else "", setting.forward),
        }
        for part, (value, source) in said.items():
            if value and source:
                yield ReadingNote(first, last, part, value, f"line {source.line}")
        yield ReadingNote(first, last, "prices", f"in {self.settled.units}", self.settled.why)
        columns = self.layout.matrix.columns
        for places, (read_as, why) in sorted(self._meanings().items(), key=lambda each: each[0][0]):
            numbers = "-".join(dict.fromkeys(str(at + 1) for at in (places[0], places[-1])))
            example = " ".join(filter(None, (columns[at].example for at in places)))
            yield ReadingNote(first, last, f"column {numbers} ({example})", read_as, why)

    @cached_property
    def _finders(self) -> list[VolFinder]:
        """One for each group of prices."""
        layout, unit, finders = self.layout, self.settled.units.size, []
        columns, roles = layout.matrix.columns, layout.roles
        for group, spare in zip(roles.groups, roles.spare_columns(len(columns)), strict=True):
            candidates = [
                Candidate.at(at, columns, layout.headings)
                for at in spare
                if columns[at].numbers and not (columns[at].is_joined or columns[at].is_signed)
            ]
            price = group[0]
            tick = columns[price.pair.ask_at].tick * unit
            sampler = Sampler(roles.quote, unit, tick, self.market, self.terms)
            strikes, strip = columns[price.strike_at].values, layout.strips[price.expiry]
            implied = sampler.implied(strikes, group, strip) if candidates else None
            finders.append(VolFinder(candidates, implied, roles.quote, layout.headings.are_exact))
        return finders

    @cached_property
    def _vols(self) -> dict[int, VolColumn | None]:
        """By the place of each price's bid."""
        return {
            price.pair.bid_at: finder.vol_for(price)
            for group, finder in zip(self.layout.roles.groups, self._finders, strict=True)
            for price in group
        }

    def _halves(self, price: Price, row: int) -> tuple[PrintedFigure | None, PrintedFigure | None]:
        columns = self.layout.matrix.columns
        return columns[price.pair.bid_at].figures[row], columns[price.pair.ask_at].figures[row]

    def _problem(self, row: int) -> str:
        """A line that could have been placed another way must bear its placing out."""
        matrix = self.layout.matrix
        for price in self.layout.roles.prices:
            if price.pair.bids[row] is None and price.pair.asks[row] is None:
                continue
            if matrix.columns[price.strike_at].values[row] is None:
                return "has a price with no strike"
            if row in matrix.guessed and not self._is_borne_out(price, row):
                return "has too few figures to tell which is which"
        return ""

    def _is_borne_out(self, price: Price, row: int) -> bool:
        """It is whole, the other side is there or dashed, and it follows its neighbours."""
        group = next(group for group in self.layout.roles.groups if price in group)
        if None in self._halves(price, row) or not all(any(self._halves(e, row)) for e in group):
            return False
        near = slice(max(row - 1, 0), row + 2)
        strikes = self.layout.matrix.columns[price.strike_at].values
        sign = price.side.sign * (1 if self.layout.roles.quote is IndexQuote.PRICE else -1)
        return all(sign * slope >= 0 for slope in slopes(strikes[near], price.pair.asks[near]))

    def _quotes(self, row: int) -> Iterator[OptionLine]:
        matrix = self.layout.matrix
        for price in self.layout.roles.prices:
            strike, halves = matrix.columns[price.strike_at].values[row], self._halves(price, row)
            ticks = [half.tick for half in halves if half and half.value is not None]
            # A quote with neither side has a row only where the run prints a dash for each.
            if strike is None or (not ticks and None in halves):
                continue
            quote = TwoWay(price.pair.bids[row], price.pair.asks[row], min(ticks, default=0.0))
            vol = self._vols[price.pair.bid_at]
            yield OptionLine(
                line=matrix.lines[row].number,
                strip=self.layout.strips[price.expiry],
                strike=strike,
                side=price.side,
                price=quote.times(self.settled.units.size),
                vol=vol.column.values[row] if vol else None,
            )

    def _meanings(self) -> dict[range, tuple[str, str]]:
        """What each column, or pair of them, became and why."""
        layout, roles = self.layout, self.layout.roles
        strike = "strike, a price" if roles.quote is IndexQuote.PRICE else "strike, in bp"
        found = {range(at, at + 1): (strike, why) for at, why in roles.strikes.items()}
        for price in roles.prices:
            expiry = f" for {layout.strips[price.expiry].expiry}" if len(layout.strips) > 1 else ""
            why = f"{price.pair.why}; {price.why}"
            found[price.pair.places] = f"{price.side} bid and ask{expiry}", why
        for vol in filter(None, self._vols.values()):
            found[vol.column.places] = f"{vol.kind or ''} vol".strip(), vol.why
        deltas = {
            c.places[0] for each in self._finders for c in each.candidates if each.is_delta(c)
        }
        taken = {at for places in found for at in places}
        for at, column in enumerate(layout.matrix.columns):
            if column.numbers and at not in taken:
                found[range(at, at + 1)] = (
                    "not used",
                    _why_unused(layout.headings.labels[at], at in deltas),
                )
        return found


def _why_unused(label: HeadingKind | None, is_delta: bool) -> str:
    if is_delta:
        return "it follows the deltas"
    if label in (HeadingKind.VOL, HeadingKind.PRICE_VOL):
        return "a second vol"
    return "headed as no price or vol" if label is HeadingKind.OTHER else "no strike, price or vol"
