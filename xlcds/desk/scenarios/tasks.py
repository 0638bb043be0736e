"""One part under a few scenarios: the unit of work, for a thread or for a cluster's worker."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product

import numpy as np

from xlcds.desk.marks.book import Book
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.scenarios import (
    Shock,
    changes_under,
    combined,
    is_recovery,
    names_in,
    shifted_rates,
)
from xlcds.desk.scenarios.parts import NettedSwaps, Part
from xlcds.numerics import Floats
from xlcds.pricing.bootstrap import NegativeHazard
from xlcds.pricing.risk import RiskLevel

SCENARIOS_A_TASK = 50  # a part's own marks then cost 2% more, and a task takes under a second
_NO_CURVE = "curve cannot be built on the moved quotes"


@dataclass(frozen=True)
class Scenarios:
    """Each has its `shocks`, by the name that they fall on. Those of "" fall on all.

    A curve that is in `spreads` starts from a row of them a scenario, in place of today's.
    """

    shocks: Sequence[Mapping[str, list[Shock]]]
    spreads: Mapping[NameMarket, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.shocks)

    def of_part(self, part: Part, span: slice) -> "Scenarios":
        held = (holding.name for netted in part.swaps for holding in netted.holdings)
        names = sorted({"", *held, *(names_in(part.others.trades) if part.others else ())})
        return Scenarios(
            [{name: each[name] for name in names if name in each} for each in self.shocks[span]],
            {market: self.spreads[market][span] for market in part.markets if self.spreads},
        )


@dataclass(eq=False)
class Outcome:
    """A row a scenario and a column a currency: the change, and how many trades it counts.

    `failures` has the scenarios that left out trades on a name, and the first reason.
    """

    changes: Floats
    trades: Floats
    failures: dict[str, tuple[set[int], str]] = field(default_factory=dict)

    @staticmethod
    def of_nothing(scenarios: int, currencies: int) -> "Outcome":
        return Outcome(np.zeros((scenarios, currencies)), np.zeros((scenarios, currencies)))

    def fail(self, name: str, scenario: int, why: str) -> None:
        self.failures.setdefault(name, (set(), why))[0].add(scenario)

    def add(self, other: "Outcome", span: slice) -> None:
        self.changes[span] += other.changes
        self.trades[span] += other.trades
        for name, (scenarios, why) in other.failures.items():
            for scenario in scenarios:
                self.fail(name, span.start + scenario, why)


@dataclass(frozen=True, eq=False)
class Task:
    part: Part
    scenarios: Scenarios
    currencies: list[str]

    def __call__(self) -> Outcome:
        outcome = Outcome.of_nothing(len(self.scenarios), len(self.currencies))
        with np.errstate(all="ignore"):  # whatever is not finite is left out, and reported
            for netted in self.part.swaps:
                self._add_swaps(netted, outcome)
            if self.part.others:
                self._add_others(self.part.others, outcome)
        return outcome

    def _add_swaps(self, netted: NettedSwaps, outcome: Outcome) -> None:
        units, holdings = netted.units, netted.holdings
        today, rates = units.upfronts(), cache(shifted_rates)
        holder = np.arange(len(holdings)).repeat(np.diff(units.first_trade))
        columns = np.array([self.currencies.index(each.currency) for each in holdings])
        starts = self._starting_spreads(netted)
        for at, shocks in enumerate(self.scenarios.shocks):
            factor, spread, recovery, rate, default = _shocks_on(netted, shocks)
            spreads = starts[at] * factor[:, None] + spread[:, None]
            recoveries = units.recoveries + recovery
            possible = is_recovery(recoveries)
            upfronts = np.empty(len(today))
            for shift in np.unique(rate).tolist():
                moved = units.bumped(
                    spreads=spreads,
                    recoveries=np.where(possible, recoveries, units.recoveries),
                    discount=rates(units.discount, shift),
                )
                moved = replace(moved, negative_hazard=NegativeHazard.REFUSE)  # as a mark does
                np.copyto(upfronts, moved.upfronts(), where=(rate == shift)[holder])
            counted = possible & np.isfinite(upfronts[units.first_trade[:-1]])
            after = np.where(default[holder] > 0, 1 - recoveries[holder], upfronts)
            changes = np.bincount(holder, netted.sizes * (after - today))
            np.add.at(outcome.changes[at], columns[counted], changes[counted])
            np.add.at(outcome.trades[at], columns[counted], netted.trades[counted])
            for row in np.flatnonzero(~counted).tolist():
                why = _NO_CURVE if possible[row] else f"recovery would be {recoveries[row]:.0%}"
                outcome.fail(holdings[row].market.source.label, at, why)

    def _starting_spreads(self, netted: NettedSwaps) -> Floats:
        """By scenario, holding and pillar."""
        if moved := self.scenarios.spreads:
            return np.stack([moved[each.market] for each in netted.holdings], axis=1)
        today = netted.units.spreads
        return np.broadcast_to(today, (len(self.scenarios), *today.shape))

    def _add_others(self, book: Book, outcome: Outcome) -> None:
        today, moved = book.marks(RiskLevel.NONE), self.scenarios.spreads
        columns = np.array(list(map(self.currencies.index, today.currencies)))
        for at, shocks in enumerate(self.scenarios.shocks):
            starts = {market: replace(market, spreads=rows[at]) for market, rows in moved.items()}
            markets = [starts.get(m, m) if isinstance(m, NameMarket) else m for m in book.markets]
            listed = [shock for own in shocks.values() for shock in own]
            changes, left_out = changes_under(replace(book, markets=markets), listed, today)
            counted = np.delete(np.arange(len(changes)), list(left_out))
            np.add.at(outcome.changes[at], columns[counted], changes[counted])
            np.add.at(outcome.trades[at], columns[counted], 1)
            for row, each in left_out.items():
                market = book.markets[row]
                named = (
                    market.source if isinstance(market, NameMarket) else book.trades.credits[row]
                )
                outcome.fail(named.label, at, each.why)


def _shocks_on(netted: NettedSwaps, shocks: Mapping[str, list[Shock]]) -> Floats:
    """A column a holding: its spread's factor and shift, recovery, rate, and 1 for a default."""

    def sizes(own: list[Shock]) -> tuple[float, ...]:
        shock = combined([*shocks.get("", ()), *own])
        return shock.spread_factor, shock.spread, shock.recovery, shock.rate, shock.default

    rows = np.tile(sizes([]), (len(netted.holdings), 1))
    for at, holding in enumerate(netted.holdings if shocks.keys() - {""} else ()):
        if holding.name in shocks:
            rows[at] = sizes(shocks[holding.name])
    return rows.T


def tasks_of(
    parts: list[Part], scenarios: Scenarios, currencies: list[str]
) -> tuple[list[slice], Iterator[Task]]:
    """The scenarios of each task, and the tasks, which are made only as they are asked for."""
    firsts = range(0, len(scenarios), SCENARIOS_A_TASK)
    pairs = list(product(parts, (slice(first, first + SCENARIOS_A_TASK) for first in firsts)))
    tasks = (Task(part, scenarios.of_part(part, span), currencies) for part, span in pairs)
    return [span for _, span in pairs], tasks
