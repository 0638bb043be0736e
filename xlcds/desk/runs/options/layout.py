"""A block with its columns set and their roles found, under the headings that can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from statistics import median

from xlcds.dates.clocks import DAYS_A_YEAR
from xlcds.dates.tenors import Tenor
from xlcds.desk.runs.options.block import FEWEST_TO_SHOW_A_PATTERN, OptionBlock
from xlcds.desk.runs.options.evidence import Evidence
from xlcds.desk.runs.options.headings import HeadingKind, Headings, headings_over
from xlcds.desk.runs.options.patterns import could_be_level
from xlcds.desk.runs.options.roles import Roles, find_roles
from xlcds.desk.runs.quotes import ContradictionError, OptionStrip, UnreadableError
from xlcds.desk.runs.strips import RunTerms
from xlcds.desk.runs.text.figures import with_dashes_joined
from xlcds.desk.runs.text.matrix import Matrix, set_in_columns
from xlcds.desk.runs.text.setting import Said, Setting
from xlcds.desk.runs.text.titles import RefLevels
from xlcds.products.indices import HIGHEST_PRICE, IndexQuote

# How far from the reference a figure in brackets can be, and still be taken for the forward.
_FORWARD_REACH = {IndexQuote.PRICE: 0.04, IndexQuote.SPREAD: 0.3}


@dataclass(frozen=True)
class OptionLayout:
    block: OptionBlock
    matrix: Matrix
    headings: Headings
    roles: Roles

    @staticmethod
    def of(block: OptionBlock, before: "OptionLayout | None", terms: RunTerms) -> "OptionLayout":
        setting, matrix = block.setting, set_in_columns(with_dashes_joined(block.lines))
        if setting.doubt:
            raise UnreadableError(setting.doubt)
        if not matrix.columns:
            raise UnreadableError("its figures do not stand in columns")
        headings, roles = _first_that_fits(block, matrix, before, terms)
        other = setting.other_series
        if other is not None and other.value.family.quote is roles.quote:
            raise UnreadableError(
                f"line {other.line} names {other.value.name} too; name the series in a title"
            )
        if setting.expiries is None:
            raise UnreadableError("no expiry such as 16Dec26 or Dec26 above it")
        return OptionLayout(block, matrix, headings, roles)

    @cached_property
    def strips(self) -> list[OptionStrip]:
        """One for each expiry that stands side by side."""
        setting = self.block.setting
        expiries = setting.expiry_days
        ref = _level(setting.ref, self.roles.quote, setting)
        forward = self._forward(ref) if len(set(expiries)) == 1 else None
        lines = [said.line if said else None for said in (setting.ref, setting.forward)]
        name = setting.name.value if setting.name else ""
        return [
            OptionStrip(name, day, ref, forward, Tenor.parse(setting.tenor), *lines)
            for day in expiries
        ]

    def _forward(self, ref: float | None) -> float | None:
        """It must be quoted as the strikes are; with no name, it must be near them too."""
        setting, quote = self.block.setting, self.roles.quote
        forward = _level(setting.forward, quote, setting)
        if forward is None:
            return None
        middle = _middle_strike(self.matrix, self.roles)
        anchor = ref if ref and _are_alike(ref, middle, quote) else middle
        is_near = setting.is_forward_named or abs(forward / anchor - 1) < _FORWARD_REACH[quote]
        return forward if is_near and _are_alike(forward, anchor, quote) else None


def _first_that_fits(
    block: OptionBlock, matrix: Matrix, before: OptionLayout | None, terms: RunTerms
) -> tuple[Headings, Roles]:
    """Headings that account for every column must hold. Looser ones, and those of a block before,
    count only where the numbers bear them out, or are too few to speak for themselves."""
    own = headings_over(block.own_headings, matrix.columns)
    if own.are_exact:
        return own, _roles(block.setting, matrix, own, terms)
    hints, numbers_alone = list(_hints(block, own, matrix, before)), own.without_labels()
    is_short = len(matrix.lines) < FEWEST_TO_SHOW_A_PATTERN
    found: list[tuple[Headings, Roles]] = []
    failures = []
    for headings in [*hints, numbers_alone] if is_short else [numbers_alone, *hints]:
        try:
            found.append((headings, _roles(block.setting, matrix, headings, terms)))
        except UnreadableError as failure:
            failures.append(failure)
        # A side with few whole quotes may show only under its heading.
        if found and (not own.sides or own.sides_of(len(found[-1][1].prices))):
            break
    if not found:
        raise failures[0]
    headings, roles = max(found, key=lambda each: len(each[1].prices))
    agreed = next((hint for hint in hints if _bears_out(roles, hint)), headings)
    is_own = agreed is own and own.are_likely
    is_as_before = before and before.headings.are_exact and before.headings.labels == agreed.labels
    return replace(agreed, are_exact=bool(is_own or is_as_before)), roles


def _hints(
    block: OptionBlock, own: Headings, matrix: Matrix, before: OptionLayout | None
) -> Iterator[Headings]:
    if block.has_column_headings:
        yield own
    elif block.earlier_headings:
        earlier = replace(headings_over(block.earlier_headings, matrix.columns), are_exact=False)
        yield replace(earlier, sides=own.sides or earlier.sides)
        yield replace(earlier, sides=own.sides)
    if before is not None and _shape(before.matrix) == _shape(matrix):
        labels = list(before.headings.labels)
        for price in before.roles.prices:
            labels[price.strike_at] = HeadingKind.STRIKE
            labels[price.pair.bid_at], labels[price.pair.ask_at] = HeadingKind.BID, HeadingKind.ASK
        sides = tuple(price.side for price in before.roles.prices)
        # A block of one side says nothing of the next one's.
        known = own.sides or ((sides,) if len(sides) > 1 else ())
        yield Headings(tuple(labels), known, are_exact=False)


def _shape(matrix: Matrix) -> list[tuple[bool, bool]]:
    return [(column.is_joined, column.is_percent) for column in matrix.columns]


def _bears_out(roles: Roles, headings: Headings) -> bool:
    has_same_bids = headings.columns(HeadingKind.BID) == [each.pair.bid_at for each in roles.prices]
    return has_same_bids and headings.columns(HeadingKind.STRIKE) == sorted(roles.strikes)


def _roles(setting: Setting, matrix: Matrix, headings: Headings, terms: RunTerms) -> Roles:
    """Under the index's way of quoting, though one that trades on price may be struck in spread."""
    expiries = setting.expiry_days
    years = None if terms.maturity or not expiries else _years_left(setting, expiries[0])

    def under(quote: IndexQuote) -> Roles:
        ref = terms.ref or _level(setting.ref, quote, setting)
        if ref and setting.trades_on_price and (ref > HIGHEST_PRICE) == (quote is IndexQuote.PRICE):
            ref = None  # it is not quoted as these strikes would be
        return find_roles(Evidence(matrix.columns, headings, quote, ref, years, len(expiries) or 1))

    if terms.quote is not None:
        return under(terms.quote)
    if setting.series is not None and not setting.trades_on_price:
        return under(IndexQuote.SPREAD)
    found, failures = [], []
    for quote in (IndexQuote.PRICE, IndexQuote.SPREAD):
        try:
            found.append(under(quote))
        except UnreadableError as failure:
            if setting.trades_on_price and isinstance(failure, ContradictionError):
                raise
            failures.append(failure)
        if found and setting.trades_on_price:
            if quote is IndexQuote.PRICE or _middle_strike(matrix, found[0]) > HIGHEST_PRICE:
                return found[0]
            found = []
    if not found:
        raise failures[0]
    proven = [roles for roles in found if roles.parity_units] or found
    if len({tuple(price.side for price in roles.prices) for roles in proven}) > 1:
        raise UnreadableError("strikes could be prices or spreads; name the index, or give quote")
    return proven[0]


def _years_left(setting: Setting, expiry: date) -> float | None:
    if setting.series is None:
        return None
    days = (setting.series.maturity(Tenor.parse(setting.tenor)) - expiry).days
    return days / DAYS_A_YEAR if days > 0 else None


def _middle_strike(matrix: Matrix, roles: Roles) -> float:
    return median(level for at in roles.strikes for level in matrix.columns[at].values if level)


def _level(said: Said[RefLevels] | None, quote: IndexQuote, setting: Setting) -> float | None:
    """Of a price and its spread, the one that is quoted as the strikes are."""
    levels = [level for level in said.value if level] if said else []
    if quote is IndexQuote.PRICE:
        levels.sort(key=lambda level: not could_be_level(level, quote))
    elif setting.trades_on_price:
        levels.sort(key=lambda level: level <= HIGHEST_PRICE)
    return next(iter(levels), None)


def _are_alike(level: float, other: float, quote: IndexQuote) -> bool:
    """Whether two levels are of one kind, and not a price and a spread."""
    is_same_side = (level > HIGHEST_PRICE) == (other > HIGHEST_PRICE)
    return 0.4 < level / other < 2.5 and (quote is IndexQuote.SPREAD or is_same_side)
