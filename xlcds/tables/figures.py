"""Numbers as people write them: `10mm`, `EUR 5.000,00`, `(2,500)`, `1.28%`, `128 bp`."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from xlcds.tables.cells import Cell, Context, parse_number, read_number, show
from xlcds.tables.formats import Formatted, value_of
from xlcds.tables.headings import CURRENCY_OF, UNIT_OF, Unit

_SYMBOL = r"[A-Z]{3}|[A-Z]{0,2}\$|[€£¥]"
_UNITS = "|".join(word for word in UNIT_OF if not word[0].isdigit())
_AMOUNT = re.compile(
    rf"(?P<open>[(+\u2212-])? ?(?P<before>{_SYMBOL})?\s?(?P<sign>[(+\u2212-])? ?"
    r"(?P<digits>[\d.,' \u00a0\u202f\u2019]*\d\.?)(?P<exponent>e[-+]?\d+)?\s?"
    rf"(?P<unit>{_UNITS})?\.?\s?(?P<after>{_SYMBOL})?(?P<close>\)|-)?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"\d{1,20}+(?:\.\d{1,20}+)?")
_TWO_POINTS = re.compile(r"\.[^.\0]*+\.")
_TWO_WAY = re.compile(r"(\d[\d.,]*%?) ?/ ?(\d[\d.,]*%?)")
_GROUPING = re.compile(r"[' \u00a0\u202f\u2019]")
_LONGEST = 60
_OUTVOTES = 5  # so many numbers with one decimal mark make a lone other one a slip


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class Signed(NamedTuple):
    """A number that shows its own unit or currency."""

    number: float
    unit: Unit | None
    currency: str = ""


Figure = float | Signed


def as_signed(figure: Figure) -> Signed:
    return figure if isinstance(figure, Signed) else Signed(figure, None)


def bare_numbers(figures: Collection[Figure | None]) -> list[float]:
    """Those whose unit is still to be settled."""
    bare = [each for each in figures if type(each) is float]
    if len(bare) < len(figures):
        bare += (each.number for each in figures if isinstance(each, Signed) and each.unit is None)
    return bare


def unwrapped(text: str) -> str:
    """Without the marks that keep a value as text in Excel."""
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _match(text: str) -> re.Match[str] | None:
    text = unwrapped(text if text.isascii() else unicodedata.normalize("NFKC", text))
    return _AMOUNT.fullmatch(text) if len(text) <= _LONGEST else None


def is_figure(cell: Cell) -> bool:
    if isinstance(cell, str):
        return _match(cell) is not None
    return isinstance(value_of(cell), int | float) and not isinstance(cell, bool)


def _mark_shown(digits: str) -> DecimalMark | None:
    """The decimal mark that a number proves, if it does: 1,5 and 1.000.000 do, 1,500 does not."""
    marks = re.findall("[.,]", digits)
    if not marks or (len(marks) == 1 and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits)):
        return None
    is_grouping = len(marks) > 1 and marks[-1] == marks[0]
    return DecimalMark.POINT if (marks[-1] == ".") != is_grouping else DecimalMark.COMMA


def settle_decimal(cells: Iterable[Cell], context: Context, *, semicolons: bool) -> DecimalMark:
    """The mark of a whole table. `semicolons` hints that it was saved where that is a comma."""
    texts = [cell for cell in cells if type(cell) is str]
    if not semicolons and "," not in (lines := "\0".join(texts)) and not _TWO_POINTS.search(lines):
        return DecimalMark.POINT
    texts = sorted(text for text in set(texts) if "." in text or "," in text)
    numbers = {text: match["digits"] for text in texts if (match := _match(text))}
    shown = {text: mark for text, digits in numbers.items() if (mark := _mark_shown(digits))}
    votes = Counter(shown.values()).most_common()
    if len(votes) == 1 or (votes and votes[0][1] >= _OUTVOTES * votes[1][1]):
        return votes[0][0]
    remedy = f"say which with {context.setting('decimal', 'point or comma')}"
    if votes:
        first, second = {mark: show(text) for text, mark in shown.items()}.values()
        raise context.error(f"{first} and {second} use different decimal marks; {remedy}")
    for text, digits in numbers.items():
        if "," in digits or ("." in digits and semicolons):
            raise context.error(f"{show(text)} could hold decimals or thousands; {remedy}")
    return DecimalMark.POINT


def plain_figures(cells: Sequence[Any], decimal: DecimalMark) -> list[Figure | None] | None:
    """A whole column at once, if it holds nothing but numbers or their bare digits."""
    kinds = set(map(type, cells))
    if kinds == {float} and math.isfinite(sum(cells)):
        return list(cells)
    if kinds == {str} and decimal is DecimalMark.POINT and all_match(_PLAIN, cells):
        return list(map(float, cells))
    return None


def all_match(pattern: re.Pattern[str], texts: Collection[str]) -> bool:
    """Whether each is wholly of a pattern that takes no line break. One search is quickest."""
    lines = "\n".join(texts) + "\n"
    each_line = f"(?:{pattern.pattern}\n)*+"
    return lines.count("\n") == len(texts) and re.fullmatch(each_line, lines) is not None


def read_figure(cell: Cell, context: Context, decimal: DecimalMark) -> Figure:
    if isinstance(cell, Formatted) and isinstance(cell.value, float):
        return Signed(cell.value, cell.shows.unit, cell.shows.currency)
    if type(cell) is str and decimal is DecimalMark.POINT and _PLAIN.fullmatch(cell):
        return float(cell)
    match = _match(cell) if isinstance(cell, str) else None
    if match is None:
        return read_number(cell, context)
    parts = match.groupdict("")
    point, group = (".", ",") if decimal is DecimalMark.POINT else (",", ".")
    whole, _, decimals = _GROUPING.sub(group, parts["digits"]).partition(point)
    number = parse_number(f"{whole.replace(group, '')}.{decimals}{parts['exponent']}")
    sign, symbol = parts["open"] + parts["sign"], parts["before"] + parts["after"]
    currency = CURRENCY_OF.get(symbol.lower(), symbol.upper())
    if (
        number is None
        or (group in whole and not re.fullmatch(r"\d{1,3}(\D\d{2,3})*\D\d{3}", whole))
        or (sign == "(") != (parts["close"] == ")")
        or len(sign) > 1
        or (symbol and symbol.lower() not in CURRENCY_OF and not re.fullmatch("[A-Z]{3}", symbol))
    ):
        raise context.error(f"{show(cell)} is not a number; give one, with a decimal {decimal}")
    if parts["unit"].lower() == "m" and number >= 1000:  # a terminal's M is a thousand
        raise context.error(f"{show(cell)} could be thousands or millions; write k or mm")
    number *= -1 if sign not in ("", "+") or parts["close"] else 1
    unit = UNIT_OF.get(parts["unit"].lower())
    return Signed(number, unit, currency) if unit or currency else number


def is_two_way(cell: Cell) -> bool:
    return isinstance(cell, str) and _TWO_WAY.fullmatch(cell.strip()) is not None


def read_mid(cell: Cell, context: Context, decimal: DecimalMark) -> Figure:
    """A figure, or the middle of two such as `126/130`."""
    if type(cell) is float and math.isfinite(cell):
        return cell
    if not is_two_way(cell):
        return read_figure(cell, context, decimal)
    bid, ask = (as_signed(read_figure(side, context, decimal)) for side in str(cell).split("/"))
    if bid.unit != ask.unit or not 0 < bid.number <= ask.number <= 2 * bid.number:
        raise context.error(f"{show(cell)} is not a whole bid and ask; give their mid")
    mid = (bid.number + ask.number) / 2
    return Signed(mid, bid.unit) if bid.unit else mid
