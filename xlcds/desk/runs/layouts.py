"""A run's column headings, and the lines under them."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from xlcds.desk.runs.quotes import CdsLine, OptionLine, Strip, TwoWay
from xlcds.numerics import BASIS_POINT
from xlcds.products.option import OptionSide

_HEADINGS = {
    "strike": r"k|strikes?|stk",
    "payer": r"pay(?:ers?)?|puts?",
    "receiver": r"rec(?:eivers?)?|rcvr?|calls?",
    "skip": r"(?:px|price|bp)[ _]?vol|vol[ _]?chg|break ?even|b/e|be"
    r"|delta|del|dlt|chg|change|bp/day",
    "vol": r"(?:spread |sprd |mid |impl?\.? )?vol(?: ?\[[a-z ]*\])?|iv",
    "side": r"bid/(?:ask|offer)|b/a|bid|ask|offer",
}
_HEADING = re.compile(
    "|".join(rf"(?P<{kind}>(?:{words})(?![a-z]))" for kind, words in _HEADINGS.items())
    + r"|[^\s|]+"
)
_SIZE = r"(?:\d{1,6}(?:\.\d{0,8})?|\.\d{1,8})"
_PRICE = rf"({_SIZE}|-{{1,3}})"
_FIELDS = {
    "strike": f"({_SIZE})",
    "payer": rf"{_PRICE}(?: ?/ ?| ){_PRICE}",
    "receiver": rf"{_PRICE}(?: ?/ ?| ){_PRICE}",
    "vol": rf"{_PRICE}%?(?: ?\[ ?({_SIZE})%? ?\])?",
    "skip": rf"(?:[-+(]?{_SIZE}%?\)?|-{{1,3}}|unch)",
}
_LEVEL = rf"(?:-?\d{{1,3}} \d{{1,2}}/(?:16|32|2|4|8)(?![\d.])|-?{_SIZE}|--)"
_TWO_WAY = re.compile(rf"(?<!\S)({_LEVEL})(?: ?/ ?|-| - )({_LEVEL})(?!\S)")
_NAME_AND_COUPON = re.compile(r"\s*(\S.*?)\s+(\d{2,4})\s*")
_MOST_COLUMNS = 16


def _number(text: str) -> float | None:
    if not text.strip("-"):
        return None
    whole, _, fraction = text.partition(" ")
    top, _, bottom = fraction.partition("/")
    size = abs(float(whole)) + (int(top) / int(bottom) if fraction else 0)
    return -size if text.startswith("-") else size


def _two_way(bid: str, ask: str) -> TwoWay:
    def tick(text: str) -> float:
        return (
            1 / int(text.partition("/")[2]) if "/" in text else 0.1 ** len(text.partition(".")[2])
        )

    ticks = [tick(text) for text in (bid, ask) if text.strip("-")]
    return TwoWay(_number(bid), _number(ask), min(ticks, default=0.0))


@lru_cache(maxsize=64)
def _line_pattern(columns: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile(" ".join(_FIELDS[kind] for kind in columns))


@dataclass(frozen=True)
class OptionLayout:
    """Each `strike` column starts a group of its own, so a line can hold two strikes."""

    columns: tuple[str, ...]

    @staticmethod
    def of(text: str) -> "OptionLayout | None":
        kinds: list[str] = []
        previous = None
        for match in _HEADING.finditer(re.sub(r"\(.*?\)", "", text.lower())):
            kind = match.lastgroup or "skip"
            if match[0] == "vol chg" and "vol" not in kinds:  # two columns, one space apart
                kinds.append("vol")
            is_second_half = previous == "side" and kinds[-1:] == [kind]  # Payer bid, Payer ask
            if kind != "side" and not is_second_half:
                kinds.append(kind)
            previous = kind
        if (
            "strike" not in kinds
            or not {"payer", "receiver"} & set(kinds)
            or re.search(r"\d", text)
        ):
            return None
        return OptionLayout(tuple(kinds)) if len(kinds) <= _MOST_COLUMNS else None

    def read(self, number: int, text: str, strip: Strip) -> list[OptionLine] | None:
        """Prices stay in the run's own units. None if the line does not fit the headings."""
        plain = " ".join(text.replace("|", " ").split())
        if not re.search(r"\.\d|\d,\d{3}(?!\d)", plain):
            plain = re.sub(r"(?<=\d),(?=\d)", ".", plain)
        starts = [at for at, kind in enumerate(self.columns) if kind == "strike"]
        # The last line of a two-strike run may stop after its first group.
        ends = [len(self.columns)] + (starts[1:] if not text.lstrip().startswith("|") else [])
        for end in ends:
            if match := _line_pattern(self.columns[:end]).fullmatch(plain):
                return _options(number, strip, self.columns[:end], list(match.groups()))
        return None


def _options(
    number: int, strip: Strip, columns: tuple[str, ...], fields: list[str]
) -> list[OptionLine]:
    lines: list[OptionLine] = []
    strike, group = None, 0
    for kind in columns:
        if kind == "strike":
            level = float(fields.pop(0))
            if strike is None:  # a strike in the middle belongs to the prices before it too
                lines = [replace(line, strike=level) for line in lines]
            else:
                group = len(lines)
            strike = level
        elif kind == "vol":
            shown, bracketed = fields.pop(0), fields.pop(0)
            vol = _number(bracketed or shown)  # beside a price vol, the spread vol is in brackets
            if vol is not None:
                lines[group:] = [replace(each, vol=each.vol or vol / 100) for each in lines[group:]]
        elif kind != "skip":
            price = _two_way(fields.pop(0), fields.pop(0))
            lines.append(OptionLine(number, strip, strike or 0.0, OptionSide(kind), price))
    return lines


@dataclass(frozen=True)
class NameLayout:
    """Name, coupon, and a spread, an upfront or both. A lone quote is told by what it is under."""

    spans: dict[str, tuple[int, int]]

    @staticmethod
    def of(text: str) -> "NameLayout | None":
        lower = text.lower()
        if not re.match(r"\W*(name|ticker|credit)\W+(cpn|coupon)\b", lower):
            return None
        words = {"spread": r"\b(spread|sprd)\b", "upfront": r"\b(upfront|puf|pts|points)\b"}
        found = {kind: re.search(pattern, lower) for kind, pattern in words.items()}
        spans = {kind: match.span() for kind, match in found.items() if match}
        return NameLayout(dict(sorted(spans.items(), key=lambda item: item[1]))) if spans else None

    def read(self, number: int, text: str, tenor: str) -> list[CdsLine] | None:
        text = text.replace("|", " ")
        quotes = list(_TWO_WAY.finditer(text))
        named = _NAME_AND_COUPON.fullmatch(text[: quotes[0].start()]) if quotes else None
        if named is None or _TWO_WAY.sub("", text[quotes[0].start() :]).strip():
            return None
        kinds = list(self.spans)
        if len(quotes) < len(kinds):
            start, end = quotes[0].span()
            kinds = [kind for kind, span in self.spans.items() if span[0] < end and start < span[1]]
            if " " in quotes[0][1] + quotes[0][2] or quotes[0][1].startswith("-"):
                kinds = ["upfront"]  # only points are negative or come in fractions
        if len(kinds) != len(quotes):
            return None
        given = {kind: quote.groups() for kind, quote in zip(kinds, quotes, strict=True)}
        spread = _spread(*given["spread"]).times(BASIS_POINT) if "spread" in given else TwoWay()
        upfront = _two_way(*given["upfront"]).times(0.01) if "upfront" in given else TwoWay()
        return [CdsLine(number, named[1], tenor, int(named[2]) * BASIS_POINT, spread, upfront)]


def _spread(bid: str, ask: str) -> TwoWay:
    """Dealers drop the ask's leading digits: 102/7 is 102/107, and 98/03 is 98/103."""
    quote = _two_way(bid, ask)
    if (
        quote.is_crossed
        and bid.isdigit()
        and ask.isdigit()
        and (len(ask) < len(bid) or ask[0] == "0")
    ):
        width = (int(ask) - int(bid)) % 10 ** len(ask)
        if 0 < width <= max(9, int(bid) / 4):
            return replace(quote, ask=float(int(bid) + width))
    return quote
