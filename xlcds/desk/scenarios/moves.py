"""Today's curves, moved as they did on each day of a history. docs/scenarios.md has the rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from xlcds.dates.clocks import Clock
from xlcds.dates.tenors import Tenor
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.scenarios.history import Note
from xlcds.desk.scenarios.levels import Issue, Levels, Series, months_of
from xlcds.numerics import BASIS_POINT, Floats, Ints, Mask
from xlcds.products.indices import FIVE_YEARS
from xlcds.tables.cells import Context

_HOLIDAYS = 2  # weekdays in a row, as at Easter; a longer gap is a hole in the history
_LARGE_MOVE = 3.0  # times or a part: short of a default, more often a slip than a market
_STALE = 5  # days: a week with no tick is a feed that has stopped, or a gap filled forward
_OTHER_UNITS = 20.0  # times: beyond any crisis, and short of the 100 of a wrong unit


class MoveKind(StrEnum):
    """Whether a spread is multiplied by the ratio of two days' quotes, or takes their difference.

    >>> xlcds.MoveKind("absolute")
    <MoveKind.ABSOLUTE: 'absolute'>
    """

    RELATIVE = "relative"
    ABSOLUTE = "absolute"


class GapRule(StrEnum):
    """A curve with no move on a day takes the book's median one, or none, or stops the run.

    >>> xlcds.GapRule("refuse")
    <GapRule.REFUSE: 'refuse'>
    """

    PROXY = "proxy"
    ZERO = "zero"
    REFUSE = "refuse"


@dataclass(frozen=True)
class MoveRules:
    """`horizon` is in weekdays. `window` is the most scenarios to take, the latest first."""

    kind: MoveKind
    horizon: int
    window: int | None
    gaps: GapRule


class Replay(NamedTuple):
    """A scenario is the move from its start to its end. `spreads` have a row for each."""

    starts: list[date]
    ends: list[date]
    spreads: dict[NameMarket, Floats]
    notes: list[Note]


def replay(
    levels: Levels, markets: list[NameMarket], clock: Clock, rules: MoveRules, context: Context
) -> Replay:
    past = _Past(levels, markets, rules, context)
    spreads, ratios = {}, np.empty((len(markets), len(past.ends)))
    for at, market in enumerate(markets):
        spreads[market], ratios[at] = past.moved(market, np.array(months_of(market, clock)))
    kept = (np.isfinite(ratios).sum(axis=0) > 0) | (not markets)
    if not kept.any():
        raise context.error(
            f"has no move of any of the book's curves, such as {markets[0].source.label}"
            f"{past.problem_of(markets[0])}; check its names and dates"
        )
    last = max(levels.days)
    if clock.today and np.busday_count(last, clock.today) > _STALE:
        past.notes.append(("Stale", "history", f"it ends on {last}"))
    if not kept.all():
        past.note("Day not used", "history", ~kept, "none of the book's curves has a move")
    medians = np.ones(len(kept))
    if rules.gaps is GapRule.PROXY and markets:
        medians[kept] = np.nanmedian(ratios[:, kept], axis=0)
    for market, gaps in zip(markets, np.isnan(ratios) & kept, strict=True):
        if gaps.any():
            past.note_gaps(market, gaps)
            spreads[market][gaps] = medians[gaps, None] * market.spreads
        spreads[market] = spreads[market][kept]
    return Replay(past.dates(past.starts[kept]), past.dates(past.ends[kept]), spreads, past.notes)


class _Past:
    """`starts` and `ends` are each scenario's places among the history's `days`."""

    def __init__(
        self, levels: Levels, markets: list[NameMarket], rules: MoveRules, context: Context
    ) -> None:
        self.rules, self.context, self.notes = rules, context, list[Note]()
        self.names = {markets[k]: own for k, own in levels.series.items() if isinstance(k, int)}
        self.issues = {k: own for k, own in levels.series.items() if isinstance(k, Issue)}
        days = np.array(sorted(levels.days), dtype="M8[D]")
        self.days = np.array([day.toordinal() for day in days.tolist()], dtype=np.int64)
        wanted = np.busday_offset(days, -rules.horizon)
        starts = np.searchsorted(days, wanted, side="right") - 1
        reached = starts >= 0
        whole = reached & (np.busday_count(days[starts], wanted) <= _HOLIDAYS)
        if not whole.any():
            raise context.error(
                f"has {len(days):,} weekdays up to the valuation date, and no two are "
                f"{rules.horizon} apart; give more days, or another horizon"
            )
        self.ends = np.flatnonzero(whole)[-(rules.window or 0) :]
        self.starts = starts[self.ends]
        holes = np.flatnonzero(reached & ~whole)
        for day in self.dates(holes[holes > self.ends[0]] if rules.window else holes):
            detail = f"the history has a hole where its {rules.horizon}-day move would start"
            self.notes.append(("Day not used", day, detail))
        if len(self.ends) < (rules.window or 0):
            detail = f"it has {len(self.ends):,} moves, of the {rules.window:,} asked for"
            self.notes.append(("Short history", "history", detail))

    def dates(self, places: Ints) -> list[date]:
        return list(map(date.fromordinal, self.days[places].tolist()))

    def when(self, scenarios: Mask) -> str:
        count, first = scenarios.sum(), self.dates(self.ends[scenarios][:1])[0]
        if count == 1:
            return f"on {first}"
        return "on every day" if scenarios.all() else f"on {count:,} days, first {first}"

    def note(self, kind: str, item: str, scenarios: Mask, what: str) -> None:
        self.notes.append((kind, item, f"{self.when(scenarios)}: {what}"))

    def note_gaps(self, market: NameMarket, gaps: Mask) -> None:
        label, problem = market.source.label, self.problem_of(market)
        if self.rules.gaps is GapRule.REFUSE:
            advice = self.context.setting("gaps", "proxy")
            raise self.context.error(
                f"{label} has no move {self.when(gaps)}{problem}; add its quotes, or use {advice}"
            )
        is_proxied = self.rules.gaps is GapRule.PROXY
        taken = "took the book's median move" if is_proxied else "was left as it is"
        self.note("No move", label, gaps, f"it {taken}{problem}")

    def problem_of(self, market: NameMarket) -> str:
        problems = [each for _, own in self._sources(market) for each in own.problems.items()]
        return " ({}: {})".format(*min(problems)) if problems else ""

    def _sources(self, market: NameMarket) -> Iterator[tuple[str, Series]]:
        """Its own quotes; then for an index the other series, latest first, with their names."""
        credit = market.source.credit
        if credit.family is None:
            yield "", self.names.get(market, Series())
            return
        issues = [issue for issue in self.issues if issue.family == credit.family]

        def is_own(issue: Issue) -> bool:
            return issue.number == credit.number or not (issue.is_numbered or credit.number)

        for issue in sorted(issues, key=lambda issue: (is_own(issue), *issue[1:]), reverse=True):
            name = f"series {issue.number}" if issue.is_numbered else credit.family.title
            yield "" if is_own(issue) else name, self.issues[issue]

    def moved(self, market: NameMarket, months: Ints) -> tuple[Floats, Floats]:
        """Its spreads in each scenario, and the ratio by which its 5Y moved. NaN for no move."""
        label, is_relative = market.source.label, self.rules.kind is MoveKind.RELATIVE
        spreads = np.full((len(self.ends), len(months)), np.nan)
        ratios, filled = spreads[:, 0].copy(), np.zeros(spreads.shape, dtype=bool)
        large, others = np.zeros(len(ratios), dtype=bool), dict[str, Mask]()
        still = large.copy()
        for name, series in self._sources(market):
            theirs, grid = series.grid(self.days)
            before, after = grid[self.starts], grid[self.ends]
            quoted = np.isfinite(before + after)
            used = np.isnan(ratios) & quoted.any(axis=1)
            if not used.any():
                continue
            before, after, quoted = before[used], after[used], quoted[used]
            moves = _at(months, theirs, after / before if is_relative else after - before)
            spreads[used] = market.spreads * moves if is_relative else market.spreads + moves
            ratios[used] = _at(np.array([FIVE_YEARS.months]), theirs, after / before)[:, 0]
            filled[used] = ~(quoted @ (theirs[:, None] == months))
            large[used] = (np.abs(np.log(after / before)) > np.log(_LARGE_MOVE)).any(axis=1)
            still[used] = ((after == before) | ~quoted).all(axis=1)
            self._note_doubts(market, series, float(np.nanmean(after)))
            others[name] = others.get(name, False) | used
        for name in filter(None, others):
            self.note("Other series", label, others[name], f"it moved as {name} did")
        if filled.any():
            tenors = ", ".join(str(Tenor(max(m, 1))) for m in months[filled.any(axis=0)].tolist())
            what = f"{tenors} moved as the tenors beside did"
            self.note("Tenor missing", label, filled.sum(axis=1) > 0, what)
        if large.any():
            what = f"a spread moved by over {_LARGE_MOVE:g} times, and was used; check it"
            self.note("Large move", label, large, what)
        if _is_stale(still):
            self.note("Stale", label, still, "its quotes did not change, so it shows no risk")
        return spreads, ratios

    def _note_doubts(self, market: NameMarket, series: Series, level: float) -> None:
        label, today = market.source.label, float(market.spreads.mean())
        if series.doubts:
            day, doubt = min(series.doubts.items())
            detail = f"on {len(series.doubts):,} of the history's days, first {day}: {doubt}"
            self.notes.append(("Doubt", label, detail))
        if max(level, today) > _OTHER_UNITS * min(level, today):
            levels = f"{level / BASIS_POINT:,.4g} bp, and it is at {today / BASIS_POINT:,.4g} bp"
            self.notes.append(("Doubt", label, f"its history is near {levels}; check the units"))


def _is_stale(still: Mask) -> bool:
    """Unchanged for a week on end, or on a week's days that are most of the history."""
    in_a_week = np.convolve(still, np.ones(_STALE))
    return bool(in_a_week.max() >= _STALE or still.sum() >= max(_STALE, (len(still) + 1) / 2))


def _at(wanted: Ints, months: Ints, moves: Floats) -> Floats:
    """Each row at the `wanted` tenors: straight between those that it has, and flat beyond."""
    found = np.empty((len(moves), len(wanted)))
    known = np.isfinite(moves)
    patterns = known[:1] if known.all() else np.unique(known, axis=0)
    for pattern in patterns:
        rows, own = (known == pattern).all(axis=1), moves[:, pattern]
        place = np.interp(wanted, months[pattern], np.arange(own.shape[1]))
        below, above = own[:, np.floor(place).astype(int)], own[:, np.ceil(place).astype(int)]
        found[rows] = (below + (above - below) * (place % 1))[rows]
    return found
